"""Competing events and delayed entry, from the plan to the answers in words."""

from dataclasses import replace

import numpy as np
import pytest
from example_studies import cohort_with

from survband_app.study import (
    BandSettings,
    ForestPlan,
    cohort_start,
    from_row,
    predict_bands,
    round_times,
    usual_horizons,
)
from survband_app.study.analysis import difference_band
from survband_core import GuidedSurvivalForest, load_sample

GUIDED = BandSettings(method="guided", n_draws=200)


def test_the_plan_gives_the_library_s_bands_for_a_cause_from_a_start():
    cohort = cohort_with(by_age=True)
    plan = ForestPlan.for_method("guided", cohort, frozenset({0, 1}), n_pairs=16)
    forest, pair = plan.fit(), (from_row(cohort, 0), from_row(cohort, 1))
    with pytest.warns(UserWarning, match="Too few are at risk"):
        own = GuidedSurvivalForest(16).fit(cohort.X[2:], cohort.y[2:], entry=cohort.entry[2:])
    assert plan.usual_start == own.start_ > 40

    shown = predict_bands(forest, cohort, pair, GUIDED, cause=2, start=48)
    expected = own.predict_incidence(cohort.X[:2], 2, n_draws=200, start=48)
    for each, band in zip(shown, expected, strict=True):
        np.testing.assert_array_equal(each.band.upper, band.upper)
    assert [each.event for each in shown] == cohort.y["event"][:2].tolist()

    found = difference_band(forest, cohort, pair, GUIDED, scale="survival", cause=2, start=48)
    expected = own.predict_difference(cohort.X[:1], cohort.X[1:2], n_draws=200, cause=2, start=48)
    np.testing.assert_array_equal(found.lower, expected.lower)


def test_codes_of_causes_are_not_taken_for_row_numbers():
    coded = cohort_with(entry=False)
    assert usual_horizons(coded) == usual_horizons(cohort_with(causes=False, entry=False))


@pytest.mark.parametrize(
    ("start", "expected"),
    [(0, [1, 7, 14, 30, 90, 180, 365, 730, 1095, 1825]), (365.25, [730, 1095, 1825])],
)
def test_round_times_come_after_the_start(start, expected):
    assert round_times(load_sample("gbsg2"), start) == expected


@pytest.mark.parametrize("per_year", [1, 12, 365.25])
def test_round_ages_are_whole_years_in_any_unit(per_year):
    cohort = cohort_with(by_age=True)
    y = cohort.y.copy()
    y["time"] = np.minimum(y["time"], 87) * per_year
    unit = {1: "years", 12: "months", 365.25: "days"}[per_year]
    cohort = replace(cohort, y=y, entry=cohort.entry * per_year, time_unit=unit)
    ages = np.array(round_times(cohort, 62 * per_year)) / per_year
    assert ages == pytest.approx([65, 70, 75, 80, 85])
    assert min(usual_horizons(cohort)) > cohort_start(cohort) > 40 * per_year
