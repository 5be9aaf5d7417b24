"""A workbook's sheets: their values from calamine, and their marks from the format's own module."""

import io
import re
import zipfile

import python_calamine as calamine

from survband_core.messages import Refusal, quoted
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import ENCRYPTED
from survband_core.reading.formats.workbook import binary, ods, xlsx
from survband_core.reading.formats.workbook.marks import Marks, cell_name, part

# A workbook's first record, followed at once by the one that holds its key.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0", re.DOTALL)

_MOST_SPARSE = 2_000


class Book:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        self._parts = {name.lower() for name in self._archive.namelist()} if self._archive else ()
        self._marks: dict[tuple[str, bool], Marks] = {}
        self._unloaded: set[str] = set()
        try:
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        except calamine.PasswordError:
            raise Refusal(ENCRYPTED) from None
        except calamine.CalamineError:
            if self._is_encrypted():
                raise Refusal(ENCRYPTED) from None
            if not self._archive or "content.xml" not in self._parts:
                raise
            sheets = ods.read_marks(self._archive, thorough=True)
            self._marks = {(name, True): marks for name, marks in sheets.items()}
            self._unloaded = {name for name, marks in sheets.items() if _excess(marks)}
            rest = ods.emptied(self._archive, set(map(list(sheets).index, self._unloaded)))
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(rest))
        found = [s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in found]
        self.visible = [s.name for s in found if s.visible == calamine.SheetVisibleEnum.Visible]

    def _is_encrypted(self) -> bool:
        """calamine does not always say so."""
        if self._archive:
            return b"encryption-data" in part(self._archive, "META-INF/manifest.xml")
        return _XLS_PASSWORD.search(self._data) is not None

    def marks(self, name: str, thorough: bool = False) -> Marks:
        """Only if ``thorough`` are the count and the extent of the cells sure to be there."""
        thorough = thorough or (name, True) in self._marks
        if (name, thorough) not in self._marks:
            try:
                marks = self._read_marks(name, thorough)
            except (ImportError, MemoryError):
                raise
            except Exception:  # calamine forgives more than the other parsers do
                marks = Marks(failed=True)
            self._marks[name, thorough] = marks
        return self._marks[name, thorough]

    def _read_marks(self, name: str, thorough: bool) -> Marks:
        if not self._archive:
            return binary.read_xls_marks(self._data, name)
        if "content.xml" in self._parts:
            return ods.read_marks(self._archive, thorough).get(name, Marks())
        if "xl/workbook.bin" in self._parts:
            return binary.read_xlsb_marks(self._archive, name)
        return xlsx.read_marks(self._archive, name, thorough)

    def sheet(self, name: str) -> calamine.CalamineSheet:
        """Refuses a sheet that is too large. calamine sets memory aside for its empty cells too."""
        if name in self._unloaded or "xl/workbook.xml" in self._parts:
            self._check_size(name, self.marks(name))
        try:
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is not None:
                file_sizes.check_shape(sheet.end[0] + 1 - file_sizes.MAX_PREAMBLE, sheet.width)
        except (calamine.CalamineError, Refusal):
            self._check_size(name, self.marks(name, thorough=True))
            raise
        if sheet.end is not None and sheet.width > _MOST_SPARSE:
            marks = self.marks(name, thorough=True)
            _refuse_if_sparse(name, marks, f"has more than {_MOST_SPARSE:,} columns")
        return sheet

    def _check_size(self, name: str, marks: Marks) -> None:
        if not (excess := _excess(marks)):
            return
        _refuse_if_sparse(name, marks, str(excess).partition(". ")[0].removeprefix("The table "))
        raise excess


def _refuse_if_sparse(name: str, marks: Marks, cause: str) -> None:
    if 0 < marks.filled <= (marks.lowest[0] + 1) * (marks.rightmost[1] + 1) / 10:
        far = " and ".join(map(cell_name, sorted({marks.lowest, marks.rightmost})))
        raise Refusal(
            f"Sheet {quoted(name)} {cause}, as it reaches to {far}. A stray entry far from the "
            "table does this: delete it, or copy the table alone into a new workbook."
        )


def _excess(marks: Marks) -> Refusal | None:
    rows, columns = marks.lowest[0] + 1, marks.rightmost[1] + 1
    try:
        file_sizes.check_shape(max(1, rows - file_sizes.MAX_PREAMBLE), columns)
    except Refusal as refusal:
        return refusal
    return None
