"""Categories from Arrow and Polars, and levels given as text or as numbers."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.cohort import learn_encoding, outcome_array

SITES, STAGES = ["north", "east", "west"], ["low", "middle", "high"]
FORESTS = [PairedSurvivalForest, GuidedSurvivalForest]


def in_pandas(table):
    return table.to_pandas(types_mapper=pd.ArrowDtype)


def in_polars(frame):
    cells = frame.astype(object).where(frame.notna(), None).to_dict("list")
    return pl.DataFrame(cells, {"site": pl.Categorical, "stage": pl.Enum(STAGES), "age": float})


FORMS = {
    "Arrow": pa.table,
    "Arrow in chunks": lambda frame: pa.concat_tables([pa.table(frame[:2]), pa.table(frame[2:])]),
    "Arrow in pandas": lambda frame: in_pandas(pa.table(frame)),
    "and back": lambda frame: pa.table(in_pandas(pa.table(frame))),
    "Polars": in_polars,
    "Polars in pandas": lambda frame: in_polars(frame).to_pandas(use_pyarrow_extension_array=True),
}


@pytest.fixture(scope="module")
def cohort():
    rng = np.random.default_rng(0)
    site, stage = rng.integers(-1, 3, (2, 120))
    site[:3] = 0, 1, 2  # Polars lists levels as it meets them
    X = pd.DataFrame({"site": pd.Categorical.from_codes(site, SITES)})
    X["stage"], X["age"] = pd.Categorical.from_codes(stage, STAGES, True), rng.normal(size=120)
    return X, outcome_array(np.ones(120), rng.exponential(np.exp(stage - (site == 1))))


@pytest.mark.parametrize("kind", FORESTS)
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_forest_is_the_same_as_from_pandas(cohort, form, kind):
    X, y = cohort
    new = X[:20][::-1].reset_index(drop=True)
    usual, other = kind(n_pairs=8).fit(X, y), kind(n_pairs=8).fit(form(X), y)
    expected = usual.predict(new).tolist()
    for forest, rows in [(other, new), (other, form(new)), (usual, form(new))]:
        assert forest.predict(rows).tolist() == expected


def test_the_index_that_a_table_brings_from_pandas_is_no_covariate(cohort):
    X = cohort[0].set_index(pd.CategoricalIndex([f"P{row}" for row in range(120)]))
    encoding = learn_encoding(pa.table(X))
    assert [covariate.name for covariate in encoding.covariates] == list(X)
    np.testing.assert_array_equal(encoding.encode(pa.table(X)), learn_encoding(X).encode(X))


def dictionary(*chunks, ordered=False):
    """Each chunk is its indices and its values."""
    arrays = [
        pa.DictionaryArray.from_arrays(pa.array(indices, pa.uint8()), values, ordered=ordered)
        for indices, values in chunks
    ]
    return pa.table({"x": pa.chunked_array(arrays)})


@pytest.mark.parametrize("form", [pa.table, in_pandas])
@pytest.mark.parametrize(
    ("chunks", "ordered", "cells", "levels"),
    [
        ([([0, 1, 2, None], ["b", None, "a"])], False, ["b", None, "a", None], ["b", "a"]),
        ([([0, 1, 2], ["b", "a", "b"])], True, ["b", "a", "b"], ["b", "a"]),
        ([([1, 0], ["b", "a"]), ([0, 1], ["c", "b"])], False, list("abcb"), list("bac")),
        ([([0, 1], ["c", "a"]), ([1], ["c", "b", "a"])], True, list("cab"), list("cba")),
        ([([1, 0], [30, 10, 20])], False, [10, 30], [30, 10, 20]),
    ],
    ids=["gap", "repeat", "unlike chunks", "part of an order", "numbers, one unused"],
)
def test_any_dictionary_is_read_as_its_categories(form, chunks, ordered, cells, levels):
    table = form(dictionary(*chunks, ordered=ordered))
    frame = pd.DataFrame({"x": pd.Categorical(cells, levels, ordered)})
    found, expected = learn_encoding(table), learn_encoding(frame)
    (one,), (other,) = found.covariates, expected.covariates
    assert (list(one.levels), one.ordered, one.absent) == (
        list(other.levels),
        ordered,
        other.absent,
    )
    np.testing.assert_array_equal(found.encode(table), expected.encode(frame))


@pytest.mark.parametrize("second", [["b", "a"], ["a", "c"]])
def test_an_order_that_the_chunks_leave_open_is_refused(second):
    with pytest.raises(ValueError, match='"x" is ordered, but its chunks do not agree'):
        learn_encoding(dictionary(([0, 1], ["a", "b"]), ([0, 1], second), ordered=True))


def test_a_dictionary_may_hold_what_were_numbers_in_training():
    encoding = learn_encoding(pd.DataFrame({"x": [1.5, 2.5]}))
    found = encoding.encode(dictionary(([1, None], [1.5, 4.0])))
    np.testing.assert_array_equal(found.ravel(), [4, np.nan])


def codes(levels, cells, ordered=False, unused=()):
    declared = pd.Index([*levels, *unused], dtype=object)
    training = pd.Categorical.from_codes(range(len(levels)), declared, ordered)
    encoding = learn_encoding(pd.DataFrame({"x": training}))
    return encoding.encode(pd.DataFrame({"x": cells}, dtype=object)).ravel().tolist()


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    ("levels", "cells", "expected"),
    [
        ([3, 2, 1], ["2", 1, "3.0", " 2"], [1, 2, 0, 1]),
        ([0.1, 2.0, -1.0], ["2", "0.10", "-1"], [1, 0, 2]),
        (["1", "2", "other"], [2, 2.0, np.int8(1), np.float32(2), "other"], [1, 1, 0, 1, 2]),
        (["01", "2.0"], [1, 2], [0, 1]),
        ([2, "2", "02"], ["2", 2, "02"], [1, 0, 2]),
        ([2**53, 2**53 + 1], [str(2**53 + 1)], [1]),
    ],
)
def test_text_and_numbers_stand_for_each_other(levels, cells, expected, ordered):
    assert codes(levels, cells, ordered) == expected


@pytest.mark.parametrize(
    ("levels", "unused", "cell"),
    [(["2", "02"], [], 2), (["2"], ["2.0"], 2.0), ([2, "02"], [], "2")],
)
def test_it_is_not_guessed_which_of_two_levels_is_meant(levels, unused, cell):
    with pytest.raises(ValueError, match=r'"x" has .* could be any of the levels .*exactly'):
        codes(levels, [cell], unused=unused)


@pytest.mark.parametrize(
    ("levels", "cell"),
    [
        ([1, 2], "3"),
        (["1", "2"], 2.5),
        (["1.1", "2"], "1.10"),
        (["0", "1"], True),
        ([False, True], "1"),
        (["1E3", "b"], 1000),
        (["inf", "b"], np.inf),
    ],
)
def test_a_value_that_is_only_like_a_level_is_unknown(levels, cell):
    with pytest.raises(ValueError, match="training never saw"):
        codes(levels, [cell])


def test_text_for_a_level_that_no_row_has_gives_the_same_warning():
    with pytest.warns(UserWarning, match='No training subject has the level "3"'):
        assert codes([1, 2], ["3", "2", None], unused=[3]) == [-1, 1, 2]


@pytest.mark.parametrize("kind", FORESTS)
def test_both_forests_take_text_for_a_number(cohort, kind):
    X, y = cohort
    forest = kind(n_pairs=8).fit(X.assign(site=X["site"].cat.rename_categories([1, 2, 3])), y)
    risks = [forest.predict({"site": site, "stage": "low", "age": 0})[0] for site in ("2", 2, 1)]
    assert risks[0] == risks[1] != risks[2]
