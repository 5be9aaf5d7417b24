"""A subject's prediction depends on their values, and on nothing about how they were handed in."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from cohorts import mixed_cohort, numeric_cohort
from forests import FORESTS, either_forest
from sksurv.util import Surv
from trees import leaves_of, nodes_of

from survband_core import PairedSurvivalForest


@pytest.fixture(scope="module", params=FORESTS)
def forest(request):
    return request.param(40).fit(*mixed_cohort())


@pytest.fixture
def new():
    return mixed_cohort(12, seed=4)[0]


def test_order_of_columns_and_extra_columns(forest, new):
    shuffled = new[new.columns[::-1]].assign(name="anyone")
    np.testing.assert_array_equal(forest.predict(shuffled), forest.predict(new))


@pytest.mark.parametrize("column", ["site", "stage"])
def test_order_and_type_of_levels(forest, new, column):
    levels = new[column].cat.categories
    for variant in [
        new[column].cat.reorder_categories(levels[::-1]),
        new[column].cat.add_categories("unused"),
        new[column].astype(object),
        new[column].astype("string"),
    ]:
        changed = new.assign(**{column: variant})
        np.testing.assert_array_equal(forest.predict(changed), forest.predict(new))


def test_order_of_levels_in_training(forest, new):
    X, y = mixed_cohort()
    X["site"] = X["site"].cat.reorder_categories(list("cebad"))
    other = type(forest)(40).fit(X, y)
    np.testing.assert_array_equal(other.predict(new), forest.predict(new))


def test_alone_or_in_a_batch(forest, new):
    together = {method: forest.predict_band(new, method=method) for method in forest.methods}
    for i, risk in enumerate(forest.predict(new)):
        row = new.iloc[i]
        forms = [new.iloc[[i]], row, row.to_dict(), pd.DataFrame([row.to_dict()])]
        for form, (method, bands) in product(forms, together.items()):
            (alone,) = forest.predict_band(form, method=method)
            pd.testing.assert_frame_equal(alone.to_frame(), bands[i].to_frame(), check_exact=True)
        assert forest.predict(row)[0] == risk


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda X: X.assign(site="z"), '"site" has the level "z"'),
        (lambda X: X.assign(stage="Low"), '"stage" has the level "Low"'),
        (lambda X: X.drop(columns="score"), 'trained with "score"'),
        (lambda X: X.assign(age="old"), '"age" held numbers.*"old"'),
        (lambda X: X.assign(age=pd.Timestamp(2020, 1, 1)), '"age" held numbers'),
        (lambda X: X[:2].assign(age=[1, -np.inf]), r'"age" has 1 infinite value \(row 2\)'),
        (lambda X: pd.concat([X, X["age"]], axis=1), 'More than one column is named "age"'),
        (lambda X: np.zeros((2, 3)), "3 columns, but the forest was trained on 5"),
        (lambda X: X[:0], "no rows"),
    ],
)
def test_what_cannot_be_read_is_named(forest, new, change, message):
    with pytest.raises(ValueError, match=message):
        forest.predict_band(change(new))


@either_forest
def test_a_declared_level_that_no_training_row_has_gets_a_warning(Forest):
    X, y = mixed_cohort()
    seen = (X["site"] != "e").to_numpy()
    forest = Forest(20).fit(X[seen], y[seen])
    with pytest.warns(UserWarning, match='level "e" of "site"'):
        assert np.isfinite(forest.predict(X[~seen])).all()


@pytest.mark.parametrize("column", [np.arange(120.0), pd.Categorical(np.arange(120) // 40)])
def test_a_gap_first_met_at_prediction_follows_the_larger_child(column):
    y = Surv.from_arrays(np.ones(120, bool), np.arange(120.0, 0, -1))
    forest = PairedSurvivalForest(10, min_samples_split=60).fit(pd.DataFrame({"x": column}), y)
    lefts = [len(left) for _, _, left in nodes_of(forest) if left is not None]
    assert [len(leaf) for leaf in leaves_of(forest, {"x": None})] == [max(n, 60 - n) for n in lefts]


@pytest.mark.parametrize("like", [0.1, 0.9])
def test_the_side_for_gaps_is_learned(like):
    rng = np.random.default_rng(0)
    x = rng.random(600)
    y = Surv.from_arrays(np.ones(600, bool), rng.exponential(np.where(x < 0.5, 1, 20)))
    x[(np.abs(x - like) < 0.4) & (rng.random(600) < 0.2)] = np.nan
    forest = PairedSurvivalForest(20, min_samples_leaf=100).fit(x[:, None], y)
    gap, near, far = forest.predict([[np.nan], [like], [1 - like]])
    assert abs(gap - near) < 0.2 * abs(gap - far)


def test_an_ordered_category_is_cut_like_its_codes_and_an_unordered_one_is_not():
    X, y = numeric_cohort()
    codes = np.array([2, 0, 3, 1])[(X[:, 0] * 5).astype(int)]
    names = np.array(["none", "mild", "bad", "worst"])

    def risks(column):
        frame = pd.DataFrame({"grade": column})
        return PairedSurvivalForest(20, min_samples_leaf=30).fit(frame, y).predict(frame)

    np.testing.assert_array_equal(risks(pd.Categorical(names[codes], names, True)), risks(codes))
    assert not np.allclose(risks(names[codes]), risks(codes))


def test_nullable_columns_are_read_as_their_values(forest, new):
    X, y = mixed_cohort()
    other = type(forest)(40).fit(X.convert_dtypes(), y)
    np.testing.assert_array_equal(other.predict(new.convert_dtypes()), forest.predict(new))
