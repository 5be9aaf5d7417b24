"""Where the paper's forest goes wrong, it is corrected or says so."""

import numpy as np
import pytest
from sksurv.nonparametric import kaplan_meier_estimator, nelson_aalen_estimator

from survband_core import PairedSurvivalForest, load_sample
from survband_core.bands import has_heavy_ties
from survband_core.bands.pool import gather_pool
from survband_core.cohort import outcome_array
from survband_core.forest.training import prepare_training

pytestmark = pytest.mark.filterwarnings("error")


def training_of(event, time):
    return prepare_training(
        np.zeros((len(time), 1)), np.zeros(1), np.array(event, bool), np.array(time, float)
    )


@pytest.fixture(scope="module")
def yearly():
    rng = np.random.default_rng(0)
    time = np.ceil(rng.exponential(0.8, 400))
    y = outcome_array(time <= 3, np.minimum(time, 3))
    return PairedSurvivalForest(200, min_samples_leaf=20).fit(rng.normal(size=(400, 2)), y), y


def test_efrons_jumps_on_paper():
    training = training_of([1, 1, 1, 0, 1, 0], [1, 1, 1, 1, 2, 3])
    pool = gather_pool(np.full(6, 1 / 6), training, np.array([1.0, 2]), heavy_ties=True)
    first = 1 / 6 + 1 / 5 + 1 / 4
    assert pool.hazard == pytest.approx([first, first + 1 / 2])


def test_with_many_ties_the_variance_is_greenwoods():
    time = np.repeat([1, 2, 3], [6000, 3000, 1000])
    training = training_of(time < 3, time)
    pool = gather_pool(np.full(10_000, 1e-4), training, np.array([1.0, 2]), heavy_ties=True)
    greenwood = np.cumsum([6000 / (10_000 * 4000), 3000 / (4000 * 1000)])
    influence = np.where(pool.cells[:, None] > [0, 1], pool.while_at_risk, pool.afterwards[:, None])
    assert pool.fixed_variance == pytest.approx(greenwood, rel=1e-3)
    assert ((1e-4 * influence) ** 2).sum(axis=0) == pytest.approx(greenwood, rel=2e-3)


def test_the_pooled_band_follows_kaplan_meier(yearly):
    forest, y = yearly
    expected = kaplan_meier_estimator(y["event"], y["time"])[1]
    band = forest.predict_band([[0, 0]], method="pooled")[0].survival()
    assert band.estimate == pytest.approx(expected, abs=0.06) and band.flags == ()
    assert (band.lower < expected).all() and (expected < band.upper).all()


@pytest.mark.parametrize("method", ["smoothed", "projected"])
def test_the_published_bands_stay_as_published_and_warn(yearly, method):
    forest, y = yearly
    with pytest.warns(UserWarning, match="tied times.*GuidedSurvivalForest") as caught:
        band, _ = forest.predict_band([[0, 0], [1, 1]], method=method)
    assert [each.filename for each in caught] == [__file__] and band.flags == ("tied_times",)
    assert band.estimate[0] == pytest.approx(
        nelson_aalen_estimator(y["event"], y["time"])[1][0], abs=0.06
    )
    with pytest.warns(UserWarning, match="tied times"):
        assert forest.predict_difference([0, 0], [1, 1], method=method).flags == ("tied_times",)


@pytest.mark.parametrize("name", ["predict", "predict_survival_function"])
def test_predictions_warn_of_ties(yearly, name):
    with pytest.warns(UserWarning, match="rank patients wrongly.*GuidedSurvivalForest"):
        getattr(yearly[0], name)([[0, 0]])


def test_ties_among_one_subjects_neighbours_count():
    time = np.r_[np.ones(40), np.arange(2, 962)]
    training = training_of(np.ones(1000), time)
    assert not has_heavy_ties(training)
    assert has_heavy_ties(training, np.where(np.arange(1000) < 50, 0.02, 0))


@pytest.mark.parametrize("name", ["veteran", "gbsg2"])
def test_times_in_days_with_plenty_of_events_raise_nothing(name):
    cohort = load_sample(name)
    forest = PairedSurvivalForest(200).fit(cohort.X[20:], cohort.y[20:])
    assert not any(band.flags for band in forest.predict_band(cohort.X[:20], [100], n_draws=50))


@pytest.mark.parametrize("method", ["smoothed", "projected", "pooled"])
def test_only_the_subject_whose_leaves_lack_events_is_flagged(method):
    rng = np.random.default_rng(1)
    X = rng.uniform(size=(600, 2))
    time = rng.exponential(np.where(X[:, 0] < 0.5, 50, 0.7))
    forest = PairedSurvivalForest(200).fit(X, outcome_array(time < 1, np.minimum(time, 1)))
    with pytest.warns(UserWarning, match="1 of 2 bands.*too few events"):
        rare, common = forest.predict_band([[0.2, 0.5], [0.8, 0.5]], method=method)
    assert (rare.flags, common.flags) == (("sparse_leaves",), ())
    with pytest.warns(UserWarning, match="too few events"):
        forest.predict_difference([0.8, 0.5], [0.2, 0.5], method=method)
