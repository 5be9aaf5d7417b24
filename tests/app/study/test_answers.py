"""What the app says about patients, times and bands."""

from dataclasses import replace

import numpy as np
import pytest

from survband_app.study import answers
from survband_app.study.analysis import BandSettings, ForestPlan, SubjectBand, predict_bands
from survband_app.study.horizons import read_horizon, usual_horizons
from survband_app.study.subjects import cautions_about, describe, from_row
from survband_app.study.wording import Terms, at_time, without_parameter_names
from survband_core import Band, load_sample

VETERAN = load_sample("veteran")
TIMES = np.array([10.0, 20.0, 40.0])
CURVES = np.array([[0.8, 0.5, 0.3], [0.6, 0.4, 0.001], [0.999, 0.7, 0.6]])
DAYS = Terms("days")
BAND = Band(TIMES, *CURVES, 2.5, 25.0, 0.05, "smoothed", 0.01, "survival")


def test_the_table_gives_no_number_that_is_unsupported():
    table = answers.answers_table([SubjectBand("a", BAND)], [10, 30], DAYS)
    assert table["Patient a"].to_dict() == {
        "Survival at 10 days": "80% (60% to >99%)",
        "Survival at 30 days": "too few patients",
        "Median survival (days)": "20 (10 to not reached)",
        "Restricted mean to 10 days": "10 (6 to 10)",
        "Restricted mean to 30 days": "too few patients",
    }


def test_a_long_follow_up_is_read_in_years_and_by_the_events_name():
    band = replace(BAND, times=73 * TIMES, supported_until=3000.0)
    table = answers.answers_table([SubjectBand("a", band)], [90, 1825], Terms("days", "relapse"))
    assert table["Patient a"].to_dict() == {
        "Free of relapse at 90 days": "100% (60% to 100%)",
        "Free of relapse at 5 years": "50% (<1% to 70%)",
        "Median time to relapse (years)": "4 (2 to not reached)",
        "Restricted mean to 90 days (years)": "0.246 (0.148 to 0.246)",
        "Restricted mean to 5 years": "4.1 (2 to 4.69)",
    }


def test_the_sentence_gives_no_number_that_is_unsupported():
    said = answers.sentence(BAND, [10, 20, 30], DAYS)
    assert "50% are free of the event after 20 days" in said and "40% and 70%" in said
    assert "average prediction" in said
    assert "true share" in answers.sentence(replace(BAND, method="pooled"), [10], DAYS)
    refused = answers.sentence(BAND, [30], DAYS)
    assert "only up to 25 days" in refused and "%" not in refused


@pytest.mark.parametrize(
    ("lower", "expected"),
    [
        ([1, 1, -1], "Patient a has the higher risk from 10 to 20 days."),
        (
            [1, -3, -1],
            "a has the higher risk at 10 days. Patient b has the higher risk at 20 days.",
        ),
        ([-1, -1, 1], "No difference is shown"),
    ],
)
def test_a_comparison_says_who_is_at_higher_risk_and_when(lower, expected):
    band = replace(BAND, lower=np.array(lower), upper=np.array(lower) + 2, scale="difference")
    assert expected in answers.comparison(band, ["a", "b"], DAYS)


def test_the_training_range_leaves_out_those_held_out():
    latest = int(VETERAN.X["Months from diagnosis"].idxmax())
    subject = from_row(VETERAN, latest)
    assert cautions_about(VETERAN, frozenset(), [subject]) == [[]]
    ((caution,),) = cautions_about(VETERAN, frozenset({latest}), [subject])
    assert 'diagnosis" is 87, outside the training range of 1 to 58' in caution


def test_a_value_beyond_the_range_is_treated_as_its_edge_as_the_caution_says():
    forest = ForestPlan(VETERAN, frozenset(), n_pairs=100).fit()
    subjects = [from_row(VETERAN, 0).with_value(4, age) for age in (81.0, 120.0)]
    edge, beyond = predict_bands(forest, VETERAN, subjects, BandSettings())
    np.testing.assert_array_equal(edge.band.upper, beyond.band.upper)
    assert "treats it as 81" in cautions_about(VETERAN, frozenset(), subjects)[1][0]
    assert describe(VETERAN, subjects[1], 1) == "Age: 120 (was 69) · and 5 more"


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("5 years", 1825),
        ("2 weeks", 14),
        ("6 months", 182.625),
        ("365", 365),
        (" 1.5 ", 1.5),
        ("90 days", 90),
    ],
)
def test_a_horizon_is_read(text, time):
    assert read_horizon(text, "days") == time


@pytest.mark.parametrize(
    "text", ["1 m", "2 fortnights", "1,5", "30, 60", "0", "-3", "nan", "", "9" * 400]
)
def test_a_horizon_in_doubt_is_refused(text):
    with pytest.raises(ValueError, match="one number of days"):
        read_horizon(text, "days")


@pytest.mark.parametrize(
    ("unit", "factor", "expected"),
    [("days", 1, (30, 90, 365)), ("months", 1 / 30.4, (1, 3, 12)), (None, 1e-3, (0.02, 0.05, 0.2))],
)
def test_the_first_horizons_are_round_in_the_datas_unit(unit, factor, expected):
    y = VETERAN.y.copy()
    y["time"] *= factor
    assert usual_horizons(replace(VETERAN, y=y, time_unit=unit)) == expected


@pytest.mark.parametrize(
    ("plan", "settings"),
    [({"node_size": 40}, {}), ({"subsample_size": 99}, {}), ({}, {"alpha": 0.001, "n_draws": 100})],
)
def test_the_librarys_refusals_lose_their_parameter_names(plan, settings):
    with pytest.raises(ValueError, match="_") as refusal:
        forest = ForestPlan(VETERAN, frozenset(), n_pairs=2, **plan).fit()
        predict_bands(forest, VETERAN, [from_row(VETERAN, 0)], BandSettings(**settings))
    said = without_parameter_names(str(refusal.value))
    assert not any(word in said for word in ["_", "alpha", "rows", "subject"])


@pytest.mark.parametrize(
    ("time", "shown"),
    [(965 / 30.4375, "31.7"), (3101 / 30.4375, "102"), (365.25, "365.25"), (0.001, "0.001")],
)
def test_a_time_from_dates_is_rounded_and_a_typed_one_is_not(time, shown):
    assert at_time(time, "months") == f"{shown} months"


def test_the_guided_forests_cautions_say_what_it_does_with_each_value():
    X = VETERAN.X.copy()
    X.loc[:19, "Age"] = None
    X["Cell type"] = X["Cell type"].cat.add_categories("giant")
    cohort = replace(VETERAN, X=X)
    known = from_row(cohort, 30)
    subjects = [
        known.with_value(1, "giant"),
        known.with_value(1, None),
        known.with_value(4, None, True),
    ]
    (level,), (rare,), (common,) = cautions_about(cohort, frozenset(), subjects, guided=True)
    assert "it counts as unknown" in level
    assert "Survival is averaged" in rare and "value of its own" not in rare
    assert 'those who lack "Age"' in common
    forest = ForestPlan.for_method("guided", cohort, frozenset(), n_pairs=20).fit()
    unseen, unknown = predict_bands(forest, cohort, subjects[:2], BandSettings(method="guided"))
    np.testing.assert_array_equal(unseen.band.estimate, unknown.band.estimate)
