"""From a file's bytes to a table of named, typed columns."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd

from survband_core.messages import Question, Refusal, counted, listed, quoted
from survband_core.reading.formats import (
    RawTable,
    cut_out_table,
    detect,
    file_sizes,
    key,
    read_delimited,
    read_isolated,
    tidy,
)
from survband_core.reading.table.column import Column
from survband_core.reading.table.dates import ORDERS
from survband_core.reading.table.names import TIME, UNIT, words
from survband_core.reading.table.recognition import recognise

_MOST_RENAMINGS = 5


@dataclass(frozen=True)
class Joined:
    """A second table: its name, the two columns of identifiers, and who is in only one."""

    name: str
    label: str
    join_by: str
    n_matched: int
    only_here: tuple[str, ...]
    only_there: tuple[str, ...]

    @property
    def in_words(self) -> str:
        by = quoted(self.label)
        by += "" if key(self.label) == key(self.join_by) else f" and its {quoted(self.join_by)}"
        said = f"Joined to {self.name} by {by}: {counted(self.n_matched, 'subject')} matched."
        if few := self.only_here:
            said += f" Not in it, and so with gaps in its columns: {len(few):,} ({listed(few)})."
        if few := self.only_there:
            said += f" Only in it, and so left out: {len(few):,} ({listed(few)})."
        return said


@dataclass(frozen=True, eq=False)
class Table:
    """A file's columns, before any has a role.

    ``rows`` holds each row's number among the file's data rows, counted from 1. It stays with the
    row when others are left out, so that labels always point to the same place.
    ``row_numbers`` is for messages: it counts names, titles and blank lines too, as a spreadsheet
    does. In a format that has no such lines, the two are the same.
    """

    columns: dict[str, Column]
    rows: np.ndarray
    format: str
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    row_numbers: np.ndarray = field(kw_only=True)
    joined: Joined | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Column:
        """The column of this name, whatever its case and spacing."""
        if name in self.columns:
            return self.columns[name]
        for column in self.columns.values():
            if key(column.name) == key(name):
                return column
        raise Refusal(
            f"There is no column {quoted(name)}. The columns are "
            f"{listed(map(quoted, self.columns), 40)}."
        )

    def take(self, positions: np.ndarray) -> "Table":
        if len(positions) == len(self) and (positions == np.arange(len(self))).all():
            return self
        columns = {name: column.take(positions) for name, column in self.columns.items()}
        return replace(
            self,
            columns=columns,
            rows=self.rows[positions],
            row_numbers=self.row_numbers[positions],
        )

    def written(self, positions: np.ndarray, columns: int | None = None) -> pd.DataFrame:
        """Some rows as the file spells them, numbered as in messages; at most so many columns."""
        return pd.DataFrame(
            {
                name: column.cells.take(positions).fill_null("").to_pylist()
                for name, column in islice(self.columns.items(), columns)
            },
            index=pd.Index(self.row_numbers[positions], name="Row"),
        )


def read_table(
    data: bytes,
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: Collection[str] = (),
) -> Table:
    """Read a file of any supported format. The arguments are those of ``read_cohort``."""
    if decimal not in (None, ".", ","):
        raise Question(f"{quoted(decimal)} is not a decimal mark.", decimal=[".", ","])
    if date_order not in (None, *ORDERS):
        raise Question(f"{quoted(date_order)} is not an order of dates.", date_order=list(ORDERS))
    try:
        raw = _read_raw(data, sheet, header_row, encoding)
        columns, notes = recognise(raw, decimal, date_order, missing)
    except MemoryError:
        raise Refusal(
            "There is not enough memory to read this file. Save only the rows and columns that "
            "you need, and try again."
        ) from None

    if raw.unusable and not any(
        column.kind == "date" or column.declared == "time" or words(column.name) & (TIME | UNIT)
        for column in columns
    ):
        raise Refusal(raw.unusable)
    # A column with neither a name nor a value is only a margin.
    columns = [column for column in columns if tidy(column.name) or column.present.any()]
    names = _distinct_names(column.name for column in columns)
    notes += [
        f"Several columns are called {quoted(column.name)}; a later one is now {quoted(name)}."
        for name, column in zip(names, columns, strict=True)
        if tidy(column.name) not in ("", name)
    ][:_MOST_RENAMINGS]
    rows = np.arange(1, len(raw.cells[0]) + 1)
    return Table(
        {name: replace(column, name=name) for name, column in zip(names, columns, strict=True)},
        rows,
        raw.format,
        raw.sheet,
        tuple(raw.sheets),
        (*raw.notes, *notes),
        row_numbers=rows if raw.row_numbers is None else raw.row_numbers,
    )


def _read_raw(
    data: bytes, sheet: str | None, header_row: int | None, encoding: str | None
) -> RawTable:
    file_sizes.check_file_size(len(data))
    kind, content = detect.identify(data)
    if kind == detect.TEXT:
        raw = read_delimited(content, encoding, header_row)
    else:
        raw = read_isolated(content, kind, sheet, encoding)
    if raw.headings is None:
        raw = cut_out_table(raw, header_row)
    if not raw.cells or not len(raw.cells[0]):
        raise Refusal("The table has column names but no rows. Export it again with its data.")
    file_sizes.check_shape(len(raw.cells[0]), len(raw.cells))
    return raw


def _distinct_names(written: Iterable[str]) -> list[str]:
    """Call a nameless column "column 3", and the second "age" "age (2)"."""
    names: dict[str, str] = {}
    for position, text in enumerate(written, 1):
        name = base = tidy(text) or f"column {position}"
        copies = 1
        while name.casefold() in names:
            copies += 1
            name = f"{base} ({copies})"
        names[name.casefold()] = name
    return list(names.values())
