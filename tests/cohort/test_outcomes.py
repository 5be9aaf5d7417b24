"""Event codes, times of entry, and where a curve starts."""

import numpy as np
import pandas as pd
import pytest
from cohorts import shared_table

from survband_core import Cohort
from survband_core.cohort import check_outcomes, outcome_array, usual_start

Y = outcome_array([0, 1, 2, 1], [4, 3, 0.3, 5])


def test_only_competing_events_are_held_as_codes():
    assert Y["event"].tolist() == [0, 1, 2, 1]
    assert outcome_array([0, 1], [1, 2])["event"].dtype == bool


def test_entry_that_differs_from_exit_by_rounding_is_no_time_at_risk():
    outcomes = check_outcomes(Y, pd.Series([0, 3, 0.1 + 0.2, 1], dtype="Float64"))
    assert outcomes.ever_at_risk.tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ([5, 0, 1, 0], r"2 impossible entry times \(rows 1, 3\)\. Entry cannot come after exit"),
        ([0, None, 0, 0], r"1 missing entry time \(row 2\)"),
        ([0, 0, -1, 0], "1 negative entry time"),
        ([0, 0, np.inf, 0], "1 infinite entry time"),
        ([0, 0, 0], "each of the 4 rows"),
        (0, "each of the 4 rows"),
        (list("abcd"), "a number for each subject"),
        (pd.date_range("2020-01-01", periods=4), "a number for each subject"),
    ],
)
def test_entry_that_cannot_be_used(entry, message):
    with pytest.raises(ValueError, match=message):
        check_outcomes(Y, entry)


def test_codes_that_cannot_be_used():
    with pytest.raises(ValueError, match=r"1 negative event code \(row 2\)"):
        check_outcomes(outcome_array([2, -1], [1, 2]))
    with pytest.raises(ValueError, match=r"49 kinds of event.*put the event first"):
        check_outcomes(outcome_array(np.arange(50), np.arange(50) % 2))


def test_taking_rows_keeps_their_entry():
    X = pd.DataFrame({"x": [1, 2, 3, 4]})
    cohort = Cohort(X, Y, tuple("abcd"), "four", entry=np.array([1, 2, 0, 3]), causes=("p", "q"))
    part = cohort.take(np.array([False, True, True, False]))
    assert (part.labels, part.entry.tolist(), part.X["x"].tolist()) == (("b", "c"), [2, 0], [2, 3])
    assert (part.causes, part.n_events, cohort.n_events) == (("p", "q"), 2, 3)


def start_of(entry, origin=0.0):
    """Those of a cohort with a hazard of one who are still there to enter."""
    time = origin + np.random.default_rng(0).exponential(size=len(entry))
    seen = time > entry
    return usual_start(check_outcomes(outcome_array(seen[seen], time[seen]), entry[seen]))


def test_a_curve_starts_later_only_where_it_must():
    spread = np.random.default_rng(1).random(1500)
    assert start_of(np.where(spread < 0.3, 0, spread)) == 0
    assert start_of(spread) == 0  # few are at risk for only a moment
    assert 0.05 < start_of(0.05 + spread) <= 0.2  # nobody is, at first
    assert 60 < start_of(60 + spread, 60) <= 60.2
    assert 60 < start_of(np.append(np.zeros(3), 60 + spread), 60) <= 60.2
    assert usual_start(check_outcomes(Y)) == 0


def test_a_death_among_the_first_few_does_not_sink_the_curve():
    entry = np.arange(1000) / 1000
    time = entry + 0.05 + np.random.default_rng(0).exponential(size=1000)
    assert usual_start(check_outcomes(outcome_array(time > 0, time), entry)) == 0
    time[0] = 0.0005
    assert usual_start(check_outcomes(outcome_array(time > 0, time), entry)) == 0.1


def test_real_cohorts_starts():
    homes, clinic = shared_table("channing.csv"), shared_table("myeloma.csv")
    y = outcome_array(homes["death"], homes["age"] / 12)
    followed = [((homes["ageentry"] <= 12 * x) & (12 * x < homes["age"])).sum() for x in range(99)]
    first_age = np.argmax(np.array(followed) >= 1.5 * np.sqrt(458))
    assert usual_start(check_outcomes(y, homes["ageentry"] / 12)) == first_age == 68
    y = outcome_array(clinic["death"], clinic["futime"])
    assert usual_start(check_outcomes(y, clinic["entry"])) == 0
