"""The marks of the sheets in an OpenDocument file."""

import io
import re
import zipfile
from xml.etree import ElementTree

from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.cells import ERRORS, NOT_AVAILABLE
from survband_core.reading.formats.workbook.marks import OTHER_ERROR, Marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_KNOWN = ERRORS | NOT_AVAILABLE
_SIGNS = (b'type="error"', b'type="percentage"', b"-spanned=")


def read_marks(archive: zipfile.ZipFile, thorough: bool) -> dict[str, Marks]:
    """By sheet, in the file's order; nothing if there is no sign of anything to find."""
    content = archive.read("content.xml")
    if not thorough and not any(sign in content for sign in _SIGNS):
        return {}
    sheets, marks, row = {}, Marks(), 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_TABLE}table-row":
            height = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            _read_row(element, row, height, marks)
            row += height
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = marks
            marks, row = Marks(), 0
    return sheets


def _read_row(cells: ElementTree.Element, row: int, height: int, marks: Marks) -> None:
    column = 0
    for cell in cells:
        width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        down = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
        if down * across > 1:
            marks.merged.append([row, column, row + down - 1, column + across - 1])
        error = None
        if cell.get(_CALC_TYPE) == "error":
            shown = "".join(cell.itertext()).strip()
            error = shown if shown.lower() in _KNOWN else OTHER_ERROR
        if error or cell.get(_TYPE):
            # One element may stand for a billion equal cells.
            huge = marks.filled + height * width > file_sizes.MAX_CELLS
            for below in [height - 1] if huge else range(height):
                for beside in [width - 1] if huge else range(width):
                    marks.add(
                        (row + below, column + beside), error, cell.get(_TYPE) == "percentage"
                    )
        column += width


def emptied(archive: zipfile.ZipFile, positions: set[int]) -> bytes:
    """The file with these sheets empty. calamine opens all sheets or none."""
    pieces = re.split(rb"(<table:table [^>]*(?<!/)>|</table:table>)", archive.read("content.xml"))
    for position in positions:
        pieces[4 * position + 2] = b""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in ("mimetype", "META-INF/manifest.xml"):
            copy.writestr(name, archive.read(name))
        copy.writestr("content.xml", b"".join(pieces))
    return buffer.getvalue()
