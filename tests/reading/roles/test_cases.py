"""The small inputs of ../shared/cases, against the right answers in the note beside them."""

import pandas as pd
import pytest
from reading.made_up import read_noting
from shared_files import shared

pytestmark = pytest.mark.usefixtures("in_process")

SRV = {"time": "srv", "event": "srv.s", "event_values": [1]}
GC01 = {"event": "gc01", "event_values": [1]}
RECID = {"time": "trec", "event": "recid", "event_values": [1]}
USUAL = ["age", "sex"]


def case(name):
    return shared(name, "cases")


@pytest.mark.parametrize(
    ("name", "options", "subjects", "events", "covariates", "said"),
    [
        ("id_first_row_only.csv", {}, 12, 3, USUAL, "48 rows were merged"),
        ("id_merged_cells.xlsx", {}, 12, 3, USUAL, "48 rows were merged"),
        ("seqno.csv", {}, 40, 22, USUAL, "a serial number"),
        ("redcap_events.csv", {}, 40, 22, [*USUAL, "comorb___1"], "later visits"),
        ("redcap_repeat.csv", {}, 40, 22, [*USUAL, "comorb___1", "comorb___2"], "later visits"),
        ("age_at_exit_leak.csv", {}, 40, 22, ["age_entry", "sex"], "gives the outcome away"),
        ("later_event_times.csv", {}, 40, 22, USUAL, "never exceeds"),
        ("status_of_dropped_time.csv", SRV, 60, 27, USUAL, 'the status of "rel"'),
        ("discontinuation_reason.csv", {}, 60, 33, USUAL, "gives the outcome away"),
        ("german_rezidiv.csv", {}, 40, 22, ["Alter", "Geschlecht"], "another endpoint"),
        ("delayed_entry.csv", {}, 40, 22, USUAL, "delayed entry"),
        ("age_scale.csv", {}, 40, 22, ["sex"], "delayed entry"),
        ("mixed_avalu.csv", {}, 40, 22, USUAL, "converted to days"),
        ("n_days.csv", {}, 40, 22, USUAL, ""),
        ("chinese_gbk.csv", {}, 40, 22, ["年龄", "性别"], "another endpoint"),
        ("surv_only.rds", {}, 60, 39, ["age"], ""),
        ("label_attr_via_haven.rds", {}, 60, 19, ["age"], ""),
        ("error_death_date.xlsx", {"skip_invalid": True}, 51, 24, ["age"], "#VALUE!"),
        ("error_death_date.xlsx", {"missing": "#VALUE!"}, 60, 24, ["age"], ""),
        ("open/dummy_coded_status.csv", {}, 300, 94, ["age", "sex_F", "sex_M"], ""),
        ("open/sampling_flag_as_status.csv", GC01, 400, 72, [*USUAL, "selenium"], "two-phase"),
        ("open/tumour_stage_T_as_time.csv", {}, 120, 67, [*USUAL, "T", "N"], ""),
        ("open/time_paired_with_other_status.csv", RECID, 500, 251, USUAL, ""),
        ("open/later_score_kept.csv", {}, 400, 266, [*USUAL, "charges"], "the event by time"),
        ("open/age_at_later_event_kept.csv", {}, 600, 353, ["sex", "age_at_diagnosis"], "80 rows"),
        ("open/zero_for_no_second_event.csv", {}, 600, 231, USUAL, "other than 0"),
        ("open/illness_during_follow_up_kept.csv", {}, 600, 343, ["sex"], 'status of "r"'),
        ("open/case_cohort_flag_kept.csv", {}, 400, 72, [*USUAL, "selenium"], "wrong chances"),
        ("open/early_wave_measure_dropped.csv", {}, 4000, 198, [*USUAL, "cycle", "lbm"], ""),
        ("open/duration_named_date.csv", {}, 300, 181, ["Age", "Sex"], ""),
        ("open/suffixed_time_and_status.csv", {}, 300, 181, USUAL, ""),
        ("open/height_offered_as_time.csv", {}, 300, 181, [*USUAL, "num_length"], ""),
        ("survey_weights.csv", {}, 40, 22, USUAL, "weights are not applied"),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_subjects_events_and_covariates(name, options, subjects, events, covariates, said):
    cohort, notes = read_noting(case(name).read_bytes(), **options)
    assert (len(cohort.y), cohort.y["event"].sum()) == (subjects, events)
    assert list(cohort.X) == covariates
    assert said in notes


@pytest.mark.parametrize(
    ("name", "time", "event", "value", "subjects"),
    [
        ("id_first_row_only.csv", "months", "died", 1, 12),
        ("seqno.csv", "months", "died", 1, 40),
        ("age_at_exit_leak.csv", "months", "died", 1, 40),
        ("later_event_times.csv", "futime", "died", 1, 40),
        ("status_of_dropped_time.csv", "srv", "srv.s", 1, 60),
        ("discontinuation_reason.csv", "AVAL", "CNSR", 0, 60),
        ("delayed_entry.csv", "os_months", "os_status", 1, 40),
        ("mixed_avalu.csv", "AVAL", "CNSR", 0, 40),
    ],
)
def test_the_values_alone_are_enough(name, time, event, value, subjects):
    frame = pd.read_csv(case(name))
    titles = {old: f"q{letter}" for old, letter in zip(frame, "bfghjkm", strict=False)}
    frame = frame.replace("DEATH", "K").rename(columns=titles)
    cohort, _ = read_noting(frame, time=titles[time], event=titles[event], event_values=[value])
    assert len(cohort.y) == subjects
    assert list(cohort.X) == [titles.get("age") or titles["age_entry"], titles["sex"]]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error_death_date.xlsx", "#VALUE!, in 9 rows.*skip_invalid=True, missing="),
        ("open/sampling_flag_as_status.csv", "one of: event='gc01', event='observed'"),
        ("open/true_time_not_offered.csv", "event='moved'"),
        ("spanish_repeated_id.csv", "30 subjects in 38 rows.*label=False"),
        ("status_of_dropped_time.csv", '"rel" with "rel.s", "srv" with "srv.s".*time=.srv'),
    ],
)
def test_questions(name, message):
    with pytest.raises(ValueError, match=message):
        read_noting(case(name).read_bytes())


def test_months_among_days_are_converted():
    frame = pd.read_csv(case("mixed_avalu.csv"))
    days = frame["AVAL"] * frame["AVALU"].map({"DAYS": 1, "MONTHS": 365.25 / 12})
    assert read_noting(frame)[0].y["time"] == pytest.approx(days.to_numpy())


@pytest.mark.parametrize("name", ["redcap_events.csv", "redcap_repeat.csv"])
def test_redcap_records_keep_their_identifiers(name):
    assert read_noting(case(name).read_bytes())[0].labels == tuple(map(str, range(1, 41)))
