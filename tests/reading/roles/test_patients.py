import datetime

import numpy as np
import pandas as pd
import pytest
from reading.made_up import read, read_noting, trial_table

DIED = (trial_table()["status"] == "Dead").to_numpy()


def coded(name, event, censored):
    return trial_table().drop(columns="status").assign(**{name: np.where(DIED, event, censored)})


@pytest.mark.parametrize(
    "coding",
    [
        *(("status", 1, 0), ("event", "yes", "no"), ("dead", True, False), ("alive", 0, 1)),
        *(("CNSR", 0, 1), ("censored", "no", "yes"), ("Status (0=dead, 1=alive)", 0, 1)),
        *(("OS_STATUS", "1:DECEASED", "0:LIVING"), ("how it ended", "Died", "Survived")),
        *(("status", "Relapse", "No relapse"), ("status", "Deceased", "Not deceased")),
    ],
    ids=str,
)
def test_a_coding_with_one_meaning_is_inferred(coding):
    np.testing.assert_array_equal(read(coded(*coding)).y["event"], DIED)


@pytest.mark.parametrize(
    "coding",
    [
        *(("status", 2, 1), ("status", 1, 2), ("cens", 1, 0), ("censor", 0, 1)),
        *(("vital status", 0, 1), ("survival", 0, 1), ("status", "D", "A"), ("status", "1", "")),
        *(("Status (0=dead)", 0, 1), ("cens", True, False)),
    ],
    ids=str,
)
def test_an_ambiguous_coding_is_an_error_that_lists_the_choices(coding):
    frame, value = coded(*coding), coding[1]
    with pytest.raises(ValueError, match=rf"event_values=\['{value}'\]"):
        read(frame)
    np.testing.assert_array_equal(read(frame, event_values=[value]).y["event"], DIED)


def test_a_competing_event_is_asked_about_and_explained():
    frame = trial_table().assign(status=["Dead", "Alive", "Transplant"] * 20)
    with pytest.raises(ValueError, match="Transplant"):
        read(frame)
    cohort, notes = read_noting(frame, event_values="dead")
    assert cohort.y["event"].tolist() == [True, False, False] * 20
    assert "competing event" in notes
    assert read(frame, event_values=["Dead", "Transplant"]).y["event"].sum() == 40


def test_an_event_value_against_the_usual_meaning_is_obeyed_with_a_warning():
    cohort, notes = read_noting(trial_table(), event_values=["Alive"])
    np.testing.assert_array_equal(cohort.y["event"], ~DIED)
    assert 'usually "Dead"' in notes


def test_each_time_goes_with_its_own_status():
    frame = trial_table().rename(columns={"months": "OS_MONTHS", "status": "OS_STATUS"})
    frame = frame.assign(PFS_MONTHS=np.arange(60) % 17 + 1, PFS_STATUS=[1, 0] * 30)
    assert read(frame).y["time"].tolist() == frame["OS_MONTHS"].tolist()
    for options in ({"time": "pfs_months"}, {"event": "PFS_STATUS"}):
        cohort = read(frame, **options)
        assert cohort.y.tolist() == list(zip(frame["PFS_STATUS"], frame["PFS_MONTHS"], strict=True))
        assert list(cohort.X) == list(trial_table())[3:]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"time": np.arange(60) % 13}, {}, "time='months', time='time'"),
        ({"event": [0, 1] * 30}, {}, "event='status', event='event'"),
        ({}, {"time": "weeks"}, 'no column "weeks". The columns are "id", "months"'),
        ({}, {"time": "centre"}, '"centre" holds text'),
        ({}, {"event": "platelets"}, "too many for a status"),
        ({}, {"event": "months", "time": "months"}, "both the time and the status"),
        ({}, {"event_values": ["Died"]}, 'no value "Died"'),
        ({}, {"closing_date": "2020-01-01"}, "needs start and end dates"),
        ({}, {"time_unit": "furlongs"}, "not a unit of time"),
        ({"status": "Alive"}, {}, "no events"),
        ({"months": 0}, {}, "Every follow-up time is 0"),
    ],
)
def test_what_cannot_be_settled_is_named(change, options, message):
    with pytest.raises(ValueError, match=message):
        read(trial_table().assign(**change), **options)


def test_rows_without_a_time_or_status_are_left_out_and_listed():
    frame = trial_table()
    frame.loc[1, "months"], frame.loc[[4, 6], "status"] = np.nan, ["Unknown", None]
    cohort, notes = read_noting(frame, label=False)
    assert cohort.labels[:5] == ("1", "3", "4", "6", "8")
    assert cohort.y["time"].tolist() == frame["months"].drop([1, 4, 6]).tolist()
    assert "no status in 2 rows (rows 6, 8)" in notes
    assert "no time in 1 row (row 3)" in notes


@pytest.mark.parametrize(("value", "cause"), [(-3, "negative"), (">60", '">60"'), ("inf", "inf")])
def test_a_wrong_time_stops_the_reading_until_the_row_is_given_up(value, cause):
    frame = trial_table().astype({"months": object})
    frame.loc[3, "months"] = value
    with pytest.raises(ValueError, match=rf'"months" has .*{cause}.*\(row 5\)'):
        read(frame)
    assert read(frame, skip_invalid=True).labels == tuple(frame["id"].drop(3))


def test_one_column_for_the_dead_and_another_for_the_rest():
    frame = trial_table()
    time = frame.pop("months")
    frame["days_to_death"] = time.where(DIED)
    with pytest.raises(ValueError, match="rows without the event have no time"):
        read(frame)
    # Some of the dead also have an earlier last contact.
    frame["days_to_last_follow_up"] = time.where(~DIED, (time / 2).where(frame["age"] > 70))
    cohort = read(frame)
    assert cohort.y.tolist() == list(zip(DIED, time, strict=True))
    assert cohort.time_unit == "days"


REGISTRY = """onset,died,age
2020-01-01,2020-01-11,50
2020-01-01,,61
2020-12-01,2021-03-01,72
2020-12-30,2020-12-31,43
2021-02-01,,54
2020-05-05,unknown,65
"""


def test_a_closing_date_censors_the_living_and_later_deaths():
    with pytest.raises(ValueError, match="closing_date"):
        read(REGISTRY)
    with pytest.raises(ValueError, match="year first"):
        read(REGISTRY, closing_date="01/12/2020")
    cohort, notes = read_noting(REGISTRY, closing_date=datetime.date(2020, 12, 31))
    assert cohort.y.tolist() == [(True, 10), (False, 365), (False, 30), (True, 1)]
    assert "a start after the closing date in 1 row (row 6)" in notes
    assert "no time in 1 row (row 7)" in notes
    weekly = read(REGISTRY, closing_date="2020-12-31", time_unit="weeks")
    np.testing.assert_allclose(weekly.y["time"] * 7, cohort.y["time"])


def test_rows_that_agree_on_follow_up_are_merged():
    first = trial_table().assign(therapy="drug", age=np.nan)
    cohort, notes = read_noting(pd.concat([first, trial_table().assign(therapy="radiation")]))
    assert cohort.labels == tuple(first["id"])
    assert cohort.X["age"].tolist() == trial_table()["age"].tolist()
    assert "therapy" not in cohort.X
    assert "120 rows were merged into 60" in notes


def test_rows_that_disagree_need_a_choice_of_kind():
    frame = pd.concat([trial_table().assign(kind="a", months=1), trial_table().assign(kind="b")])
    with pytest.raises(ValueError, match=r"keep={'kind': 'a'}, keep={'kind': 'b'}"):
        read(frame)
    assert read(frame, keep={"kind": "b"}).y["time"].tolist() == trial_table()["months"].tolist()


def test_a_reused_label_is_a_question():
    frame = trial_table().replace({"P007": "P003"})
    with pytest.raises(ValueError, match=r'"P003", in rows 5, 9.*label=False'):
        read(frame)
    assert len(read(frame, label=False).y) == 60


def test_copied_rows_are_pointed_out_even_with_no_label():
    frame = trial_table().drop(columns="id")
    assert "60 rows are exact copies" in read_noting(pd.concat([frame, frame]))[1]
    assert read_noting(frame)[1] == ""


def test_delayed_entry_is_not_taken_for_follow_up_from_zero():
    text = "entry,exit,event,x\n60,65,0,1\n71,72,1,2\n55,64,1,3\n"
    with pytest.raises(ValueError, match="delayed entry"):
        read(text, time="exit")
    assert read(text, time="exit", start="entry").y["time"].tolist() == [5, 1, 9]
