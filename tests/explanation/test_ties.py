"""Which values cannot be, or cannot go together, and what the others probably are."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.made_up import read
from shared_files import shared

from benchmarks.stopped import shares
from survband_core.explanation import Ties, hint

STAGES = {("small", "clear"): "I", ("large", "clear"): "II", ("small", "spread"): "II"}


def ward(n=1200, seed=0):
    """Width settles bulk, and positive settles glands. Those two settle the stage together."""
    rng = np.random.default_rng(seed)
    width, taken = rng.integers(2, 60, n).astype(float), rng.integers(1, 30, n)
    positive = rng.binomial(taken, rng.beta(0.7, 1.5, n))
    bulk, glands = (
        np.where(width <= 25, "small", "large"),
        np.where(positive < 3, "clear", "spread"),
    )
    levels = {
        "bulk": bulk,
        "glands": glands,
        "stage": [STAGES.get(pair, "III") for pair in zip(bulk, glands, strict=True)],
        "side": rng.choice(["left", "right"], n),
    }
    numbers = {"age": rng.normal(60, 10, n).round(), "width": width, "taken": taken}
    numbers |= {"positive": positive, "marker": rng.lognormal(0, 1, n)}
    return pd.DataFrame(numbers, dtype=float).join(pd.DataFrame(levels, dtype="category"))


WARD = ward()
TIES = Ties.of(WARD)


def row(X=WARD, **values):
    return [values.get(name.replace(" ", "_")) for name in X]


def named(places, X=WARD):
    return {X.columns[place] for place in places}


def stopped_by(ties=TIES, **values):
    return [named(x.places, ties.X) for x in ties.clashes(row(ties.X, **values)) if x.stops]


@pytest.mark.parametrize(
    "values",
    [
        {"age": 540.0},
        {"positive": -3.0},
        {"marker": -0.1},
        {"positive": 20.0, "taken": 5.0},
        {"positive": 28.0, "taken": 27.0},
        {"glands": "spread", "positive": 2.0},
        {"bulk": "small", "width": 26.0},
        {"bulk": "small", "width": 59.0},
        {"stage": "I", "glands": "spread"},
        {"stage": "II", "glands": "clear", "bulk": "small"},
    ],
)
def test_what_cannot_be_is_stopped_and_named(values):
    assert stopped_by(**values) == [set(values)]


def test_every_clash_is_named():
    found = stopped_by(age=540.0, positive=20.0, taken=5.0, bulk="small", width=50.0, side="left")
    assert sorted(map(sorted, found)) == [["age"], ["bulk", "width"], ["positive", "taken"]]


def test_a_number_a_little_beyond_the_data_gets_a_line_and_an_answer():
    for name, factor in [("age", 1.04), ("marker", 1.5)]:
        (clash,) = TIES.clashes(row(**{name: factor * WARD[name].max()}))
        assert not clash.stops


def test_the_counts_are_those_of_the_data():
    X = WARD.copy()
    X.loc[X.index[X["glands"] == "spread"][:3], "positive"] = [0.0, 1.0, 2.0]
    (clash,) = Ties.of(X).clashes(row(glands="spread", positive=1.0))
    assert (clash.count, clash.among) == (2, np.sum(X["glands"] == "spread")) and clash.stops


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"stage": "I"}, {"bulk": "small", "glands": "clear"}),
        ({"stage": "II"}, {}),
        ({"stage": "II", "bulk": "large"}, {"glands": "clear"}),
        ({"width": 40.0, "positive": 5.0}, {"bulk": "large", "glands": "spread", "stage": "III"}),
        ({"age": 60.0, "side": "left"}, {}),
        ({"stage": "I", "glands": "spread"}, {}),
    ],
)
def test_what_follows_is_filled_in(values, expected):
    settled = TIES.settled(row(**values))
    assert {WARD.columns[place]: level for place, (level, _) in settled.items()} == expected
    assert all(named(sources) <= set(values) for _, sources in settled.values())


@settings(max_examples=100)
@given(st.integers(0, len(WARD) - 1), st.sets(st.sampled_from(list(WARD))))
def test_part_of_a_real_patient_is_filled_in_with_their_own_values(number, known):
    patient = WARD.iloc[number]
    for place, (level, _) in TIES.settled(row(**patient[list(known)])).items():
        assert level == patient.iloc[place]


@st.composite
def awkward_tables(draw):
    rng, n = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from([1, 4, 7, 150]))
    base = rng.normal(size=n)
    kinds = {
        "constant": np.ones(n),
        "huge": base * 1e300,
        "tiny": np.exp(base) * 1e-300,
        "flag": (base > 0) * 1.0,
        "twin": base,
        "level": pd.Categorical(np.where(base > 0, "a", "b"), ["a", "b", "never"]),
        "name": pd.Categorical(np.arange(n).astype(str)),
    }
    X = pd.DataFrame({x: kinds[x] for x in draw(st.sets(st.sampled_from(list(kinds)), min_size=1))})
    return X.mask(rng.random(X.shape) < draw(st.sampled_from([0, 0.5, 0.97])))


@settings(max_examples=60)
@given(awkward_tables())
def test_nobody_in_any_table_has_values_that_nobody_has(X):
    ties = Ties.of(X)
    for values in X[:10].astype(object).where(X[:10].notna(), None).to_numpy().tolist():
        assert all(clash.count for clash in ties.clashes(values))
        assert all(values[place] is None for place in ties.settled(values))
        hints = (hint(ties, values, place) for place in ties.classes)
        assert all(not own.low > own.high for own in hints if own)


def test_unrelated_covariates_have_no_ties():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(400, 8))).add_prefix("x")
    X = X.join(pd.DataFrame(rng.choice(list("abcd"), (400, 8)), dtype="category").add_prefix("c"))
    ties = Ties.of(X.mask(rng.random(X.shape) < 0.1))
    assert not ties.ties and len(ties.groups(range(16))) == 16


def test_tied_covariates_are_grouped_in_the_order_given():
    groups = [named(group) for group in TIES.groups(range(9))]
    assert groups[0] == {"age"} and {"bulk", "width", "glands", "positive", "stage"} in groups


def test_hints_are_the_values_of_those_who_match():
    own = WARD[WARD["stage"] == "III"]
    found = hint(TIES, row(stage="III"), WARD.columns.get_loc("width"))
    assert [found.low, found.high] == pytest.approx(own["width"].quantile([0.1, 0.9]), abs=1)
    found = hint(TIES, row(stage="II"), WARD.columns.get_loc("bulk"))
    counts = WARD.loc[WARD["stage"] == "II", "bulk"].value_counts(normalize=True)
    assert (found.level, found.share) == (counts.index[0], pytest.approx(counts.iloc[0]))
    assert hint(TIES, row(positive=22.0), WARD.columns.get_loc("taken")).low >= 22
    assert hint(TIES, row(side="left"), 0) is None


def test_new_patients_from_the_same_source_are_seldom_stopped():
    others = ward(1500, seed=1).astype(object).itertuples(index=False)
    assert np.mean([any(x.stops for x in TIES.clashes(own)) for own in others]) < 0.01


@pytest.mark.slow
def test_in_seer_the_impossible_is_stopped_and_under_one_real_patient_in_a_hundred():
    X = read(shared("seer_Breast_Cancer.csv").read_bytes()).X
    ties = Ties.of(X)
    for values in [
        {"Age": 540.0},
        {"Reginol_Node_Positive": -3.0},
        {"Reginol_Node_Positive": 20.0, "Regional_Node_Examined": 5.0},
        {"N_Stage": "N3", "Reginol_Node_Positive": 2.0},
    ]:
        assert stopped_by(ties, **values) == [{name.replace("_", " ") for name in values}]
    assert shares(X)[1] < 0.01
