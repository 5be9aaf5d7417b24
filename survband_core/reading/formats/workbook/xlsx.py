"""The marks of a sheet in an .xlsx or .xlsm file."""

import io
import re
import zipfile
from xml.etree import ElementTree

from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.cells import ERRORS, NOT_AVAILABLE, UNCALCULATED
from survband_core.reading.formats.workbook.marks import (
    OTHER_ERROR,
    Marks,
    cell_at,
    linked_part,
    part,
    shows_percent,
)

_KNOWN = ERRORS | NOT_AVAILABLE
_ERROR = re.compile(rb"""t=["']e["']""")
_UNFINISHED = re.compile(rb"f>\s*</(?:\w+:)?c>|v ?/>|v></(?:\w+:)?v>")  # a formula with no result
_EXTENT = re.compile(rb'dimension ref="\w+:([A-Z]{1,3}\d{1,7})"')


def read_marks(archive: zipfile.ZipFile, sheet: str, thorough: bool) -> Marks:
    """Going through the cells takes longer than reading them, so it is done only for a reason."""
    index = ElementTree.fromstring(part(archive, "xl/workbook.xml"))
    entry = next(found for found in index.iterfind(".//{*}sheet") if found.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    content = linked_part(archive, "workbook.xml", link)
    stated = _EXTENT.search(content[:5000])
    rows, columns = cell_at(stated[1].decode()) if stated else (0, 0)
    marks, percents = Marks(), _percent_styles(archive)
    large = rows * columns > file_sizes.MAX_CELLS
    if thorough or large or percents or _ERROR.search(content) or _UNFINISHED.search(content):
        _scan(content, percents, marks)
    return marks


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    styles = ElementTree.fromstring(part(archive, "xl/styles.xml") or b"<none/>")
    formats = {
        int(entry.get("numFmtId", 0)): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(position)
        for position, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if shows_percent(int(style.get("numFmtId", 0)), formats)
    }


def _scan(content: bytes, percents: set[str], marks: Marks) -> None:
    row = -1
    columns: dict[str, int] = {}
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if not element.tag.endswith("}row"):
            continue
        space = element.tag.removesuffix("row")
        value_tag, formula_tag, text_tag = f"{space}v", f"{space}f", f"{space}is"
        # A row or a cell without an address follows the one before.
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            if letters and letters not in columns:
                columns[letters] = cell_at(f"{letters}1")[1]
            column = columns[letters] if letters else column + 1
            value, kind = cell.findtext(value_tag), cell.get("t", "n")
            if kind == "e":
                known = (value or "").lower() in _KNOWN
                marks.add((row, column), value if known else OTHER_ERROR)
            elif value or cell.find(text_tag) is not None:
                marks.add((row, column), percent=kind == "n" and cell.get("s", "0") in percents)
            elif kind == "n" and cell.find(formula_tag) is not None:
                marks.add((row, column), UNCALCULATED)
        element.clear()
