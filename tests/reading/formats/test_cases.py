"""The inputs in ../shared/cases whose right reading the file itself declares."""

import numpy as np
import pytest
from reading.made_up import read, read_noting
from shared_files import shared

pytestmark = pytest.mark.usefixtures("in_process")


def case(name):
    return shared(name, "cases").read_bytes()


def counts(cohort):
    return len(cohort.y), cohort.n_events


@pytest.mark.parametrize(
    ("name", "row", "time", "unit"),
    [
        ("stata_fmt_mixed.dta", 0, 205, "days"),
        ("duration_hours.xlsx", 0, 205, "hours"),
        ("difftime_secs_named_days.rds", 1, 309, "days"),
        ("dtime.sav", 0, 205, "hours"),
        ("lubri_period.rds", 0, 323, "days"),
        ("posixct_tz.rds", 1, 170, "days"),
        ("integer64.rds", 0, 235, None),
    ],
)
def test_times(name, row, time, unit):
    cohort = read(case(name))
    assert (cohort.y["time"][row], cohort.time_unit) == (time, unit)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("surv_only.rds", (60, 39)),
        ("labelled_spss.rds", (52, 40)),
        ("id_merged_cells.xlsx", (12, 3)),
        ("two_row_header.xlsx", (40, 22)),
        ("stray_other_sheet.xlsx", (49, 25)),
    ],
)
def test_subjects_and_events(name, expected):
    assert counts(read(case(name))) == expected


def test_a_variable_label_gives_the_event_and_the_unit():
    cohort = read(case("label_attr_via_haven.rds"))
    assert (cohort.n_events, cohort.time_unit) == (19, "months")


@pytest.mark.parametrize(
    ("name", "column", "code", "label"),
    [
        ("labelled_spss.rds", "bmi", 888, "Refused"),
        ("spss_labelled_99.sav", "size", 99, "Not measured"),
        ("refused.dta", "age", -7, "Don't know"),
    ],
)
def test_codes_for_no_value_are_gaps_with_a_note(name, column, code, label):
    cohort, notes = read_noting(case(name))
    assert code not in cohort.X[column].tolist() and 888 not in cohort.y["time"]
    assert f'"{column}" has {code} ("{label}")' in notes


@pytest.mark.parametrize(
    ("name", "column", "levels"),
    [
        ("factor_codes.rds", "site", {"101", "205", "317", "422"}),
        ("cat.parquet", "site", {"101", "205", "317"}),
        ("nominal.sav", "site", {"1", "2", "3", "4"}),
        ("labelled_chr.rds", "sex", {"Female", "Male"}),
        ("number_like_codes.csv", "cluster", {"4ER+", "4ER-", "10", *"1235789"}),
        ("merged.xlsx", "arm", {"Control", "Low dose", "High dose"}),
    ],
)
def test_categories_without_gaps(name, column, levels):
    assert set(read(case(name)).X[column]) == levels


def test_long_integers_keep_their_gaps():
    assert read(case("integer64.rds")).X["platelets"].isna().sum() == 3


def test_a_list_of_frames_is_a_question():
    with pytest.raises(ValueError, match="sheet='patients', sheet='labs'"):
        read(case("list_of_frames.rda"))
    assert counts(read(case("list_of_frames.rda"), sheet="patients")) == (40, 22)


def test_percentages_are_on_one_scale():
    np.testing.assert_array_equal(read(case("percent_mixed.xlsx")).X["ef"][:4], [57, 59, 37, 46])


def test_errors_for_dates_of_death_are_a_question():
    with pytest.raises(ValueError, match=r"9 rows.*rows 2, 3, 4, 5, 6, 8.*skip_invalid"):
        read(case("error_death_date.xlsx"))
    assert counts(read(case("error_death_date.xlsx"), skip_invalid=True)) == (51, 24)


def test_a_stray_cell_is_the_cause_for_its_own_sheet():
    with pytest.raises(ValueError, match=r'"notes".*XFD1048576.*stray entry'):
        read(case("stray_other_sheet.xlsx"), sheet="notes")
