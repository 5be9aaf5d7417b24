"""A published hazard ratio, against constant hazards, whose curves are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from survband_core import Band, GuidedSurvivalForest, load_sample
from survband_core.readouts import (
    benefit_at,
    difference_at,
    incidence_at,
    restricted_mean,
    survival_at,
    time_gained,
)
from survband_core.treatment import HazardRatio

TIMES = np.linspace(0.5, 10, 20)
TRIAL = HazardRatio(0.7, 0.56, 0.875)


def band_of(hazard, wide=1.5, narrow=1.3, cause=None):
    rows = hazard * np.array([1, 1 / wide, wide, 1 / narrow, narrow])[:, None]
    rows = -np.expm1(-rows) if cause else rows
    scale = "incidence" if cause else "cumulative_hazard"
    return Band(TIMES, *rows[:3], 2.9, 9.0, 0.05, "guided", 0.0, scale, rows[3:], cause=cause)


def incidences(rates):
    return np.outer(rates, -np.expm1(-sum(rates) * TIMES)) / sum(rates)


def competing(rates):
    own = [band_of(-np.log1p(-x), cause=k + 1) for k, x in enumerate(incidences(rates))]
    return band_of(sum(rates) * TIMES), own


def test_a_sure_curve_has_only_the_ratios_limits():
    survival = np.exp(-0.1 * TIMES)
    treated, benefit = TRIAL.apply(band_of(0.1 * TIMES, 1, 1).survival())
    expected = survival ** np.array([[0.7], [0.875], [0.56]])
    np.testing.assert_allclose([treated.estimate, treated.lower, treated.upper], expected)
    np.testing.assert_allclose([benefit.estimate, *benefit.pointwise], expected - survival)
    assert (treated.scale, benefit.scale) == ("survival", "survival_difference")


def test_a_sure_ratio_of_one_changes_nothing():
    any_event, own = competing([0.1, 0.05, 0.02])
    for band in [any_event, any_event.survival(), *own]:
        treated, benefit = HazardRatio(1, 1 - 1e-9, 1 + 1e-9).apply(band, cause=1, incidences=own)
        for name in ["estimate", "lower", "upper", "pointwise"]:
            np.testing.assert_allclose(getattr(treated, name), getattr(band, name), atol=1e-7)
            np.testing.assert_allclose(getattr(benefit, name), 0, atol=1e-7)


def test_small_errors_add_in_squares_at_one_time():
    ratio = HazardRatio(0.7, 0.7 / 1.04, 0.7 * 1.04)
    treated, _ = ratio.apply(band_of(0.1 * TIMES, 1.05, 1.03))
    reach = np.log(treated.pointwise[1] / treated.estimate)
    np.testing.assert_allclose(reach, np.hypot(np.log(1.03), np.log(1.04)), rtol=0.015)


def test_an_interval_at_another_level_is_rescaled():
    at_90 = HazardRatio(0.7, *(0.7 * 1.25 ** (np.array([-1, 1]) * 1.644854 / 1.959964)), level=0.9)
    band = band_of(0.1 * TIMES)
    np.testing.assert_allclose(at_90.apply(band)[1].upper, TRIAL.apply(band)[1].upper, rtol=1e-5)


@pytest.mark.parametrize(
    ("cause", "rates"),
    [(1, [0.07, 0.05, 0.02]), (3, [0.1, 0.05, 0.014]), (None, [0.07, 0.035, 0.014])],
)
def test_one_hazard_moves_every_incidence(cause, rates):
    any_event, own = competing([0.1, 0.05, 0.02])
    free, *causes = (
        TRIAL.apply(band, cause=cause, incidences=own)[0].estimate
        for band in [any_event.survival(), *own]
    )
    np.testing.assert_allclose(causes, incidences(rates), atol=1e-8)
    np.testing.assert_allclose(free + sum(causes), 1, atol=1e-8)


@pytest.mark.parametrize(("upper", "shows"), [(0.98, True), (1.02, False)])
def test_a_benefit_is_shown_just_when_the_trial_showed_one(upper, shows):
    _, benefit = HazardRatio(0.7, 0.5, upper).apply(band_of(0.3 * TIMES, 3, 2))
    assert list(benefit.lower > 0) == [shows] * len(TIMES)


def test_a_forests_bands_from_a_later_start_in_any_order():
    cohort = load_sample("mgus2")
    forest = GuidedSurvivalForest(n_pairs=10, n_jobs=1).fit(cohort.X[1:], cohort.y[1:])
    asked = {"times": np.random.default_rng(0).permutation([*range(0, 240, 6), 120]), "start": 24}
    own = [forest.predict_incidence(cohort.X[:1], k, **asked)[0] for k in (1, 2)]
    (band,) = forest.predict_band(cohort.X[:1], **asked)
    answers = [TRIAL.apply(each, cause=2, incidences=own) for each in [band, *own]]
    (free, gain), (progression, more), (death, fewer) = answers
    total = survival_at(free, 120).estimate
    assert total + sum(
        incidence_at(x, 120).estimate for x in (progression, death)
    ) == pytest.approx(1)
    assert difference_at(gain, 120).estimate == pytest.approx(
        total - survival_at(band, 120).estimate
    )
    added = restricted_mean(free, 120).estimate - restricted_mean(band, 120).estimate
    assert time_gained(gain, 120).estimate == pytest.approx(added)
    assert benefit_at(fewer, 120).lower > 0
    assert difference_at(fewer, 60).upper < 0 < difference_at(more, 120).estimate
    for each in [band for pair in answers for band in pair]:
        rows = [each.lower, each.pointwise[0], each.estimate, each.pointwise[1], each.upper]
        assert (np.diff(rows, axis=0) >= 0).all()
        assert not np.any(np.array(rows)[:, each.times <= 24])


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ((0.5, 0.6, 0.9), "does not hold"),
        ((0.7, 0.9, 0.55), "reversed"),
        ((-0.36, -0.6, -0.1), "not its logarithm"),
        ((0.7, 0, 0.9), "lower limit must be a positive"),
        ((0.7, 0.5, np.nan), "upper limit must be a positive"),
        (("0.7", 0.5, 0.9), "positive number"),
        ((0.7, 0.7, 0.7), "no width"),
        ((0.7, 0.55, 8.9), "about 2.2, not 0.7"),
        ((0.58, 0.55, 0.89), "about 0.7, not 0.58"),
        ((0.7, 0.55, 0.89, 95), "such as 0.95"),
    ],
)
def test_figures_that_cannot_be_right_are_refused(figures, message):
    with pytest.raises(ValueError, match=message):
        HazardRatio(*figures)


def test_rounding_alone_is_never_lopsided():
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.6, (500, 1)) + rng.uniform(0.01, 1, (500, 1)) * [0, -1, 1]
    for figures in [*np.exp(logs).round(1), *np.exp(logs).round(2)]:
        if 0 < figures[1] < figures[2]:
            assert HazardRatio(*figures).estimate == figures[0]


def test_bands_that_do_not_belong_together_are_refused():
    any_event, own = competing([0.1, 0.05, 0.02])
    for band, options, message in [
        (own[0], {}, "Pass incidences"),
        (any_event, {"cause": 1}, "Pass incidences"),
        (any_event, {"cause": 4, "incidences": own}, "causes 1, 2, 3"),
        (any_event, {"cause": 1, "incidences": own[:2]}, "do not add up"),
        (replace(any_event, start=1), {"incidences": own}, "same times and start"),
        (replace(any_event, scale="difference"), {}, "one patient's curve"),
    ]:
        with pytest.raises(ValueError, match=message):
            TRIAL.apply(band, **options)
