"""The typical patient, the reasons for a curve, and the patients on whom it rests."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sksurv.nonparametric import kaplan_meier_estimator

from survband_core import GuidedSurvivalForest, load_sample
from survband_core.cohort import outcome_array
from survband_core.estimators import Insight
from survband_core.explanation import (
    find_reasons,
    similar_patients,
    typical_values,
    unseen_pair,
    whole_points,
)
from survband_core.readouts import aalen_johansen, kaplan_meier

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
    def predict(rows):
        return np.array([[model(np.array(row))] for row in rows])

    return find_reasons(predict, [1.0] * n, [0.0] * n, range(n))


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


@pytest.mark.parametrize("unknown", [(), (0, 4)])
def test_the_parts_lead_from_the_typical_patients_band_to_this_ones(forest, unknown):
    typical, times = typical_values(GBSG2.X), [365, 1825]
    values = [None if j in unknown else x for j, x in enumerate(GBSG2.X.iloc[3])]

    def frame(rows):
        return pd.DataFrame(rows, columns=GBSG2.X.columns, dtype=object)

    found = find_reasons(
        lambda rows: Insight(forest).survival(frame(rows), times), values, typical, range(8)
    )
    grid = np.r_[times, 100, 900]
    usual, own = (
        b.survival().estimate for b in forest.predict_band(frame([typical, values]), grid)
    )
    np.testing.assert_allclose(found.typical, usual[:2], atol=1e-9)
    np.testing.assert_allclose(found.typical + found.parts.sum(axis=0), own[:2], atol=1e-9)


@settings(max_examples=50, derandomize=True, deadline=None)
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


def test_whole_weights_give_the_kaplan_meier_curve_of_repeated_rows():
    counts = np.random.default_rng(0).integers(0, 4, len(GBSG2.y))
    found, repeated = similar_patients(counts / counts.sum(), GBSG2.y), GBSG2.y.repeat(counts)
    times, expected = kaplan_meier_estimator(repeated["event"], repeated["time"])
    early = times <= found.supported_until
    np.testing.assert_allclose([found.share_at(t) for t in times[early]], expected[early])
    assert found.in_effect == pytest.approx(counts.sum() ** 2 / (counts**2).sum())
    assert counts[found.nearest].tolist() == [3] * 5


@pytest.mark.parametrize("start", [0, 2.0])
def test_weights_with_causes_and_entry_give_the_curves_of_repeated_rows(start):
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 3, 300).astype(float)
    y = outcome_array(rng.integers(0, 3, 300), entry + rng.integers(0, 8, 300))
    counts, times = rng.integers(0, 4, 300), [2.5, 4, 7]
    found = similar_patients(counts / 7, y, entry, start)
    repeated = {
        "y": y.repeat(counts),
        "entry": entry.repeat(counts),
        "start": start,
        "times": times,
    }
    np.testing.assert_allclose([found.share_at(t) for t in times], kaplan_meier(**repeated)[1])
    expected = aalen_johansen(cause=2, **repeated)[1]
    np.testing.assert_allclose([found.share_at(t, 2) for t in times], expected)


def test_similar_patients_give_no_figure_once_fewer_than_five_remain():
    found = similar_patients(np.ones(8), outcome_array([True] * 8, range(1, 9)))
    assert (found.share_at(4), found.share_at(4.5)) == (pytest.approx(0.5), None)


def test_a_number_that_never_goes_with_a_level_is_found():
    nodes = np.arange(200.0) % 10
    X = pd.DataFrame({"nodes": nodes, "stage": pd.Categorical(np.where(nodes < 4, "N1", "N2"))})
    assert unseen_pair(X, [7.0, "N1"], range(2)) == unseen_pair(X, [1.0, "N2"], range(2)) == (0, 1)
    assert unseen_pair(X, [7.5, "N2"], range(2)) is unseen_pair(X, [None, "N2"], range(2)) is None


def test_the_typical_patient_could_exist():
    kinds = [("small", "I")] * 25 + [("small", "II")] * 30 + [("large", "III")] * 45
    X = pd.DataFrame(kinds, columns=["size", "stage"], dtype="category").assign(code=[0, 1] * 50)
    assert typical_values(X) == ["small", "II", 0.0]
    assert unseen_pair(X, ["small", "III", 0.0], [2, 1, 0]) == (1, 0)
    assert unseen_pair(X, ["small", "I", 0.0], range(3)) is None
    assert unseen_pair(X.iloc[52:58], ["small", "III", 0.0], range(3)) is None
