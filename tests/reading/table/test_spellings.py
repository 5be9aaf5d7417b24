"""Durations, zones, percentages and codes, as text files spell them."""

import numpy as np
import pandas as pd
import pytest
from reading.made_up import csv

from survband_core.reading import read_table


def column(values, name="x"):
    table = read_table(csv(pd.DataFrame({"n": range(len(values)), name: values})).encode())
    return table[name], " ".join(table.notes)


@pytest.mark.parametrize(
    ("name", "values", "numbers", "unit"),
    [
        ("x", ["205:00:00", "7:30:00", "0"], [205, 7.5, 0], "hours"),
        ("hours", ["20:15", "7:30"], [20.25, 7.5], "hours"),
        ("x", ["8 days 00:00:00", "1 day, 0:00:00"], [8, 1], "days"),
        ("weeks", ["P14D", "PT84H"], [2, 0.5], "weeks"),
    ],
)
def test_spelled_durations(name, values, numbers, unit):
    found, _ = column(values, name)
    assert (found.numbers.tolist(), found.unit) == (numbers, unit)


@pytest.mark.parametrize("values", [["08:30:00", "17:15:00"], ["45:30", "12:10"], ["P", "PT"]])
def test_what_may_be_no_duration_stays_text(values):
    assert column(values)[0].kind == "text"


@pytest.mark.parametrize(
    "values",
    [
        ["2020-01-01T00:00:00+01:00", "2020-07-01T00:00:00+02:00"],
        ["2020-01-01T05:00:00Z", "2020-07-01T04:00:00Z"],
        ["2020-01-01 00:00:00Z", "2020-06-30 23:00:00Z"],
        ["2020-01-01 00:00:00 CET", "2020-07-01 00:00:00 CEST"],
    ],
)
def test_midnights_in_any_zone_are_whole_days(values):
    assert column(values)[0].dates.astype(str).tolist() == [
        "2020-01-01T00:00:00",
        "2020-07-01T00:00:00",
    ]


@pytest.mark.parametrize(
    ("values", "numbers", "note"),
    [
        (["57%", "0.46", "61%", "0.07", "38"], [57, 46, 61, 7, 38], "fraction: 46%"),
        (["0.5%", "0.8", "1.2%", "2"], [0.5, 0.8, 1.2, 2], ""),
        (["1%", "1.5%", "0.5", "40%", "60%", "80%"], [1, 1.5, 0.5, 40, 60, 80], "left as they are"),
        (["0.57", "0.46"], [0.57, 0.46], ""),
    ],
)
def test_percentages_beside_fractions(values, numbers, note):
    found, notes = column(values)
    assert found.numbers.tolist() == numbers
    assert note in notes and bool(note) == bool(notes)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([*range(1, 10), *range(1, 10), "4a", "4b"], "text"),
        ([*range(401, 431), "V45.1", "E880", "V10", "E849"], "text"),
        ([*range(2, 10), *range(2, 10), "3+4", "4+3"], "text"),
        ([*range(50, 70), "70kg", "81kg", "66kg"], "number"),
        ([*range(1, 10), *range(1, 10), "1O"], "number"),
    ],
)
def test_codes_that_look_like_numbers(values, kind):
    assert column(values)[0].kind == kind


@pytest.mark.parametrize("error", ["#WERT!", "#¡VALOR!", "Err:502", "########"])
def test_errors_in_other_languages(error):
    found, notes = column([1.5, error, 2.5, "#NV"])
    assert np.flatnonzero(found.errors).tolist() == [1]
    assert "(row 3)" in notes
