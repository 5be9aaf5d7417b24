"""Six rows with a tie, worked by hand, and cohorts from which there is nothing to learn."""

import numpy as np
import pytest
from by_the_book import nelson_aalen
from cohorts import numeric_cohort
from guided_by_the_book import product_limit
from guides import neighbourhoods
from scipy import stats

from survband_core import GuidedSurvivalForest
from survband_core.bands import Baseline, Cells
from survband_core.bands.critical import correlated_maxima
from survband_core.bands.guided.gamma import gamma_limits
from survband_core.bands.guided.transport import Curve
from survband_core.guide import Guide
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.timeline import make_timeline

# time             1  2  2  3+ 4  5+   (+ is censored)
# x                1  1  0  1  0  0
# hazard, 2^x      2  2  1  2  1  1
# weight           1  2  2  1  3  1
# weight × hazard  2  4  2  2  3  1
LINE = make_timeline(np.array([1, 1, 1, 0, 1, 0]), np.array([1.0, 2, 2, 3, 4, 5]))
AT = Likelihood(Model(LINE, np.array([[1.0], [1], [0], [1], [0], [0]])), np.log([2]))
WEIGHTS = np.array([1.0, 2, 2, 1, 3, 1])


def test_the_likelihood_of_six_rows():
    # The hazard at risk is 9 at time 1, and 2 at time 4. At time 2 it is 7, and then 7 − 3/2 when
    # half of each tied row has gone. The parts of these that have x = 1 are 6, 4, 3 and 0.
    means = np.array([6 / 9, 4 / 7, 3 / 5.5, 0 / 2])
    assert AT.value == pytest.approx(np.log(2 / 9 * 2 / 7 * 1 / 5.5 * 1 / 2))
    assert AT.gradient == pytest.approx([50 / 231])  # two events have x = 1: 2 − Σ means
    assert AT.information[0] == pytest.approx([means @ (1 - means)])
    # The first row has x − mean = 1/3, and its event was expected with chance 2/9.
    assert AT.score_residuals()[0] == pytest.approx([1 / 3 * (1 - 2 / 9)])


def test_the_curve_of_six_rows():
    unit = np.eye(1)
    residuals = AT.score_residuals()
    guide = Guide(None, AT.model, AT.beta, AT.hazards, residuals, unit, unit, True, None, unit)
    curve = Curve(Baseline(Cells(guide, np.array([0.5, 1, 3, 9])), WEIGHTS), np.array([[1.0]]))
    # Weight × hazard at risk is 14 at time 1; 12 and then 12 − 6/2 at time 2; and 4 at time 4.
    # The subject has x = 1, so twice the baseline.
    assert curve.hazard == pytest.approx(2 * np.cumsum([0, 1 / 14, 2 / 12 + 2 / 9, 3 / 4]))
    # At time 1 a row's influence is 2 × (its weight / 14 if it died − weight × hazard / 14²).
    influences = 2 * np.array([14 - 2, -4, -2, -2, -3, -1]) / 14**2
    assert curve.direct_covariance(curve)[1, 1] == pytest.approx(influences @ influences)
    # The slope in β is L × (the subject's x − the mean x at risk), and 2 + 4 + 2 of 14 have x = 1.
    assert curve.by_coefficient[1] == pytest.approx([2 / 14 * (1 - 8 / 14)])
    # One event's size is 2 × Σ weight² × hazard / 14².
    assert curve.event_size[1] == pytest.approx(2 * (2 + 8 + 4 + 2 + 9 + 1) / 14**2)


def test_with_nothing_to_learn_the_curve_is_nelson_aalens():
    y = numeric_cohort(150)[1]
    (band,) = GuidedSurvivalForest(3).fit(np.ones((150, 1)), y).predict_band([[1]])
    np.testing.assert_allclose(band.estimate, nelson_aalen(y["event"], y["time"], band.times))


def test_with_ties_it_is_the_product_limit_estimate_with_greenwoods_variance():
    y = numeric_cohort(2000, tied=True)[1]
    event, time, times = y["event"], y["time"], np.arange(1.0, 7)
    (subject,) = neighbourhoods(GuidedSurvivalForest(2).fit(np.ones((2000, 1)), y), [[1]], times)
    expected = -np.log(product_limit(event, time, times))
    np.testing.assert_allclose(subject.curve.hazard, expected, rtol=0.002)
    assert (nelson_aalen(event, time, times) < 0.95 * expected).all()
    at_risk, dying = (time >= times[:, None]).sum(1), (event & (time == times[:, None])).sum(1)
    greenwood = np.cumsum(dying / at_risk / (at_risk - dying))
    covariance = np.minimum.outer(greenwood, greenwood)
    np.testing.assert_allclose(subject.account().covariances.sum(axis=0), covariance, rtol=0.01)


@pytest.mark.parametrize("tail", [0.1, 0.025, 1e-6])
def test_gamma_limits(tail):
    events, size = np.array([0.0, 1, 2, 5, 40, 3000]), 0.02
    variances = np.array([events, events]) * size**2
    lower, upper = gamma_limits(events * size, np.full(6, size), variances, stats.norm.isf(tail))
    # For events of one size, the upper limit is the exact one for a Poisson count.
    np.testing.assert_allclose(stats.poisson.cdf(events, upper / size), tail)
    fewer, count = events[2:] - 1, events[2:]
    quantiles = stats.gamma.ppf(tail, fewer**2 / count, scale=count / fewer)
    np.testing.assert_allclose(lower / size, [0, 0, *np.where(quantiles < 1.5, 0, quantiles - 0.5)])


@pytest.mark.parametrize("copies", [1, 30])
def test_the_critical_value_for_independent_times_is_sidaks(copies):
    maxima = correlated_maxima(np.kron(np.eye(10), np.ones((copies, copies))), 9000, 0)
    assert len(maxima) == 9000
    held = np.mean(maxima < stats.norm.isf((1 - 0.95 ** (1 / 10)) / 2))
    assert held == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / 9000))


def test_a_count_known_exactly_and_times_a_log_normal_factor_has_log_normal_limits():
    count, error = np.array([0.1, 1, 3]), np.array([0.1, 0.5, 1])
    limits = gamma_limits(count, np.zeros(3), np.full((2, 3), 1e-14), 2.5, error)
    expected = stats.lognorm(error, scale=count).ppf(stats.norm.cdf([[-2.5], [2.5]]))
    np.testing.assert_allclose(limits, expected, rtol=1e-6)


def test_limits_for_a_count_times_a_factor_leave_about_their_tails_outside():
    rng = np.random.default_rng(0)
    found = rng.poisson(30, 20_000) * rng.lognormal(0, 0.3, 20_000)
    lower, upper = gamma_limits(found, np.ones(1), np.array([found, found]), 1.96, 0.3)
    assert 0.005 < np.mean(lower > 30) < 0.03
    assert 0.005 < np.mean(upper < 30) < 0.03
