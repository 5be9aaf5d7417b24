import numpy as np
import pandas as pd
import pytest
from reading.made_up import csv, read, read_noting, trial_table


def with_column(values):
    return trial_table().assign(x=np.resize(np.array(values, dtype=object), 60))


def test_a_number_that_could_be_a_thousand_or_a_fraction_is_a_question():
    text = 'time,status,x\n5,1,"1,234"\n7,0,"2,500"\n9,1,"3,125"\n'
    with pytest.raises(ValueError, match=r'"1,234" could be 1234.*decimal=\'.\', decimal=\',\''):
        read(text)
    assert read(text, decimal=".").X["x"].tolist() == [1234, 2500, 3125]
    assert read(text, decimal=",").X["x"].tolist() == [1.234, 2.5, 3.125]


def test_another_column_can_prove_the_decimal_mark():
    assert read("time;status;x\n5,5;1;1,234\n7;0;2,500\n").X["x"].tolist() == [1.234, 2.5]


def test_limits_of_detection_are_pointed_out_and_stay_numeric():
    frame = with_column(np.arange(60) / 8 + 0.5)
    frame.loc[[0, 4], "x"], frame.loc[7, "x"] = "<0.1", "haemolysed"
    cohort, notes = read_noting(frame)
    np.testing.assert_array_equal(cohort.X["x"][[0, 1, 4, 7]], [0.1, 0.625, 0.1, np.nan])
    assert '"<0.1" (rows 2, 6)' in notes
    assert '"haemolysed" (row 9)' in notes
    assert read(frame, types={"x": "categorical"}).X["x"][0] == "<0.1"


@pytest.mark.parametrize(
    "levels", [["None", "Mild"], ["-", "+"], ["AA", "Aa", "aa"], ["Unknown", "Yes"], ["<65", "65+"]]
)
def test_real_levels_are_neither_swallowed_nor_merged(levels):
    frame = with_column(levels)
    assert read(frame).X["x"].tolist() == frame["x"].tolist()


def test_a_code_for_missing_is_pointed_out_and_removed_only_on_request():
    frame = trial_table()
    frame.loc[2, "age"] = 999
    cohort, notes = read_noting(frame)
    assert cohort.X["age"][2] == 999
    assert '"age" has 999 in 1 row' in notes
    assert np.isnan(read(frame, missing=[999]).X["age"][2])


def test_mixed_units_are_not_stripped():
    with pytest.raises(ValueError, match="numbers in one unit"):
        read(trial_table().assign(months=["3 months", "2 years"] * 30))


def dated(spell, starts=("2019-01-25", "2020-03-04", "2018-12-31")):
    start = pd.to_datetime(list(starts))
    end = start + pd.to_timedelta([1, 31, 366], "D")
    dates = {"date of entry": map(spell, start), "date of last contact": map(spell, end)}
    return csv(pd.DataFrame({**dates, "died": [1, 0, 1], "age": [50, 60, 70]}))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%m/%d/%y", "%d %b %Y"),
        *("%d-%b-%y", "%B %d, %Y", "%d%b%Y", "%Y%m%d", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %I:%M %p"),
    ],
)
def test_dates_in_their_usual_spellings(spelling):
    assert read(dated(lambda day: day.strftime(spelling))).y["time"].tolist() == [1, 31, 366]


def test_a_spreadsheets_day_numbers_are_dates():
    cohort, notes = read_noting(dated(lambda day: (day - pd.Timestamp("1899-12-30")).days))
    assert cohort.y["time"].tolist() == [1, 31, 366]
    assert "43490 is 2019-01-25" in notes


def test_dates_that_fit_either_order_are_a_question():
    text = dated(lambda day: day.strftime("%d/%m/%Y"), ("2020-04-03", "2020-03-04", "2018-01-02"))
    with pytest.raises(ValueError, match="date_order='dmy', date_order='mdy'"):
        read(text)
    assert read(text, date_order="dmy").y["time"].tolist() == [1, 31, 366]
    assert read(text, date_order="mdy").y["time"].tolist() == [31, 1, 393]


def test_a_doubtful_column_that_is_not_used_holds_nobody_up():
    assert "x" not in read(with_column(["03/04/2020", "05/06/2020"])).X
