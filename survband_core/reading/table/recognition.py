"""Decide what each column holds. What one column proves about spelling helps with the others."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import Question, quoted
from survband_core.reading.formats import Heading, RawTable
from survband_core.reading.formats import cells as text
from survband_core.reading.table import names
from survband_core.reading.table.column import Column
from survband_core.reading.table.dates import ORDERS, fitting_orders, read_dates, same_dates
from survband_core.reading.table.numbers import (
    BOUND,
    Parses,
    decimal_mark,
    read_bounds,
    read_numbers,
    without_unit,
)

_FEW_CODES = 6
_SERIAL_1980, _SERIAL_2100 = 29_221, 73_051


def recognise(
    raw: RawTable, decimal: str | None, date_order: str | None, missing: Collection[str]
) -> tuple[list[Column], list[str]]:
    """Turn columns of text into columns of numbers, dates or levels, with notes for the user."""
    notes: list[str] = []
    columns: list[Column] = []
    numbers: dict[int, Parses] = {}
    dates: dict[int, dict[str, np.ndarray]] = {}
    for index, (heading, written) in enumerate(zip(raw.headings or [], raw.cells, strict=True)):
        tidied = text.tidy_all(written)
        errors = text.among(tidied, text.ERRORS)
        cells = _with_gaps(tidied, missing)
        cells, unit = (cells, "") if heading.value_labels else without_unit(cells)
        parses = read_numbers(cells)
        description = f"{heading.description} {unit}".strip()
        column = Column(
            heading.name,
            "text",
            cells,
            parses.values("."),
            description=description,
            unit=heading.unit,
            declared=heading.declared,
            errors=errors if errors.any() else None,
        )
        if heading.value_labels:
            column = _labelled(column, heading)
            if column.kind == "text":
                columns.append(column)
                continue
            parses = read_numbers(column.cells)
        known = column.cells
        if not parses.is_number[column.present].all():
            known = text.blanked(known, text.among(known, text.UNKNOWN))
        if found := _dates(known, parses):
            dates[index] = found
            # An "unknown" date of death stays: it still says that there was a death.
            column = replace(column, kind="date")
        elif _mostly_numbers(known, parses):
            numbers[index] = parses
            column = replace(column, kind="number", cells=known)
        columns.append(column)

    marks = {mark for parses in numbers.values() for mark in parses.marks}
    for index, parses in numbers.items():
        mark = decimal or decimal_mark(parses, marks, raw.usual_decimal)
        columns[index] = _settle_numbers(columns[index], parses, mark)
        if _is_serial_date(columns[index]):
            columns[index] = _from_serial(columns[index], notes)
    orders = {index: fitting_orders(readings_) for index, readings_ in dates.items()}
    proved = {fitting[0] for fitting in orders.values() if len(fitting) == 1}
    for index, fitting in orders.items():
        columns[index] = _settle_dates(columns[index], dates[index], fitting, proved, date_order)
    return columns, notes


def _with_gaps(cells: pa.Array, extra: Collection[str]) -> pa.Array:
    spellings = set(text.MISSING)
    # Beside "+", a dash is a negative result.
    if pc.any(pc.is_in(cells, pa.array(["+", "++", "+++"]))).as_py():
        spellings -= {"-", "--", "–"}
    for spelling in extra:
        spellings |= {text.tidy(spelling).lower(), f"{text.tidy(spelling)}.0"}
    return text.blanked(cells, text.among(cells, spellings))


def _labelled(column: Column, heading: Heading) -> Column:
    """Put the file's labels in place of its codes, unless they only annotate a measurement."""
    codes = text.tidy_all(pa.array(list(heading.value_labels), pa.string()))
    labels = text.tidy_all(pa.array(list(heading.value_labels.values()), pa.string()))
    labels = pc.if_else(pc.equal(labels, ""), codes, labels)
    found = labels.take(pc.index_in(column.cells, codes))
    has_label = found.is_valid().to_numpy(False)
    unlabelled = pc.count_distinct(column.cells.filter(~has_label)).as_py()
    absent = text.among(found, text.MISSING | text.UNKNOWN)
    meaningful = pc.count_distinct(found.filter(~absent)).as_py()
    if unlabelled >= meaningful and unlabelled and not column.unreadable.any():
        return replace(column, kind="number", cells=text.blanked(column.cells, absent))
    cells = _with_gaps(pc.coalesce(found, column.cells), ())
    return replace(
        column,
        cells=cells,
        numbers=np.where(cells.is_valid().to_numpy(False), column.numbers, np.nan),
        order=tuple(labels.to_pylist()) if heading.ordered else (),
    )


def _dates(cells: pa.Array, parses: Parses) -> dict[str, np.ndarray] | None:
    numbers = parses.point[parses.is_number]
    if len(numbers) <= (len(cells) - cells.null_count) / 2:
        return read_dates(cells)
    # Numbers such as 20200131 are dates only if every one of them is.
    found = read_dates(cells) if (numbers >= 19e6).all() else None
    return found if found and not np.isnat(found["ymd"][parses.is_number]).any() else None


def _mostly_numbers(cells: pa.Array, parses: Parses) -> bool:
    numbers = parses.values(".")[parses.is_number]
    others = len(cells) - cells.null_count - len(numbers)
    if not others or not len(numbers):
        return bool(len(numbers))
    # Grades 1, 2, 3 and "anaplastic" are categories, and nothing is lost by keeping them so.
    codes = np.unique(numbers)
    if len(codes) <= min(_FEW_CODES, len(numbers) / 3) and (codes % 1 == 0).all():
        return False
    return len(numbers) >= others - text.matching(cells, BOUND).sum()


def _settle_numbers(column: Column, parses: Parses, mark: str | None) -> Column:
    column = replace(column, numbers=parses.values(mark or "."))
    if column.unreadable.any():
        bounds = read_bounds(column.cells)
        if bounds.is_number.any():
            own = "," if parses.marks == {","} else mark or "."
            column = replace(column, bounds=bounds.values(own))
    if mark:
        return column
    row = int(np.flatnonzero(parses.two_way)[0])
    low, high = sorted((parses.point[row], parses.comma[row]), key=abs)
    question = Question(
        f"In column {quoted(column.name)}, {quoted(column.cells[row].as_py())} could be "
        f"{text.number_text(high)} or a decimal number near {low:.0f}. Say whether the file's "
        "decimal mark is a point or a comma.",
        decimal=[".", ","],
    )
    return replace(column, doubt=question)


def _is_serial_date(column: Column) -> bool:
    """Whether these are a spreadsheet's dates, which show as 42005 once their format is lost."""
    found = names.words(column.name)
    if found & names.UNIT or column.doubt or np.isnan(column.numbers).all():
        return False
    low, middle, high = np.nanquantile(column.numbers, [0, 0.5, 1])
    if found & (names.DATE | {"dob"}):
        return bool(low > 60 and middle > 3_000 and high < _SERIAL_2100)
    # Without the word "date", only the span of recent studies will do.
    dated = names.made_of(column.name, names.FOLLOW, names.DEATH, names.ORIGIN, names.END)
    return bool(dated and low > _SERIAL_1980 and high < _SERIAL_2100)


def _from_serial(column: Column, notes: list[str]) -> Column:
    seconds = np.round(column.numbers * 86_400).astype("m8[s]")
    dates = np.datetime64("1899-12-30", "s") + seconds
    row = np.flatnonzero(~np.isnat(dates))[0]
    notes.append(
        f"Column {quoted(column.name)} was read as a spreadsheet's day numbers: "
        f"{column.cells[row].as_py()} is {dates[row].astype('M8[D]')}."
    )
    return replace(
        column, kind="date", dates=dates, numbers=np.full(len(dates), np.nan), bounds=None
    )


def _settle_dates(
    column: Column,
    parses: dict[str, np.ndarray],
    fitting: list[str],
    proved: set[str],
    chosen: str | None,
) -> Column:
    column = replace(column, numbers=np.full(len(column.cells), np.nan))
    if len(fitting) > 1 and len(proved) == 1 and proved <= set(fitting):
        fitting = list(proved)
    # An answer settles the doubtful columns; it does not overrule one that fits one order only.
    if chosen and (len(fitting) != 1 or not np.isnat(parses[chosen][column.present]).any()):
        return replace(column, dates=parses[chosen])
    orders = fitting or list(ORDERS)
    first = parses[orders[0]]
    rival = next((order for order in orders if not same_dates(parses[order], first)), None)
    if rival is None:
        return replace(column, dates=first)
    if fitting:
        example = column.examples(column.present & (parses[rival] != first) & ~np.isnat(first))[0]
        doubt = f"could be read {' or '.join(ORDERS[order] for order in fitting)}, as {example} can"
    else:
        doubt = "have the day first in some rows and the month or year first in others"
    question = Question(
        f"The dates in column {quoted(column.name)} {doubt}. Say which comes first.",
        date_order=orders,
    )
    return replace(column, dates=first, doubt=question)
