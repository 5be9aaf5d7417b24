"""The reasons for a curve, and the patients on whom it rests."""

from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from survband_core import GuidedSurvivalForest, load_sample
from survband_core.cohort import outcome_array
from survband_core.estimators import Insight
from survband_core.explanation import find_reasons, similar_patients, whole_points

GBSG2 = load_sample("gbsg2")


@pytest.fixture(scope="module")
def forest():
    return GuidedSurvivalForest(n_pairs=50).fit(GBSG2.X, GBSG2.y)


def shapley(worth, n):
    """The textbook's sum over subsets."""
    return [
        sum(
            (worth({*others, player}) - worth({*others})) / (n * comb(n - 1, size))
            for size in range(n)
            for others in combinations(set(range(n)) - {player}, size)
        )
        for player in range(n)
    ]


def reasons_for(model, n):
    def predict(stages):
        return np.array([[model(np.isin(range(n), known).astype(float))] for known in stages])

    return find_reasons(predict, [[place] for place in range(n)], predict([[]])[0])


@pytest.mark.parametrize(("n", "in_pairs_only"), [(1, False), (4, False), (6, False), (9, True)])
def test_the_parts_are_shapleys_values(n, in_pairs_only):
    effects = np.random.default_rng(n).normal(size=(n, n)) / n

    def model(x):
        return x @ effects @ x if in_pairs_only else np.exp(-np.exp(x @ effects @ x))

    expected = shapley(lambda own: model(np.isin(range(n), list(own)).astype(float)), n)
    np.testing.assert_allclose(reasons_for(model, n).parts[:, 0], expected, atol=1e-12)


def test_the_values_that_matter_least_share_a_part():
    found = reasons_for(lambda x: x @ np.arange(12.0), 12)
    assert found.groups[-2:] == [[7], [8, 9, 10, 11]]
    np.testing.assert_allclose(found.parts[:, 0], [*range(8), 38])


@settings(max_examples=50)
@given(st.lists(st.floats(-0.3, 0.3), min_size=1, max_size=9), st.floats(0, 1))
def test_whole_points_add_up_and_stay_near(parts, start):
    total = round(100 * (start + sum(parts))) - round(100 * start)
    whole = whole_points(np.array(parts), total)
    assert sum(whole) == total
    assert np.abs(whole - 100 * np.array(parts)).max() <= 1 + 1e-9


def test_the_strongest_covariates_are_those_that_act():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(800, 6))
    time = rng.exponential(np.exp(-(1.0 * X[:, 4] + 0.5 * X[:, 1])))
    fitted = GuidedSurvivalForest(n_pairs=5).fit(X, outcome_array(np.ones(800, bool), time))
    strengths = Insight(fitted).strengths()
    np.testing.assert_allclose(strengths, [0, 0.5, 0, 0, 1, 0], atol=0.15)


def test_the_weights_are_in_the_order_of_the_users_rows(forest):
    nodes = GBSG2.X["Positive nodes"]
    few, many = (
        Insight(forest).weights(GBSG2.X.iloc[[0]].assign(**{nodes.name: n})) for n in (1, 20)
    )
    assert few.sum() == pytest.approx(1)
    assert few @ nodes < 3 and many @ nodes > 8


def test_the_similar_patients_are_counted_by_their_weights():
    counts = np.random.default_rng(0).integers(0, 4, len(GBSG2.y))
    found = similar_patients(counts / counts.sum(), GBSG2.y)
    assert found.in_effect == pytest.approx(counts.sum() ** 2 / (counts**2).sum())
    assert counts[found.nearest].tolist() == [3] * 5
    later = similar_patients(np.ones(686), GBSG2.y, start=1000)
    assert later.in_effect == pytest.approx(np.sum(GBSG2.y["time"] > 1000))
