"""One patient's answer says what the library says, in words that add up."""

import re
from dataclasses import replace

import numpy as np
import pytest
from example_sheets import entered, sheet_for
from hypothesis import given, settings
from hypothesis import strategies as st
from sksurv.nonparametric import kaplan_meier_estimator

from survband_app.study import as_frame, from_row
from survband_app.study.outlook import Consultation, Field, curves, icon_groups, tables, words
from survband_app.study.outlook.states import Share, states_of
from survband_core import load_sample
from survband_core.readouts import Readout

GBSG2, MGUS2, VETERAN = map(load_sample, ("gbsg2", "mgus2", "veteran"))


def numbers(text):
    return [int(each.replace("−", "-")) for each in re.findall(r"[−+]?\d+", text)]


def said(sheet):
    return "".join(words.headline(sheet))


def point_survival(sheet, subject, time, **options):
    X = as_frame(sheet.cohort, [subject])
    return 1 - sheet.outlooks.forest.predict_chance(X, [time], **options)[0, 0]


def test_the_answer_is_the_forests_at_five_years_beside_the_cohorts():
    sheet = sheet_for(GBSG2, entered(GBSG2, Positive_nodes=12.0))
    form = (
        r"Of 100 patients like this one, about (\d+) are alive and free of recurrence after "
        r"5 years \(between (\d+) and (\d+)\)\."
    )
    estimate, lower, upper = map(int, re.fullmatch(form, said(sheet)).groups())
    assert estimate == round(100 * point_survival(sheet, sheet.outlook.subject, 1825))
    assert lower < estimate < upper
    times, survival = kaplan_meier_estimator(GBSG2.y["event"], GBSG2.y["time"])
    assert numbers(words.whole_cohort(sheet)) == [round(100 * survival[times <= 1825][-1]), 100]


def test_no_number_is_given_where_too_few_remain():
    sheet = sheet_for(VETERAN, replace(Consultation(from_row(VETERAN, 96)), time=730.0))
    assert said(sheet).startswith("Too few patients like this one remain to answer at 2 years.")
    assert tables.by_time(sheet).iloc[-1].tolist() == ["too few patients"] * 2
    assert "too few patients" in words.why_not(sheet)
    assert 96 not in sheet.outlooks.similar(sheet.outlook.subject, None).nearest


@pytest.mark.parametrize(("cohort", "cause"), [(GBSG2, None), (MGUS2, 1), (MGUS2, 2)])
@pytest.mark.parametrize("row", [3, 40])
def test_the_reasons_add_up_to_the_gap_between_the_risks_shown(cohort, cause, row):
    patient = replace(from_row(cohort, row), row=None, is_new=True)
    sheet = sheet_for(cohort, Consultation(patient, cause=cause))
    sheet = replace(sheet, consultation=replace(sheet.consultation, time=sheet.outlooks.times[1]))
    found = sheet.outlooks.reasons(patient, cause)
    usual, own = (share.count for share in sheet.risks)
    assert sum(reason.points for reason in sheet.reasons(found)) == own - usual
    exact = found.typical[1] + found.parts[:, 1].sum()
    assert exact == pytest.approx(1 - sheet.risks[1].found.estimate, abs=1e-6)


def test_more_nodes_are_the_reason_for_a_higher_risk_and_come_near_the_top_of_the_form():
    sheet = sheet_for(GBSG2, entered(GBSG2, Positive_nodes=15.0, Age=55.0))
    first = sheet.reasons(sheet.outlooks.reasons(sheet.outlook.subject, None))[0]
    assert (first.title, first.typical) == ("Positive nodes: 15", "3") and first.points > 15
    assert "Positive nodes" in GBSG2.X.columns[sheet.outlooks.order[:2]]


def test_a_what_if_gives_the_difference_between_the_two_answers():
    pinned = entered(GBSG2, Positive_nodes=1.0).patient
    sheet = sheet_for(GBSG2, replace(entered(GBSG2, Positive_nodes=15.0), pinned=pinned))
    before, _, now, was, gap, lower, upper = numbers(words.what_if(sheet))
    assert (now, was) == (15, 1) and before == round(100 * point_survival(sheet, pinned, 1825))
    assert gap == numbers(said(sheet))[1] - before
    pair = (as_frame(GBSG2, [subject]) for subject in (sheet.outlook.subject, pinned))
    times = sheet.what_if.difference.times
    band = sheet.outlooks.forest.predict_difference(*pair, times, scale="survival")
    limits = [round(100 * limit[times <= 1825][-1]) for limit in (band.lower, band.upper)]
    assert [lower, upper] == limits


def test_competing_events_and_neither_add_up_to_a_hundred():
    sheet = sheet_for(MGUS2, replace(Consultation.typical(MGUS2), time=120.0))
    form = (
        r"Of 100 patients like this one, after 10 years about (\d+) have progressed \(.*?\), "
        r"(\d+) have died first \(.*?\) and (\d+) have had neither \(.*?\)\."
    )
    counts = list(map(int, re.fullmatch(form, said(sheet)).groups()))
    assert sum(counts) == 100
    for cause in (1, 2):
        exact = 1 - point_survival(sheet, sheet.outlook.subject, 120, cause=cause)
        assert abs(counts[cause - 1] - 100 * exact) < 1
    # R's Aalen–Johansen estimates are 0.064 and 0.532.
    assert words.whole_cohort(sheet) == "In the whole cohort: about 6, 53 and 41 in 100."
    np.testing.assert_allclose(curves.layers(sheet)[-1].top, 1)


def test_someone_who_has_survived_two_years_gets_the_curve_from_then():
    sheet = sheet_for(GBSG2, replace(Consultation.typical(GBSG2), start=730.0, time=1825.0))
    assert "who are alive and free of recurrence at 2 years" in said(sheet)
    early, late = (point_survival(sheet, sheet.outlook.subject, time) for time in (730, 1825))
    assert sheet.shares[0].found.estimate == pytest.approx(late / early)
    assert min(sheet.outlooks.times) > 730


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({}, ""),
        ({"Age": 99.0}, "Unusual: Age 99 is beyond the data (21 to 80)."),
        ({"Age": 66.0, "Menopause": "pre"}, "no patient in the data has both Age 66 and Menopause"),
    ],
)
def test_an_unusual_patient_gets_one_line(values, warning):
    found = sheet_for(GBSG2, entered(GBSG2, **values)).outlook.warning
    assert warning in found and bool(found) == bool(warning)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 1), min_size=3, max_size=3))
def test_there_are_a_hundred_icons_and_the_pale_ones_span_the_limits(drawn):
    lower, estimate, upper = sorted(drawn)
    alive, dead = states_of(VETERAN)
    count = round(100 * estimate)
    groups = icon_groups(
        [
            Share(alive, Readout(estimate, lower, upper, True), count),
            Share(dead, Readout(1 - estimate, 1 - upper, 1 - lower, True), 100 - count),
        ]
    )
    assert sum(group.count for group in groups) == 100
    pale = sum(group.count for group in groups if not group.sure)
    assert abs(pale - 100 * (upper - lower)) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0"), (0.004, "fewer than 1"), (0.996, "more than 99"), (1, "100")]
)
def test_nobody_and_everybody_are_said_only_when_exact(share, text):
    assert words.of_100(share) == text


def test_a_field_knows_its_unit_its_codes_and_its_dates():
    X = VETERAN.X.assign(code=np.arange(137.0) % 3, seen=2015 + np.arange(137) / 137)
    cohort = replace(VETERAN, X=X, dates=frozenset({"seen"}), descriptions={"Age": "Age (years)"})
    age, code, seen = (Field.of(cohort, X.columns.get_loc(x)) for x in ("Age", "code", "seen"))
    assert age.usual == "usually 42 to 69 years" and not age.has_buttons
    assert code.levels == (0, 1, 2) and code.has_buttons
    assert seen.is_date and seen.text(2015.5) == "2015-07-02"
