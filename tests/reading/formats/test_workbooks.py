"""Merged cells, stacked names, errors and durations. files/README.md says who wrote the files."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from reading.made_up import read, read_noting

from survband_core.reading import read_table
from survband_core.reading.formats.workbook.book import Book

pytestmark = pytest.mark.usefixtures("in_process")

FILES = Path(__file__).with_name("files")
HOURS = [205, 7, 946, 30, 2, 1500]
each_format = pytest.mark.parametrize("name", ["ward.xlsx", "ward.xls", "ward.ods"])


def workbook(rows, merged=(), **cells):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    for span in merged:
        book.active.merge_cells(span)
    book.save(buffer)
    return buffer.getvalue()


@each_format
def test_stacked_names_merged_cells_durations_and_percentages(name):
    cohort, notes = read_noting((FILES / name).read_bytes(), sheet="Stacked")
    assert (cohort.y["time"].tolist(), cohort.time_unit) == (HOURS, "hours")
    assert cohort.y["event"].tolist() == [True, False, True, True, False, True]
    assert list(cohort.X) == ["Arm", "EF", "Age"]
    assert cohort.X["Arm"].tolist() == ["Control"] * 3 + ["Drug"] * 3
    assert cohort.X["EF"].tolist() == [46, 57, 61, 38, 7, 52]
    assert "joined from rows 2 to 3" in notes


@each_format
def test_errors_are_a_question_in_an_outcome_and_a_note_elsewhere(name):
    data = (FILES / name).read_bytes()
    with pytest.raises(ValueError, match=r"date of death.*rows 4, 7"):
        read(data, sheet="Errors")
    cohort, notes = read_noting(data, sheet="Errors", skip_invalid=True)
    assert cohort.y.tolist() == [(True, 205), (False, 7), (True, 30), (False, 2)]
    assert '"age" has 1 cell with an error such as #VALUE! in place of a value (row 2)' in notes
    alive = read(data, sheet="Errors", missing=["#DIV/0!", "#N/A"])
    assert (len(alive.y), alive.n_events) == (6, 2)


@each_format
def test_a_duration_shown_as_a_time_of_day(name):
    assert read((FILES / name).read_bytes(), sheet="Clock").y["time"].tolist() == HOURS


def test_a_binary_workbook_from_excel():
    table = read_table((FILES / "testmultiindex.xlsb").read_bytes(), sheet="mi_index_name")
    assert table["ilvl1"].cells.to_pylist() == ["foo", "foo", "bar", "bar"]
    assert table["b"].numbers.tolist() == [2.5, 3.5, 4.5, 5.5]
    assert table["c"].dates[0] == np.datetime64("2015-01-01")
    assert Book((FILES / "test3.xlsb").read_bytes()).marks("Sheet1").errors == {(1, 0): "#N/A"}


def test_a_far_cell_counts_only_against_its_own_sheet():
    data = (FILES / "stray.ods").read_bytes()
    assert read(data).y["time"].tolist() == HOURS
    with pytest.raises(ValueError, match=r'"Notes".*XFD1048576.*stray entry'):
        read(data, sheet="Notes")


ROWS = [("time", "status", "age"), (5, 1, 60), (8, 0, 71), (2, 1, 55), (9, 1, 48)]


def test_a_table_with_a_far_cell_is_not_passed_over_for_another():
    book, buffer = openpyxl.load_workbook(io.BytesIO(workbook(ROWS))), io.BytesIO()
    book.copy_worksheet(book.active)["BZ900000"] = "x"
    book.save(buffer)
    with pytest.raises(ValueError, match="several tables"):
        read(buffer.getvalue())


def test_a_formula_without_its_result_is_an_error():
    with pytest.raises(ValueError, match=r'"status".*row 4'):
        read(workbook(ROWS, B4="=2-1"))


def test_rows_that_share_a_merged_time_are_one_patient():
    rows = [ROWS[0], *(row for row in ROWS[1:] for _ in range(2))]
    merged = [f"{column}{row}:{column}{row + 1}" for column in "AB" for row in (2, 4, 6, 8)]
    assert read(workbook(rows, merged)).y["time"].tolist() == [5, 8, 2, 9]


BODY = "a,60,5,1,3,1\nb,71,8,0,8,0\nc,55,2,1,1,1\nd,48,9,1,9,0\n"


@pytest.mark.parametrize(
    "top",
    [
        "id,age,OS,,PFS,\n,,time,event,time,event\n",
        ",,OS,,PFS,\nid,age,time,event,time,event\n",
        "id,age,OS,OS,PFS,PFS\n,,time,event,time,event\n",
        "Trial\nid,age,OS,,PFS,\n,,time,event,time,event\n,years,days,,days,\n",
    ],
)
def test_stacked_names_in_text(top):
    table = read_table((top + BODY).encode())
    assert list(table.columns) == ["id", "age", "OS time", "OS event", "PFS time", "PFS event"]
    assert table.row_numbers.tolist() == list(np.arange(1, 5) + top.count("\n"))
