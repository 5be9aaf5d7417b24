"""The marks of a sheet in Excel's binary formats, .xls and .xlsb."""

import io
import struct
import zipfile
from collections.abc import Iterator

from survband_core.reading.formats.workbook.marks import (
    ERROR_CODES,
    OTHER_ERROR,
    Marks,
    linked_part,
    part,
    shows_percent,
)

# Types of record, from Microsoft's specification MS-XLSB.
_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_FILLED, _ERRORS, _NUMBERS = range(2, 12), (3, 11), (2, 5, 9)


def read_xls_marks(data: bytes, sheet: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    formats = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    percents = [shows_percent(style.format_key, formats) for style in book.xf_list]
    cells, marks = book.sheet_by_name(sheet), Marks()
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                marks.add(
                    (row, column), ERROR_CODES.get(cells.cell_value(row, column), OTHER_ERROR)
                )
            elif kind == xlrd.XL_CELL_NUMBER and percents[cells.cell_xf_index(row, column)]:
                marks.add((row, column), percent=True)
    return marks


def read_xlsb_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    links = {}
    for kind, body in _records(part(archive, "xl/workbook.bin")):
        if kind == _SHEET:
            link = _text(body, 8)
            links[_text(body, 12 + 2 * len(link))] = link
    percents, marks, row = _percent_styles(archive), Marks(), 0
    for kind, body in _records(linked_part(archive, "workbook.bin", links[sheet])):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _FILLED:
            column, style = struct.unpack_from("<II", body)
            error = ERROR_CODES.get(body[8], OTHER_ERROR) if kind in _ERRORS else None
            marks.add((row, column), error, kind in _NUMBERS and (style & 0xFFFFFF) in percents)
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            marks.merged.append([top, left, bottom, right])
    return marks


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    formats: dict[int, str] = {}
    styles: list[int] = []
    for kind, body in _records(part(archive, "xl/styles.bin")):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _text(body, 2)
        elif kind == _CELL_STYLES:
            styles = []  # those before are named styles, to which no cell points
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
    return {position for position, key in enumerate(styles) if shows_percent(key, formats)}


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """A record begins with its type and its length, each at seven bits to the byte."""
    at = 0
    while at < len(content):
        head = []
        for _ in range(2):
            number = shift = 0
            while content[at] & 0x80 and shift < 21:
                number |= (content[at] & 0x7F) << shift
                at, shift = at + 1, shift + 7
            head.append(number | content[at] << shift)
            at += 1
        yield head[0], content[at : at + head[1]]
        at += head[1]


def _text(body: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", body, at)
    return body[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")
