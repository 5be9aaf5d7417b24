"""One patient's answer says what the library says, in words that add up."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from example_sheets import entered, groundwork, sheet_for
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.made_up import read
from shared_files import shared
from sksurv.nonparametric import kaplan_meier_estimator

from survband_app.study import as_frame, from_row
from survband_app.study.outlook import Consultation, Field, curves, hundreds, phrases, tables, words
from survband_app.study.outlook.icons import icon_groups
from survband_app.study.outlook.states import Share, states_of
from survband_app.study.wording import Name, Naming
from survband_core import load_sample
from survband_core.cohort import Cohort, Doubt, outcome_array
from survband_core.readouts import Readout, kaplan_meier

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


def test_an_empty_form_gives_the_cohorts_own_curve():
    flchain = load_sample("flchain")
    for cohort in (VETERAN, GBSG2, flchain):
        sheet = sheet_for(cohort, entered(cohort))
        asked = {"start": sheet.outlooks.start, "times": [sheet.time]}
        (expected,) = kaplan_meier(cohort.y, cohort.entry, **asked)[1]
        assert sheet.shares[0].found.estimate == pytest.approx(expected, abs=0.006)
        assert said(sheet).startswith("Of 100 patients in the whole cohort")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "years"),
    [
        ("seer_Breast_Cancer.csv", {}, 60.0),
        ("rotterdam.csv", {"time": "dtime", "event": "death"}, 1825.0),
        ("colon.csv", {"time": "time", "event": "status", "keep": {"etype": 2}}, 1825.0),
    ],
)
def test_a_level_alone_gives_its_groups_kaplan_meier_figure(name, options, years):
    """Each is within the group's own 99% interval, and on average they are much nearer."""
    cohort, gaps = read(shared(name).read_bytes(), **options), []
    for key, column in cohort.X.items():
        counts = column.value_counts()
        for level in counts.index[counts >= 80] if len(counts) <= 12 else ():
            group = cohort.y[(column == level).to_numpy()]
            times, curve, limits = kaplan_meier_estimator(
                group["event"], group["time"], conf_level=0.99, conf_type="log-log"
            )
            at = np.searchsorted(times, years, "right") - 1
            sheet = sheet_for(cohort, replace(entered(cohort, **{key: level}), time=years))
            estimate = sheet.shares[0].found.estimate
            assert sheet.is_supported and limits[0, at] < estimate < limits[1, at], (key, level)
            gaps.append(estimate - curve[at])
    assert len(gaps) > 10 and np.abs(gaps).mean() < 0.015


@pytest.mark.slow
def test_a_stage_alone_fills_in_what_it_settles_and_leads_the_form():
    cohort = read(shared("seer_Breast_Cancer.csv").read_bytes())
    sheet = sheet_for(cohort, entered(cohort, **{"6th Stage": "IIIC"}))
    form, patient, n_stage = (
        sheet.form,
        sheet.consultation.patient,
        cohort.X.columns.get_loc("N Stage"),
    )
    assert abs(sheet.shares[0].count - 69) <= 2
    assert patient.values[n_stage] == "N3" and sheet.filled_from(n_stage) == "from 6th Stage"
    assert "6th Stage" in cohort.X.columns[form.order[:2]]
    (reason,) = sheet.reasons(sheet.outlooks.reasons(patient, None))
    assert "6th Stage IIIC" in reason.title and "N Stage N3" in reason.title and reason.points < -15
    advice = form.advice(patient, None)
    assert advice.hints[cohort.X.columns.get_loc("Reginol Node Positive")] == "probably 10 to 24"
    taken_back = sheet.consultation.with_value(
        cohort.X.columns.get_loc("6th Stage"), None, form.ties
    )
    assert taken_back.is_empty


def test_the_value_to_ask_for_is_the_one_that_is_still_news():
    rng = np.random.default_rng(0)
    a, b, idle, noise = rng.normal(size=(4, 1500))
    X = pd.DataFrame({"idle": idle, "b": b, "twin": a + 0.1 * noise, "a": a})
    y = outcome_array(np.ones(1500, bool), rng.exponential(np.exp(-a - 0.5 * b)))
    cohort = Cohort(X, y, tuple(map(str, range(1500))), "made up")
    form = sheet_for(cohort, entered(cohort)).form
    assert [*X.columns[form.order[2:]]] == ["b", "idle"]
    asked = [form.advice(entered(cohort, **x).patient, None).next for x in ({}, {"a": 0.5})]
    assert asked[0].key in ("a", "twin") and asked[1].key == "b"


def test_a_value_that_all_but_follows_from_those_entered_is_not_asked_for():
    rng = np.random.default_rng(0)
    nodes = rng.geometric(0.25, 900).astype(float)
    many = (nodes > 4) ^ (np.arange(900) % 100 == 0)
    X = pd.DataFrame({"nodes": nodes, "many": many * 1.0, "age": rng.normal(size=900)})
    y = outcome_array(np.ones(900, bool), rng.exponential(np.exp(-1.5 * many - 0.2 * X["age"])))
    cohort = Cohort(X, y, tuple(map(str, range(900))), "made up")
    form = sheet_for(cohort, entered(cohort)).form
    assert form.advice(entered(cohort, nodes=5.0).patient, None).next.key == "age"


def test_not_recorded_is_a_choice_only_where_it_tells_and_not_entered_never_does():
    rng = np.random.default_rng(0)
    ill = rng.random(800) < 0.3
    X = pd.DataFrame(rng.random((800, 3)), columns=["test", "other", "age"])
    X = X.mask(np.c_[ill, rng.random(800) < 0.3, np.zeros(800, bool)])
    y = outcome_array(np.ones(800, bool), rng.exponential(np.where(ill, 0.2, 2)))
    cohort = Cohort(X, y, tuple(map(str, range(800))), "made up")
    form = replace(entered(cohort, age=0.5, other=0.5), time=1.0)
    sheet = sheet_for(cohort, form)
    assert [sheet.form.field(place).tells for place in range(3)] == [True, False, False]
    assert sheet.shares[0].found.estimate == pytest.approx(np.mean(y["time"] > 1), abs=0.05)
    gap = sheet_for(cohort, form.with_value(0, None, sheet.form.ties, is_gap=True))
    assert gap.shares[0].found.estimate < 0.1
    assert (
        gap.reasons(gap.outlooks.reasons(gap.outlook.subject, None))[0].title == "test not recorded"
    )


@pytest.mark.parametrize(("cohort", "cause"), [(GBSG2, None), (MGUS2, 1), (MGUS2, 2)])
@pytest.mark.parametrize("row", [3, 40])
def test_the_reasons_lead_from_the_cohorts_answer_to_this_one(cohort, cause, row):
    patient = from_row(cohort, row).as_stranger().without({1})
    sheet = sheet_for(cohort, Consultation(patient, cause=cause))
    sheet = replace(sheet, consultation=replace(sheet.consultation, time=sheet.outlooks.times[1]))
    found = sheet.outlooks.reasons(patient, cause)
    usual, own = (sheet.share_of(x) for x in (sheet.outlooks.everyone, sheet.outlook))
    assert sum(reason.points for reason in sheet.reasons(found)) == own.count - usual.count
    gap = (own.found.estimate - usual.found.estimate) * (-1 if cause else 1)
    assert found.parts[:, 1].sum() == pytest.approx(gap, abs=1e-6)


def test_a_what_if_gives_the_difference_between_the_two_answers_with_the_sign_of_why():
    pinned = entered(GBSG2, Positive_nodes=1.0, Age=50.0).patient
    sheet = sheet_for(GBSG2, replace(entered(GBSG2, Positive_nodes=15.0, Age=50.0), pinned=pinned))
    was, before, _, now, gap, lower, upper = numbers(words.what_if(sheet))
    assert (now, was) == (15, 1) and before == round(100 * point_survival(sheet, pinned, 1825))
    assert gap == numbers(said(sheet))[1] - before
    pair = (as_frame(GBSG2, [subject]) for subject in (sheet.outlook.subject, pinned))
    times = sheet.what_if.difference.times
    band = sheet.outlooks.forest.predict_difference(*pair, times, scale="survival")
    assert [lower, upper] == [round(100 * limit[times <= 1825][-1]) for limit in band.pointwise]
    assert words.curve_names(sheet) == ["Positive nodes 15", "Positive nodes 1"]
    first = sheet.reasons(sheet.outlooks.reasons(sheet.outlook.subject, None))[0]
    assert first.title == "Positive nodes 15" and first.points < -15 and gap < -15


def test_the_sentence_has_the_limits_for_its_time_and_the_icons_its_count():
    sheet = sheet_for(GBSG2, entered(GBSG2, Positive_nodes=12.0))
    band, (_, count, _, lower, upper) = sheet.outlook.band, numbers(said(sheet))
    after, before = (
        np.searchsorted(band.times, 1825),
        np.searchsorted(band.times, 1825, "right") - 1,
    )
    assert [lower, upper] == [
        round(100 * band.pointwise[0, after]),
        round(100 * band.pointwise[1, before]),
    ]
    assert upper - lower < 85 * (band.upper[before] - band.lower[after])
    alive, dead, _ = hundreds(sheet)[0].legend
    assert (int(alive[1]), int(dead[1]), numbers(alive[2])) == (count, 100 - count, [lower, upper])


def test_competing_events_and_neither_add_up_to_a_hundred():
    sheet = sheet_for(MGUS2, replace(entered(MGUS2, Sex=MGUS2.X["Sex"][0]), time=120.0))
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
    sheet = sheet_for(GBSG2, replace(entered(GBSG2, Positive_nodes=3.0), start=730.0, time=1825.0))
    assert "who are alive and free of recurrence at 2 years" in said(sheet)
    early, late = (point_survival(sheet, sheet.outlook.subject, time) for time in (730, 1825))
    assert sheet.shares[0].found.estimate == pytest.approx(late / early)
    assert min(sheet.outlooks.times) > 730


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"Age": 55.0}, ""),
        ({"Age": 83.0}, "has Age 83: they range from 21 to 80. The answer is as for 80."),
    ],
)
def test_an_unusual_patient_gets_an_answer_and_a_line(values, warning):
    sheet = sheet_for(GBSG2, entered(GBSG2, **values))
    found = " ".join(words.warnings(sheet))
    assert warning in found and bool(found) == bool(warning) and sheet.is_supported


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"Positive_nodes": -3.0}, "No patient in the data has Positive nodes −3: they range from"),
        (
            {"Age": 66.0, "Menopause": "pre"},
            "None of the 290 patients with Menopause pre has Age 66 or more.",
        ),
    ],
)
def test_a_clash_takes_the_place_of_every_number(values, reason):
    pinned = entered(GBSG2, Age=50.0).patient
    sheet = sheet_for(GBSG2, replace(entered(GBSG2, **values), pinned=pinned))
    assert words.stops(sheet)[0].startswith(reason) and not (sheet.is_supported or sheet.what_if)
    assert not numbers(said(sheet) + words.whole_cohort(sheet) + words.why_not(sheet))


def test_values_that_an_older_study_assumed_are_named_and_can_be_cleared():
    now, was = (entered(GBSG2, Age=53.0, Positive_nodes=n).patient for n in (3.0, 9.0))
    saved = Consultation(now, assumed=frozenset({0}), pinned=was)
    assert "1 value was never entered" in words.warnings(sheet_for(GBSG2, saved))[0]
    sheet = sheet_for(GBSG2, saved.without_assumptions(groundwork(GBSG2).ties))
    assert sheet.consultation.patient == entered(GBSG2, Positive_nodes=3.0).patient
    assert words.curve_names(sheet) == ["Positive nodes 3", "Positive nodes 9"]


def test_a_patient_from_the_data_is_never_stopped_for_their_own_values():
    X = GBSG2.X.copy()
    row = int(X["Age"].idxmax())
    X.loc[row, "Menopause"] = "pre"
    cohort = replace(GBSG2, X=X)
    stranger = Consultation(from_row(cohort, row).as_stranger())
    stopped = sheet_for(cohort, stranger)
    assert stopped.is_stopped
    for consultation in (Consultation(from_row(cohort, row)), stranger.confirming(stopped.stops)):
        sheet = sheet_for(cohort, consultation)
        assert not sheet.is_stopped and "Only 1 of the 291" in words.warnings(sheet)[0]


def test_the_users_labels_and_the_doubts_about_the_data_go_with_the_answer():
    cohort = replace(GBSG2, doubts=(Doubt("delayed_entry", ("entry",)),))
    named = {"Menopause": Name("Periods", "", (("pre", "still"),)), "Age": Name("", "years")}
    sheet = sheet_for(cohort, entered(cohort, Age=40.0, Menopause="pre"), named)
    (reason,) = sheet.reasons(sheet.outlooks.reasons(sheet.outlook.subject, None))
    assert sorted(reason.title.split(", ")) == ["Age 40 years", "Periods still"]
    assert words.warnings(sheet)[-1].startswith("Delayed entry is not allowed for")


@settings(max_examples=200)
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
    assert phrases.of_100(share) == text


def test_a_field_knows_its_unit_its_codes_and_its_dates():
    X = VETERAN.X.assign(code=np.arange(137.0) % 3, seen=2015 + np.arange(137) / 137)
    cohort = replace(VETERAN, X=X, dates=frozenset({"seen"}), descriptions={"Age": "Age (years)"})
    places = map(X.columns.get_loc, ("Age", "code", "seen"))
    age, code, seen = (Field.of(cohort, place, Naming.of(cohort)) for place in places)
    assert (age.heading, age.usual) == ("Age (years)", "usually 42 to 69") and not age.has_buttons
    assert code.levels == (0, 1, 2) and code.has_buttons
    assert seen.is_date and seen.text(2015.5) == "2015-07-02"
