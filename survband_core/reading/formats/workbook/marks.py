"""What calamine does not hand over: errors, which it makes empty cells, and percent formats.

Nor does it give the merged cells of every format, or say what made a sheet too large. A module for
each format looks these up.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

Cell = tuple[int, int]

# The codes of errors in .xls and .xlsb files.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
OTHER_ERROR = "#VALUE!"
_BUILT_IN_PERCENTS = (9, 10)


@dataclass
class Marks:
    """Rows and columns count from 0."""

    errors: dict[Cell, str] = field(default_factory=dict)
    percents: set[Cell] = field(default_factory=set)
    merged: list[list[int]] = field(default_factory=list)
    failed: bool = False
    filled: int = 0
    lowest: Cell = (0, 0)
    rightmost: Cell = (0, 0)

    def add(self, cell: Cell, error: str | None = None, percent: bool = False) -> None:
        """Count a cell that holds something."""
        self.filled += 1
        if cell[0] >= self.lowest[0]:
            self.lowest = cell
        if cell[1] >= self.rightmost[1]:
            self.rightmost = cell
        if error:
            self.errors[cell] = error
        elif percent:
            self.percents.add(cell)


def shows_percent(format_id: int, formats: dict[int, str]) -> bool:
    """Whether a format multiplies by 100. A sign in quotes or after a backslash is only text."""
    if format_id in formats:
        return "%" in re.sub(r'"[^"]*"|[\\_*].', "", formats[format_id])
    return format_id in _BUILT_IN_PERCENTS


def cell_name(cell: Cell) -> str:
    letters, column = "", cell[1] + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell[0] + 1}"


def cell_at(name: str) -> Cell:
    letters = name.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(name[len(letters) :]) - 1, column - 1


def part(archive: zipfile.ZipFile, path: str) -> bytes:
    """A file in a workbook's archive, however its path is spelled; empty if there is none."""
    paths = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    return archive.read(paths[path.lower()]) if path.lower() in paths else b""


def linked_part(archive: zipfile.ZipFile, workbook: str, link: str) -> bytes:
    """The file to which the workbook's index points by this link."""
    links = ElementTree.fromstring(part(archive, f"xl/_rels/{workbook}.rels"))
    target = next(entry.get("Target", "") for entry in links if entry.get("Id") == link)
    target = target if target.startswith("xl/") else posixpath.join("xl", target)
    return part(archive, posixpath.normpath(target).lstrip("/"))
