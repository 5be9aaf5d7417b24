"""Workbooks (.xlsx, .xlsm, .xlsb, .xls and .ods): choosing the sheet, and spelling its cells."""

import datetime
import re
from collections import defaultdict
from itertools import islice
from typing import Any

import pyarrow as pa

from survband_core.messages import Refusal, quoted
from survband_core.reading.formats.detect import EXCEL
from survband_core.reading.formats.raw import RawTable, choose_sheet
from survband_core.reading.formats.workbook.book import Book
from survband_core.reading.formats.workbook.marks import Marks

_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_SMALLEST_TABLE = 9
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def read_excel(data: bytes, wanted: str | None) -> RawTable:
    book = Book(data)
    tables = []
    if wanted is None and len(book.names) > 1:
        tables = [name for name in book.visible if _holds_data(book, name)]
    name = choose_sheet(wanted, book.names, tables)

    sheet, marks = book.sheet(name), book.marks(name)
    if sheet.start is None:
        raise Refusal(f"Sheet {quoted(name)} is empty. Choose a sheet or a file with a table.")
    # The empty rows above the table stay, so that a row's number is the one that Excel shows.
    top, left = sheet.start
    columns = [[*[""] * top, *column] for column in zip(*sheet.to_python(), strict=True)]
    _restore(columns, left, marks)
    cells = [pa.array(map(_text, _with_durations(column)), pa.string()) for column in columns]
    spans = [[*first, *last] for first, last in sheet.merged_cell_ranges or []] or marks.merged
    merged = [
        [row, column - left, last_row, last_column - left]
        for row, column, last_row, last_column in spans
        if 0 <= column - left < len(cells) and row < len(cells[0])
    ]
    notes = [f"Sheet {quoted(name)} was read."] if wanted is None and len(book.names) > 1 else []
    if marks.failed:
        notes.append(
            "This workbook could not be searched for errors such as #VALUE!, so any were read as "
            "gaps. If it has some, save it again as .xlsx."
        )
    return RawTable(EXCEL, cells, sheet=name, sheets=book.names, notes=notes, merged=merged)


def _holds_data(book: Book, name: str) -> bool:
    """Tell a table of subjects from a page of notes: most of its rows have a digit."""
    try:
        sheet = book.sheet(name)
    except Refusal:
        return book.marks(name).filled >= _SMALLEST_TABLE
    if sheet.height < 3 or sheet.width < 3:
        return False
    rows = [[_text(cell) for cell in row] for row in islice(sheet.iter_rows(), 200)]
    rows = [row for row in rows if any(row)]
    return sum(any(cell[:1].isdigit() for cell in row) for row in rows) >= len(rows) / 2


def _restore(columns: list[list[Any]], left: int, marks: Marks) -> None:
    """Put the errors back, and the percent signs that only some of a column's numbers have."""
    height = max([len(columns[0]), *(row + 1 for row, _ in marks.errors)])
    width = max([len(columns), *(column - left + 1 for _, column in marks.errors)])
    columns += [[] for _ in range(width - len(columns))]
    for cells in columns:
        cells += [""] * (height - len(cells))
    for (row, column), error in marks.errors.items():
        if column >= left:
            columns[column - left][row] = error

    percents = defaultdict(set)
    for row, column in marks.percents:
        if 0 <= column - left < width and row < height:
            percents[column - left].add(row)
    for column, rows in percents.items():
        cells = columns[column]
        if any(_is_number(cell) for row, cell in enumerate(cells) if row not in rows):
            for row in rows:
                if isinstance(cells[row], int | float):
                    cells[row] = f"{_text(round(cells[row] * 100.0, 10))}%"


def _is_number(cell: object) -> bool:
    """Whether it is a number on the scale of percentages; a bare fraction is on the other."""
    if isinstance(cell, str):
        found = re.fullmatch(r" *-?(\d+)[.,]?\d* ?(%?) *", cell)
        return bool(found and (found[2] or float(found[1]) > 1))
    return isinstance(cell, int | float) and abs(cell) > 1


def _with_durations(cells: list[Any]) -> list[Any]:
    """In a format such as h:mm, 7 hours come as a time of day and 205 as a date in January 1900."""
    kinds = set(map(type, cells))
    if not kinds & {datetime.time, datetime.datetime}:
        return cells
    moments = [cell for cell in cells if isinstance(cell, datetime.date)]
    if not moments or max(moment.year for moment in moments) > 1900:
        return cells
    return [_since_zero(cell) if isinstance(cell, datetime.date) else cell for cell in cells]


def _since_zero(moment: datetime.date) -> datetime.timedelta:
    since = datetime.datetime.fromisoformat(moment.isoformat()) - _DAY_ZERO
    # Excel counts a 29 February 1900.
    return since + datetime.timedelta(days=moment.month > 2)


def _text(cell: object) -> str:
    """Spell a cell as ``raw.as_text`` spells a column; one column of a sheet can mix types."""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(cell, datetime.timedelta):
        sign, size = "-" * (cell.days < 0), abs(cell)
        clock = datetime.timedelta(seconds=size.seconds, microseconds=size.microseconds)
        return f"{sign}{size.days} days {clock}"
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
