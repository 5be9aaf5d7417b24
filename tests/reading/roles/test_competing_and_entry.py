"""Competing events and delayed entry, in each of the ways in which files hold them."""

import numpy as np
import pandas as pd
import pytest
from reading.made_up import csv, read, read_noting
from reading.roles.kinds import people
from shared_files import shared

from survband_core.messages import Question
from survband_core.reading import Roles, interpret, read_table
from survband_core.readouts import aalen_johansen, kaplan_meier

# Relapse first; death first; neither; both on one day; death after the last look for relapse.
PAIRS = pd.DataFrame(
    {
        "relapse_days": [10, 20, 30, 40, 50, 60],
        "relapse": [1, 0, 0, 1, 0, 1],
        "os_days": [15, 20, 30, 40, 55, 90],
        "death": [1, 1, 0, 1, 1, 0],
        "x": [3, 1, 4, 1, 5, 9],
    }
)
FIRST = {"time": "relapse_days", "event": "relapse", "competing_event": "death"}
WORKED = [(1, 10), (2, 20), (0, 30), (1, 40), (2, 55), (1, 60)]
STATUSES = pd.DataFrame(
    {
        "months": [1, 2, 3, 4, 5, 6],
        "status": ["Relapse", "Alive", "Dead", "Transplant", "Relapse", "Lost"],
        "x": [3, 1, 4, 1, 5, 9],
    }
)
LATE = pd.DataFrame(
    {"months": [12, 24, 36, 48], "died": [1, 0, 1, 1], "joined": [0, 6, 12, 24], "x": [3, 1, 4, 1]}
)


def days(numbers):
    return pd.Timestamp("2010-01-01") + pd.to_timedelta(numbers, "D")


def suggested(frame, **roles):
    """The options behind each suggestion's first choice."""
    found = interpret(read_table(csv(frame).encode()), Roles(**roles), "made up")
    return [next(iter(each.ways.values())) for each in found.patients.suggestions]


def test_each_status_is_the_event_a_competing_event_or_censored():
    cohort, notes = read_noting(
        STATUSES, event_values="relapse", competing_values=["Transplant", "dead"]
    )
    assert cohort.y["event"].tolist() == [1, 0, 3, 2, 1, 0]
    assert (cohort.causes, notes) == (("relapse", "transplant", "death"), "")


def test_without_the_new_options_the_other_statuses_stay_censored():
    cohort, notes = read_noting(STATUSES, event_values="Relapse")
    assert cohort.y["event"].tolist() == [True, False, False, False, True, False]
    assert "competing_values=['Dead', 'Transplant']" in notes


def test_two_pairs_of_columns_give_whichever_came_first():
    cohort, notes = read_noting(PAIRS, **FIRST)
    assert (cohort.y.tolist(), cohort.causes) == (WORKED, ("relapse", "death"))
    assert list(cohort.X) == ["x"]
    assert 'For 1 subject, follow-up in "relapse_days" ends before' in notes


def test_a_composite_event_is_either():
    cohort = read(PAIRS, **FIRST, composite=True)
    assert cohort.y.tolist() == [(code > 0, time) for code, time in WORKED]
    assert (cohort.is_plain, cohort.event_name) == (True, "relapse or death")


def test_the_second_time_may_be_in_another_unit_or_empty_without_its_event():
    frame = PAIRS.drop(columns="os_days").assign(
        os_weeks=(PAIRS["os_days"] / 7).where(PAIRS["death"] == 1)
    )
    cohort = read(frame, **FIRST, competing_time="os_weeks")
    assert cohort.y["event"].tolist() == [code for code, _ in WORKED]
    np.testing.assert_allclose(cohort.y["time"], [time for _, time in WORKED])


def test_each_event_may_be_a_date():
    frame = pd.DataFrame(
        {
            "diagnosis": days([0] * 6),
            "relapse date": days(PAIRS["relapse_days"].where(PAIRS["relapse"] == 1)),
            "death date": days(PAIRS["os_days"].where(PAIRS["death"] == 1)),
            "last contact": days([15, 20, 30, 40, np.nan, 90]),
            "x": PAIRS["x"],
        }
    )
    own = {"time": "relapse date", "event": "relapse date", "censored_time": "last contact"}
    assert read(frame, **own, competing_event="death date").y.tolist() == WORKED


def test_two_flags_may_share_one_time():
    frame = PAIRS.drop(columns="os_days").assign(death=[0, 1, 0, 0, 1, 0])
    cohort = read(frame, **FIRST, competing_time="relapse_days")
    assert cohort.y.tolist() == [*WORKED[:4], (2, 50), WORKED[5]]


def test_a_doubt_about_the_second_status_names_its_own_option():
    with pytest.raises(Question, match=r"For the competing event.*competing_values=\['2'\]"):
        read(PAIRS.assign(death=PAIRS["death"] + 1), **FIRST)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"competing_values": "Relapse"}, "both the event and a competing event"),
        ({"competing_values": "Stroke"}, 'no value "Stroke"'),
        ({"composite": True}, "competing_event="),
        ({"competing_values": "Dead", "event_names": ["a", "A"]}, "share a name"),
        ({"event_names": ["a", "b"]}, "2 names for 1 kind"),
    ],
)
def test_choices_that_cannot_be_met_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        read(STATUSES, event_values="Relapse", **options)


def test_events_without_a_name_are_called_by_their_code():
    coded = STATUSES.assign(status=[2, 0, 1, 1, 2, 0])
    options = {"event_values": 2, "competing_values": 1}
    assert read(coded, **options).causes == ("status 2", "status 1")
    assert read(coded, **options, event_names="death").causes == ("death", "status 1")


@pytest.mark.parametrize("final_first", [False, True])
def test_a_second_pair_is_suggested_from_its_values(final_first):
    frame, rng = people(), np.random.default_rng(5)
    early = rng.random(len(frame)) < 0.3
    frame = frame.assign(qa=frame["months"].where(~early, frame["months"] / 2), qb=early * 1)
    roles = {} if final_first else {"time": "qa", "event": "qb", "event_values": (1,)}
    (options,) = suggested(frame, **roles)
    cohort = read(frame, **roles | options)
    assert cohort.y["event"].tolist() == np.where(early, 1, 2 * frame["died"]).tolist()
    assert suggested(people()) == []


def test_entry_as_a_duration_in_any_unit():
    cohort = read(LATE, entry="joined")
    assert (cohort.entry.tolist(), list(cohort.X), cohort.by_age) == ([0, 6, 12, 24], ["x"], False)
    in_years = LATE.assign(joined=LATE["joined"] / 12).rename(columns={"joined": "entry_years"})
    np.testing.assert_allclose(read(in_years, entry="entry_years").entry, [0, 6, 12, 24])


@pytest.mark.parametrize("exit_as", ["months", "age at exit"])
def test_entry_as_an_age_makes_age_the_time_scale(exit_as):
    frame = LATE.drop(columns="joined").assign(age=[60, 11, 70, 80])
    if exit_as != "months":
        frame[exit_as] = frame["age"] + frame.pop("months") / 12
    cohort = read(frame, time=exit_as, entry="age")
    np.testing.assert_allclose(cohort.y["time"], [61, 13, 73, 84])
    assert (cohort.entry.tolist(), cohort.by_age) == ([60, 11, 70, 80], True)
    assert cohort.time_unit == "years"


def test_days_that_all_exceed_an_age_are_not_taken_for_ages():
    frame = pd.DataFrame({"time": [365.25, 730.5, 3652.5], "died": 1, "age": 60, "x": [1, 3, 2]})
    with pytest.raises(Question, match="time_unit='days'"):
        read(frame, entry="age")
    assert read(frame, entry="age", time_unit="days").y["time"].tolist() == [61, 62, 70]


@pytest.mark.parametrize("time", ["days", "last contact"])
def test_entry_as_a_date(time):
    frame = LATE.assign(joined=days([-3, 6, 12, 24]), diagnosis=days([0] * 4))
    months = frame.pop("months")
    frame[time] = months if time == "days" else days(months)
    cohort, notes = read_noting(frame, time=time, start="diagnosis", entry="joined")
    assert (cohort.entry.tolist(), cohort.y["time"].tolist()) == ([0, 6, 12, 24], [12, 24, 36, 48])
    assert "1 subject entered before the start" in notes


def test_dates_counted_from_birth_are_ages():
    frame = LATE.assign(joined=days([1461] * 4), birth=days([0] * 4), months=days([2922] * 4))
    cohort = read(frame, time="months", start="birth", entry="joined")
    assert (cohort.entry[0], cohort.y["time"][0], cohort.by_age) == (4, 8, True)


def test_no_time_at_risk_is_listed_and_left_out():
    cohort, notes = read_noting(LATE.assign(joined=[0, 24, 12, 24]), entry="joined")
    assert cohort.labels == ("1", "3", "4")
    assert "no time at risk, in 1 row (row 3): left out" in notes


@pytest.mark.parametrize(
    ("value", "what"), [(25, "entry after the exit"), (None, "no time of entry"), (-1, "negative")]
)
def test_an_impossible_entry_is_refused_with_its_row(value, what):
    frame = LATE.assign(joined=[0, value, 12, 24])
    with pytest.raises(Question, match=rf"{what}.*\(row 3\)"):
        read(frame, entry="joined")
    assert len(read(frame, entry="joined", skip_invalid=True).y) == 3


def test_entry_is_suggested_until_it_is_settled():
    frame = people()
    frame["zz"] = (frame["months"] * np.random.default_rng(4).random(len(frame)) * 0.9).round(2)
    assert suggested(frame) == [{"entry": "zz"}]
    assert suggested(frame, entry="zz") == suggested(frame, entry="") == []
    assert read(frame).entry is None


def test_mgus2_is_read_as_in_r():
    data = shared("mgus2.csv").read_bytes()
    (options,) = suggested(pd.read_csv(shared("mgus2.csv")))
    cohort = read(data, **options)
    assert np.bincount(cohort.y["event"]).tolist() == [409, 115, 860]
    assert list(cohort.X) == ["age", "sex", "dxyr", "hgb", "creat", "mspike"]
    found = aalen_johansen(cohort.y, 1, times=[120, 240])[1]
    np.testing.assert_allclose(found, [0.063722168, 0.099813716], atol=1e-6)


def test_channing_is_read_as_in_r():
    (options,) = suggested(pd.read_csv(shared("channing.csv")))
    cohort = read(shared("channing.csv").read_bytes(), **options)
    assert (len(cohort.y), cohort.n_events, list(cohort.X)) == (458, 176, ["gender"])
    found = kaplan_meier(cohort.y, cohort.entry, times=[960, 1080])[1]
    np.testing.assert_allclose(found, [0.565869628, 0.217987869], atol=1e-6)


def test_rotterdam_has_the_events_that_royston_and_altman_count():
    options = {"time": "rtime", "event": "recur", "competing_event": "death", "composite": True}
    cohort = read(shared("rotterdam.csv").read_bytes(), **options)
    assert (cohort.n_events, cohort.event_name) == (1713, "recurrence or death")
