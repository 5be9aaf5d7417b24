"""Read-outs against cases worked on paper, known curves, brute force and R's survival package."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import integrate, stats

from survband_core import Band, PairedSurvivalForest, load_sample
from survband_core.readouts.cohort import at_risk_table, kaplan_meier
from survband_core.readouts.curve import median_survival, restricted_mean, survival_at
from survband_core.readouts.periods import Period, periods_apart


def band_of(times, estimate, lower, upper, until=math.inf, scale="survival"):
    arrays = (np.array(each, float) for each in (times, estimate, lower, upper))
    return Band(*arrays, 2.5, until, 0.05, "smoothed", 0.01, scale, reaches_last_event=True)


ON_PAPER = band_of([10, 20, 40], [0.8, 0.5, 0.3], [0.6, 0.4, 0.1], [0.9, 0.7, 0.6], until=25)


@pytest.fixture(scope="module")
def veteran():
    cohort = load_sample("veteran")
    return cohort, PairedSurvivalForest(500).fit(cohort.X[2:], cohort.y[2:])


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (5, (1, 0.6, 1, True)),
        (10, (0.8, 0.6, 0.9, True)),
        (10 - 1e-12, (0.8, 0.6, 0.9, True)),
        (10 + 1e-12, (0.8, 0.6, 0.9, True)),
        (15, (0.8, 0.4, 0.9, True)),
        (25, (0.5, 0.1, 0.7, True)),
        (26, (0.5, 0.1, 0.7, False)),
        (99, (0.3, 0.1, 0.6, False)),
    ],
)
def test_survival_between_two_times_takes_the_cautious_limit_from_each(time, expected):
    assert astuple(survival_at(ON_PAPER, time)) == expected


def test_the_median_and_the_restricted_mean_on_paper():
    assert astuple(median_survival(ON_PAPER)) == (20, 10, math.inf, True)
    assert astuple(restricted_mean(ON_PAPER, 25)) == pytest.approx(
        (10 + 8 + 2.5, 6 + 4 + 0.5, 10 + 9 + 3.5, True)
    )
    assert astuple(restricted_mean(ON_PAPER, 50)) == pytest.approx((31, 13, 39, False))


def test_a_median_is_marked_when_any_of_its_numbers_lies_beyond_support():
    assert not median_survival(replace(ON_PAPER, supported_until=19)).supported
    late_limit = replace(ON_PAPER, upper=np.array([0.9, 0.7, 0.5]))
    assert astuple(median_survival(late_limit)) == (20, 10, 40, False)
    healthy = band_of([10, 20], [0.9, 0.8], [0.8, 0.7], [1, 1], until=20)
    assert astuple(median_survival(healthy)) == (math.inf, math.inf, math.inf, True)
    assert not median_survival(replace(healthy, supported_until=15)).supported


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_a_band_that_holds_the_true_curve_only_at_its_own_times_gives_limits_that_hold(shape):
    truth = stats.weibull_min(shape, scale=10)
    rng = np.random.default_rng(0)
    times = np.r_[np.sort(rng.uniform(0, 15, 12)), 15]
    band = band_of(times, *[-truth.logsf(times)] * 3, scale="cumulative_hazard")
    checks = [(median_survival(band), truth.median())]
    for time in rng.uniform(0, 15, 30):
        checks.append((survival_at(band, time), truth.sf(time)))
        checks.append((restricted_mean(band, time), integrate.quad(truth.sf, 0, time)[0]))
    assert all(found.lower < true < found.upper for found, true in checks)


def test_estimates_agree_with_the_forests_own_survival_function(veteran):
    cohort, forest = veteran
    curve = forest.predict_survival_function(cohort.X[:1])[0]
    (band,) = forest.predict_band(cohort.X[:1])
    days = np.arange(1000)  # the veterans' times are whole days
    for time in [0, 0.5, 30, 91.5, 365, 2000]:
        assert survival_at(band, time).estimate == pytest.approx(curve(time))
    assert median_survival(band).estimate == days[curve(days) <= 0.5][0]
    assert restricted_mean(band, 365).estimate == pytest.approx(curve(days[:365]).sum())


def test_the_order_of_a_bands_times_does_not_matter():
    shuffled = band_of(
        [40, 10, 20, 10], [0.3, 0.8, 0.5, 0.8], [0.1, 0.6, 0.4, 0.6], [0.6, 0.9, 0.7, 0.9], 25
    )
    assert restricted_mean(shuffled, 30) == restricted_mean(ON_PAPER, 30)


def test_the_cohorts_numbers_equal_those_of_r():
    """From survfit(Surv(time, status) ~ 1, veteran), by summary(times =) and summary(rmean =)."""
    y = load_sample("veteran").y
    times, survival = kaplan_meier(y)
    band = band_of(times, survival, survival, survival)
    asked = [0, 30, 100, 365]
    assert [survival_at(band, time).estimate for time in asked] == pytest.approx(
        [1, 0.7004350070044, 0.4179945071968, 0.0900451067608]
    )
    assert median_survival(band).estimate == 80
    assert restricted_mean(band, 365).estimate == pytest.approx(115.65921555233)
    table = at_risk_table(y, asked)
    assert table["at_risk"].tolist() == [137, 97, 55, 10]
    assert table["events"].tolist() == [(y["event"] & (y["time"] < t)).sum() for t in asked]
    assert (table[["at_risk", "censored", "events"]].sum(axis=1) == 137).all()


def test_periods_apart_have_a_side_and_are_cut_where_support_ends():
    lower, upper = [-1, 1, 1, -1, -3, -3, -3], [1, 2, 2, 1, -1, -1, -1]
    band = band_of(range(1, 8), lower, lower, upper, until=5.5, scale="difference")
    expected = [Period(2, 3, True, True), Period(5, 5, False, True), Period(6, 7, False, False)]
    assert periods_apart(band) == expected


def test_pointwise_limits_use_the_normal_quantile(veteran):
    cohort, forest = veteran
    band = forest.predict_difference(cohort.X[:1], cohort.X[1:2], alpha=0.1)
    reach = (band.upper - band.estimate) * 1.6448536 / band.critical_value
    np.testing.assert_allclose(band.pointwise, band.estimate + np.array([-reach, reach]), atol=1e-6)


@pytest.mark.parametrize("method", ["smoothed", "projected", "pooled"])
def test_pointwise_limits_lie_inside_the_band_on_both_scales(veteran, method):
    cohort, forest = veteran
    (hazard,) = forest.predict_band(cohort.X[:1], method=method)
    for band in [hazard, hazard.survival()]:
        lower, upper = band.pointwise
        assert (band.lower <= lower).all() and (lower < upper).all() and (upper <= band.upper).all()
        assert (upper - lower).mean() < (band.upper - band.lower).mean()


@pytest.mark.parametrize("time", [-1, math.nan, math.inf, "30", [30], None, True])
def test_a_time_that_is_not_one_is_refused(time):
    for read in [survival_at, restricted_mean]:
        with pytest.raises(ValueError, match="time must be one number"):
            read(ON_PAPER, time)


def test_the_wrong_kind_of_band_is_refused():
    with pytest.raises(ValueError, match="no survival curve"):
        median_survival(replace(ON_PAPER, scale="difference"))
    with pytest.raises(ValueError, match="predict_difference"):
        periods_apart(ON_PAPER)
