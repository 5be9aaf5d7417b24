"""The cohort's own curves, with competing events and delayed entry: on paper, and against R."""

import numpy as np
import pytest
from cohorts import shared_table
from sksurv.nonparametric import cumulative_incidence_competing_risks, kaplan_meier_estimator

from survband_core.cohort import outcome_array
from survband_core.readouts import aalen_johansen, at_risk_table, kaplan_meier

# Time:     1  2  2  2  3  4  4  5
# At risk:  8  7        4  3     1
CAUSES = outcome_array([1, 1, 2, 0, 2, 1, 0, 0], [1, 2, 2, 2, 3, 4, 4, 5])
# Whoever enters at 2 is not at risk at 2, and the last row never is.
# At risk: 3 at time 2, where two die; 3 at time 3; 3 at time 5, where one dies; 1 at time 6.
LATE = outcome_array([1, 1, 0, 1, 0, 1, 1], [2, 2, 3, 5, 5, 6, 4])
ENTRY = [0, 1, 0, 2, 2, 3, 4]


def test_competing_events_on_paper():
    times = [0.5, 1, 2, 3, 4, 9]
    free = [1, 7 / 8, 5 / 8, 15 / 32, 10 / 32, 10 / 32]
    first = [0, 1 / 8, 2 / 8, 2 / 8, 13 / 32, 13 / 32]
    second = [0, 0, 1 / 8, 9 / 32, 9 / 32, 9 / 32]
    np.testing.assert_allclose(kaplan_meier(CAUSES, times=times)[1], free)
    np.testing.assert_allclose(aalen_johansen(CAUSES, 1, times=times)[1], first)
    np.testing.assert_allclose(aalen_johansen(CAUSES, 2, times=times)[1], second)


def test_a_later_start_on_paper():
    """The events at the starting time itself are over."""
    times, first = aalen_johansen(CAUSES, 1, start=2)
    assert times.tolist() == [2, 3, 4, 5]
    np.testing.assert_allclose(first, [0, 0, 1 / 4, 1 / 4])
    np.testing.assert_allclose(kaplan_meier(CAUSES, start=2)[1], [1, 3 / 4, 1 / 2, 1 / 2])
    assert [each.tolist() for each in kaplan_meier(CAUSES, start=7)] == [[7], [1]]


def test_delayed_entry_on_paper():
    times, survival = kaplan_meier(LATE, ENTRY)
    assert times.tolist() == [0, 2, 3, 5, 6]
    np.testing.assert_allclose(survival, [1, 1 / 3, 1 / 3, 2 / 9, 0])
    np.testing.assert_allclose(kaplan_meier(LATE, ENTRY, start=2, times=5)[1], 2 / 3)
    table = at_risk_table(LATE, [0, 2, 3, 5, 6, 7], ENTRY)
    assert table["at_risk"].tolist() == [2, 3, 3, 3, 1, 0]
    assert table["yet_to_enter"].tolist() == [4, 3, 1, 0, 0, 0]
    assert table["events"].tolist() == [0, 0, 2, 2, 3, 4]
    assert (table.drop(columns="time").sum(axis=1) == 6).all()


def test_both_on_paper():
    y = outcome_array([1, 2, 0, 2, 0, 1, 1], LATE["time"])
    np.testing.assert_allclose(aalen_johansen(y, 1, ENTRY)[1], [0, 1 / 3, 1 / 3, 1 / 3, 5 / 9])
    np.testing.assert_allclose(aalen_johansen(y, 2, ENTRY)[1], [0, 1 / 3, 1 / 3, 4 / 9, 4 / 9])


def test_against_scikit_survival():
    rng = np.random.default_rng(0)
    code, entry = rng.integers(0, 4, 300), rng.integers(0, 5, 300)
    y = outcome_array(code, entry + rng.integers(1, 20, 300))
    times, incidences = cumulative_incidence_competing_risks(code, y["time"])
    for cause in (1, 2, 3):
        np.testing.assert_allclose(aalen_johansen(y, cause, times=times)[1], incidences[cause])
    times, survival = kaplan_meier_estimator(code > 0, y["time"], time_enter=entry)
    np.testing.assert_allclose(kaplan_meier(y, entry, times=times)[1], survival)


def assert_as_in_r(found, expected):
    np.testing.assert_allclose(found[1], expected, atol=1e-8, rtol=0)


def test_mgus2_as_in_r():
    table, times = shared_table("mgus2.csv"), [120, 240]
    y = outcome_array(np.where(table["pstat"] == 1, 1, 2 * table["death"]), table["ptime"])
    assert_as_in_r(aalen_johansen(y, 1, times=times), [0.063722168, 0.099813716])
    assert_as_in_r(aalen_johansen(y, 2, times=times), [0.531817704, 0.724027976])


def test_pbc_as_in_r():
    table, times = shared_table("pbc.csv"), [1826, 3652]
    y = outcome_array(table["status"], table["time"])
    assert_as_in_r(aalen_johansen(y, 1, times=times), [0.044573926, 0.083829769])
    assert_as_in_r(aalen_johansen(y, 2, times=times), [0.291714830, 0.526953779])


@pytest.mark.parametrize(
    ("name", "entry", "time", "times", "expected"),
    [
        ("myeloma.csv", "entry", "futime", [365, 1826], [0.701959699, 0.215647690]),
        ("channing.csv", "ageentry", "age", [960, 1080], [0.565869628, 0.217987869]),
    ],
)
def test_delayed_entry_as_in_r(name, entry, time, times, expected):
    table = shared_table(name)
    y = outcome_array(table["death"], table[time])
    assert_as_in_r(kaplan_meier(y, table[entry], times=times), expected)
