"""What the guided forest promises of its own: differences, held-out rows, risks and flags."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cohorts import numeric_cohort
from guided_by_the_book import product_limit
from sksurv.metrics import concordance_index_censored
from sksurv.util import Surv

from survband_core import GuidedSurvivalForest
from survband_core.guide import newton, screening
from survband_core.readouts import periods_apart

X, Y = numeric_cohort(500, 2)  # the hazard is exp(2 x₀), and x runs from 0 to 0.97
LOW, MIDDLE, HIGH = [0.15, 0.5], [0.5, 0.5], [0.85, 0.5]
WHOLE_YEARS = Path(__file__).parents[3] / "shared" / "cases" / "whole_years.csv"
both_scales = pytest.mark.parametrize("scale", ["cumulative_hazard", "survival"])


@pytest.fixture(scope="module")
def forest():
    return GuidedSurvivalForest(30).fit(X, Y)


def limits(band):
    return np.array([band.lower, band.estimate, band.upper])


def test_bands_hold_the_truth_and_tell_subjects_apart(forest):
    times = np.linspace(0.05, 0.5, 10)
    low, _, high = bands = forest.predict_band([LOW, MIDDLE, HIGH], times, alpha=0.01)
    for band, (x, _) in zip(bands, [LOW, MIDDLE, HIGH], strict=True):
        assert (band.lower < np.exp(2 * x) * times).all()
        assert (band.upper > np.exp(2 * x) * times).all()
        assert (band.method, band.flags) == ("guided", ())
    assert low.upper[5] < high.lower[5]
    assert high.supported_until < low.supported_until < Y["time"].max()


def test_step_functions_are_the_bands_estimate(forest):
    times = np.sort([0, 99, *forest.event_times_[::20]])
    hazards = forest.predict_cumulative_hazard_function([LOW, [np.nan, 0.3]])
    survivals = forest.predict_survival_function([LOW, [np.nan, 0.3]])
    for i, band in enumerate(forest.predict_band([LOW, [np.nan, 0.3]], times)):
        np.testing.assert_allclose(hazards[i](times), band.estimate, atol=1e-12)
        np.testing.assert_allclose(survivals[i](times), band.survival().estimate)


def test_score_is_the_concordance_and_near_the_best_possible(forest):
    new, y = numeric_cohort(200, 2, seed=1)
    found, best = (
        concordance_index_censored(y["event"], y["time"], risks)[0]
        for risks in (forest.predict(new), new[:, 0])
    )
    assert forest.score(new, y) == found
    assert found > best - 0.02


@both_scales
def test_a_difference(forest, scale):
    band = forest.predict_difference(HIGH, LOW, scale=scale)
    curves = forest.predict_band([HIGH, LOW])
    truth = np.exp(2 * np.array([[HIGH[0]], [LOW[0]]])) * band.times
    if scale == "survival":
        curves, truth = [each.survival() for each in curves], np.exp(-truth)
    np.testing.assert_allclose(band.estimate, curves[0].estimate - curves[1].estimate, atol=1e-12)
    assert band.supported_until == min(each.supported_until for each in curves)
    held = (band.lower <= truth[0] - truth[1]) & (truth[0] - truth[1] <= band.upper)
    assert held[band.times <= band.supported_until].all()
    swapped = forest.predict_difference(LOW, HIGH, scale=scale)
    np.testing.assert_allclose(limits(swapped), -limits(band)[::-1], rtol=1e-5, atol=1e-9)
    for each, higher in [(band, True), (swapped, False)]:
        assert {period.first_is_higher for period in periods_apart(each)} == {higher}


@both_scales
def test_like_subjects_differ_by_little_and_identical_ones_by_nothing(forest, scale):
    same, near, far = (
        forest.predict_difference(LOW, other, [0.1, 0.3, 0.6], scale=scale)
        for other in (LOW, [0.155, 0.5], HIGH)
    )
    np.testing.assert_allclose(limits(same), 0, atol=1e-6)
    assert (near.upper - near.lower < (far.upper - far.lower) / 3).all()
    assert periods_apart(same) == []


@pytest.mark.parametrize("leaf", ["auto", 4])
def test_a_held_out_curve_owes_nothing_to_the_rows_own_outcome(leaf):
    X, y = numeric_cohort(70, 2)
    forest, times = GuidedSurvivalForest(4, min_samples_leaf=leaf), [0.1, 0.4, 1]
    before = forest.fit(X, y).predict_oob_cumulative_hazard(times)
    y[11] = not y["event"][11], 0.001
    changed = (forest.fit(X, y).predict_oob_cumulative_hazard(times) != before).any(axis=1)
    assert not changed[11]
    assert changed.mean() > 0.7


def test_held_out_risks_belong_to_their_rows(forest):
    assert np.corrcoef(forest.predict_oob(), X[:, 0])[0, 1] > 0.9


def test_risks_rank_rightly_when_most_events_share_a_time():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(800, 2))
    years = np.ceil(rng.exponential(np.exp(-X[:, 0])))
    forest = GuidedSurvivalForest(20).fit(X, Surv.from_arrays(years <= 4, np.minimum(years, 4)))
    assert (np.diff(forest.predict([[x, 0] for x in np.linspace(-2, 1.5, 8)])) > 0).all()


@pytest.mark.skipif(not WHOLE_YEARS.exists(), reason="the shared cases are not here")
def test_follow_up_in_whole_years():
    table = pd.read_csv(WHOLE_YEARS)
    y = Surv.from_arrays(table["died"] == 1, table["years"])
    risks = GuidedSurvivalForest(20).fit(table[["age", "sex"]], y).predict_oob()
    found, by_age = (
        concordance_index_censored(y["event"], y["time"], each)[0] for each in (risks, table["age"])
    )
    assert found > by_age - 0.02


def test_the_guide_sees_only_the_order_of_a_covariates_values(forest):
    skewed = GuidedSurvivalForest(30).fit(np.exp(10 * X), Y)
    np.testing.assert_array_equal(skewed._model.guide.beta, forest._model.guide.beta)
    # A tree's cut is halfway between two values, so a few honest rows change sides.
    np.testing.assert_allclose(skewed.predict(np.exp(10 * X[:9])), forest.predict(X[:9]), atol=0.01)


def test_with_few_events_curves_stay_near_the_cohorts_and_say_so():
    rng = np.random.default_rng(0)
    X, time = rng.normal(size=(300, 8)), rng.random(300)
    event = np.arange(300) < 8
    with pytest.warns(UserWarning, match="too few events"):
        forest = GuidedSurvivalForest(20).fit(X, Surv.from_arrays(event, time))
    cohort = -np.log(product_limit(event, time, np.array([0.8])))
    bands = forest.predict_band(rng.normal(size=(20, 8)), [0.8])
    assert all("few_events" in band.flags and band.lower < cohort < band.upper for band in bands)
    assert np.median([abs(np.log(band.estimate / cohort)) for band in bands]) < np.log(1.6)


def test_a_fit_that_does_not_converge_says_so(monkeypatch, forest):
    assert forest.converged_
    monkeypatch.setattr(newton, "MOST_ITERATIONS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        stopped = GuidedSurvivalForest(2).fit(X, Y)
    assert not stopped.converged_
    assert "not_converged" in stopped.predict_difference(LOW, HIGH).flags
    assert "did not converge" in stopped.predict_band([LOW])[0].cautions[0]


def test_beyond_the_data_is_an_edge_only_in_a_covariate_that_matters(forest):
    bands = forest.predict_band([[5, 0.5], [-5, 0.5], MIDDLE, [np.nan, np.nan]])
    assert ["edge" in band.flags for band in bands] == [True, True, False, False]
    assert "edge" in forest.predict_difference(MIDDLE, [5, 0.5]).flags
    X, y = numeric_cohort(4000, 2)
    assert GuidedSurvivalForest(10).fit(X, y).predict_band([[0.5, 5]])[0].flags == ()


def test_the_neighbours_mend_a_guide_that_is_blind_and_flag_it(monkeypatch):
    monkeypatch.setattr(screening, "scores_of", lambda training, covariate: [])
    rng = np.random.default_rng(0)
    x = np.arange(600)[:, None] % 2
    y = Surv.from_arrays(np.ones(600, bool), rng.exponential(1 / (1 + 3 * x[:, 0])))
    (band,) = GuidedSurvivalForest(10).fit(x, y).predict_band([[1]], [0.1, 0.3])
    np.testing.assert_allclose(band.estimate, [0.4, 1.2], rtol=0.25)
    assert band.flags == ("disagreement",)


def test_seed_shift_is_about_what_another_seed_does():
    times = np.linspace(0.05, 0.6, 12)
    bands = [
        GuidedSurvivalForest(16, random_state=seed).fit(X, Y).predict_band([MIDDLE], times)[0]
        for seed in range(8)
    ]
    ends = np.array([[band.lower, band.upper] for band in bands])
    moved = np.sqrt(2 * ends.var(axis=0, ddof=1).mean() / np.mean(np.diff(ends, axis=1) ** 2))
    assert 0.5 < np.mean([band.seed_shift for band in bands]) / moved < 2


@pytest.mark.parametrize("n_levels", [6, 80])
def test_levels_are_told_apart(n_levels):
    rng = np.random.default_rng(0)
    effects, level = rng.permutation(np.linspace(-1.5, 1.5, n_levels)), np.arange(1200) % n_levels
    X = pd.DataFrame({"centre": [f"c{each}" for each in level]})
    y = Surv.from_arrays(np.ones(1200, bool), rng.exponential(np.exp(-effects[level])))
    risks = GuidedSurvivalForest(10).fit(X, y).predict(X[:n_levels])
    assert np.corrcoef(risks, effects)[0, 1] > 0.9
    assert np.corrcoef(risks[-20:], effects[-20:])[0, 1] > 0.8  # the guide may have no column


def test_a_group_with_no_events_is_not_promised_that_it_will_have_none():
    group = np.arange(200) < 40
    time = np.where(group, 2, np.random.default_rng(0).exponential(size=200))
    forest = GuidedSurvivalForest(10).fit(group[:, None], Surv.from_arrays(~group, time))
    (band,) = forest.predict_band([[True]], [2])
    assert forest.converged_
    assert band.estimate < 0.1
    assert band.upper > 3 / 40  # the rule of three
