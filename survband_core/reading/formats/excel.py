"""Workbooks (.xlsx, .xlsm, .xlsb, .xls and .ods), through calamine."""

import datetime
import io
import re
from itertools import islice

import pyarrow as pa
import python_calamine as calamine

from survband_core.messages import Refusal, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import ENCRYPTED, EXCEL, STRAY_ENTRY
from survband_core.reading.formats.raw import RawTable, choose_sheet

_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def read_excel(data: bytes, wanted: str | None) -> RawTable:
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        raise Refusal(ENCRYPTED) from None
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
    tables = []
    if wanted is None and len(names) > 1:
        tables = [name for name in visible if _holds_data(book.get_sheet_by_name(name))]
    name = choose_sheet(wanted, names, tables)

    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        raise Refusal(f"Sheet {quoted(name)} is empty. Choose a sheet or a file with a table.")
    try:
        file_sizes.check_shape(sheet.end[0] + 1 - file_sizes.MAX_PREAMBLE, sheet.width)
    except Refusal as refusal:
        raise Refusal(f"{refusal} {STRAY_ENTRY}") from None
    # The empty rows above the table stay, so that a row's number is the one that Excel shows.
    above = [""] * (sheet.end[0] + 1 - sheet.height)
    cells = [
        pa.array([*above, *map(_text, column)], pa.string())
        for column in zip(*sheet.to_python(), strict=True)
    ]
    notes = [f"Sheet {quoted(name)} was read."] if wanted is None and len(names) > 1 else []
    return RawTable(EXCEL, cells, sheet=name, sheets=names, notes=notes)


def _holds_data(sheet: calamine.CalamineSheet) -> bool:
    """Tell a table of subjects from a page of notes: most of its rows have a digit."""
    if sheet.height < 3 or sheet.width < 3:
        return False
    rows = [[_text(cell) for cell in row] for row in islice(sheet.iter_rows(), 200)]
    rows = [row for row in rows if any(row)]
    return sum(any(cell[:1].isdigit() for cell in row) for row in rows) >= len(rows) / 2


def _text(cell: object) -> str:
    """Spell a cell as ``raw.as_text`` spells a column; one column of a sheet can mix types."""
    if isinstance(cell, datetime.timedelta):
        cell = cell / datetime.timedelta(days=1)
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
