"""From a covariance to limits."""

import numpy as np
import pytest
from by_the_book import kernel_smooth, nearest_positive_definite
from cohorts import mixed_cohort, numeric_cohort
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

from survband_core import PairedSurvivalForest, load_sample
from survband_core.bands.correction import project
from survband_core.bands.critical import critical_value, simulate_maxima
from survband_core.blas import one_blas_thread


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.3])
@pytest.mark.parametrize("correlated", [False, True])
def test_critical_value_for_independent_and_perfectly_correlated_times(alpha, correlated):
    sd = np.linspace(1, 30, 25)
    covariance = np.outer(sd, sd) if correlated else np.diag(sd**2)
    each = (1 - alpha) ** (1 if correlated else 1 / 25)
    value, _ = critical_value(simulate_maxima(project(covariance), 200_001, 0), alpha)
    assert value == pytest.approx(stats.norm.ppf((1 + each) / 2), abs=0.02)


def test_the_critical_values_own_error():
    covariance = project(np.eye(5))
    runs = [critical_value(simulate_maxima(covariance, 1000, seed), 0.05) for seed in range(300)]
    values, errors = np.transpose(runs)
    assert errors.mean() == pytest.approx(values.std(), rel=0.15)


@pytest.mark.parametrize("method", ["projected", "smoothed"])
def test_the_papers_bands_step_by_step(method):
    forest = PairedSurvivalForest(60).fit(*mixed_cohort())
    new = mixed_cohort(1, seed=7)[0]
    (estimate,), (raw,) = forest.predict_covariance(new)
    assert np.linalg.eigvalsh(raw)[0] < -1e-3
    covariance = nearest_positive_definite(raw)
    if method == "smoothed":
        np.fill_diagonal(covariance, kernel_smooth(np.diag(covariance)))
        covariance = nearest_positive_definite(covariance)
    sd = np.sqrt(np.diag(covariance))
    draws = np.random.default_rng(1).multivariate_normal(0 * sd, covariance, 40_000)

    (band,) = forest.predict_band(new, alpha=0.1, method=method, n_draws=40_000)
    assert band.critical_value == pytest.approx(np.quantile(abs(draws / sd).max(1), 0.9), abs=0.03)
    lower, upper = estimate - band.critical_value * sd, estimate + band.critical_value * sd
    every = range(len(sd))
    np.testing.assert_allclose(band.lower, [max(0, *lower[: j + 1]) for j in every], atol=1e-9)
    np.testing.assert_allclose(band.upper, [min(upper[j:]) for j in every], atol=1e-9)


def test_default_grid():
    X, y = numeric_cohort(900)
    events = np.sort(y["time"][y["event"]])
    (band,) = PairedSurvivalForest(5).fit(X, y).predict_band(X[:1])
    ranks = np.searchsorted(events, band.times)
    assert (len(ranks), ranks[0], ranks[-1]) == (200, 0, len(events) - 1)
    assert np.ptp(np.diff(ranks)) == 1


def test_survival_scale_and_table():
    X, y = numeric_cohort()
    forest = PairedSurvivalForest(50).fit(X, y)
    (band,) = forest.predict_band(X[:1])
    survival = band.survival()
    np.testing.assert_allclose(-np.log(survival.lower), band.upper)
    np.testing.assert_allclose(-np.log(survival.upper), band.lower, atol=1e-12)
    assert survival.survival() is survival
    frame = survival.to_frame()
    assert list(frame) == ["time", "estimate", "lower", "upper", "supported"]
    assert 0 < frame["supported"].sum() == np.sum(band.times <= band.supported_until) < len(frame)
    with pytest.raises(ValueError, match="no survival curve"):
        forest.predict_difference(X[0], X[1]).survival()


@pytest.mark.parametrize("method", ["smoothed", "projected", "pooled"])
def test_the_two_veterans_differ(method):
    cohort = load_sample("veteran")
    training = ~np.isin(np.arange(137), [87, 96])
    forest = PairedSurvivalForest(3000).fit(cohort.X[training], cohort.y[training])
    well, ill = cohort.X.iloc[87], cohort.X.iloc[96]
    difference = forest.predict_difference(ill, well, method=method)
    assert {51, 52, 53, 54} <= set(difference.excludes_zero)
    assert len(forest.predict_difference(ill, ill, method=method).excludes_zero) == 0
    first, second = forest.predict_band(cohort.X.iloc[[87, 96]], method=method)
    assert method == "pooled" or (second.lower > first.upper).any()


@pytest.mark.parametrize("method", ["smoothed", "projected", "pooled"])
@pytest.mark.slow
def test_seed_shift_matches_real_reruns(method):
    X, y = numeric_cohort(121)
    bands = [
        PairedSurvivalForest(1000, random_state=seed)
        .fit(X[1:], y[1:])
        .predict_band(X[:1], method=method)[0]
        for seed in range(24)
    ]
    shown = bands[0].times <= np.median([band.supported_until for band in bands])
    limits = np.array([[band.lower[shown], band.upper[shown]] for band in bands])
    moves = limits[:, None] - limits[None]
    move = np.sqrt(np.sum(np.mean(moves**2, axis=(2, 3))) / (24 * 23))
    width = np.sqrt(np.mean((limits[:, 1] - limits[:, 0]) ** 2))
    assert np.mean([band.seed_shift for band in bands]) == pytest.approx(move / width, rel=0.35)


def test_few_trees_are_not_stable_and_many_are():
    X, y = numeric_cohort(121)
    forest = PairedSurvivalForest(1).fit(X[1:], y[1:])
    assert not forest.predict_band(X[:1])[0].stable
    assert not forest.add_pairs(99).predict_band(X[:1])[0].stable
    assert forest.add_pairs(9900).predict_band(X[:1])[0].stable


def test_the_limit_on_blas_threads_ends_with_its_last_user():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = counts(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert counts() <= {1}
        second.__exit__(None, None, None)
        assert counts() == before
