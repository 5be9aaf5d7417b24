"""Decide what each column holds. What one column proves about spelling helps with the others."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import Question, counted, in_rows, quoted
from survband_core.reading.formats import Heading, RawTable, detect
from survband_core.reading.formats import cells as text
from survband_core.reading.table import names
from survband_core.reading.table.column import Column
from survband_core.reading.table.dates import ORDERS, fitting_orders, read_dates, same_dates
from survband_core.reading.table.day_counts import counted_dates, local_midnights
from survband_core.reading.table.durations import settle_duration, spelled_seconds
from survband_core.reading.table.labels import apply_labels
from survband_core.reading.table.numbers import (
    BOUND,
    Parses,
    decimal_mark,
    read_bounds,
    read_numbers,
    read_plain,
    without_other_unit,
    without_unit,
)
from survband_core.reading.table.percentages import on_one_scale

_FEW_CODES = 6
_MOST_CODES = 24
_MOST_NOTES = 5
# Digits with letters, or joined to more digits: 4ER+, V45.1, 3+4, 8140/3.
_CODE = r"\d[\d.]*\pL[\pL\d]{0,7}[-+]?|\pL{1,3}\d[\pL\d.]{0,7}[-+]?|\d+[-+/]\d+"
_WITH_UNIT = (
    r"(?i)[\d.]+([kmµμun]?g|[cm]m|[dm]?l|cc|lbs?|in|ft|mmhg|bpm|gy|mmol|i?u|[dhmwy]|hrs?|min|mos?"
    r"|wks?|yrs?|yo|days?|weeks?|months?|years?|岁|歳|天|月|年)"
)


def recognise(
    raw: RawTable, decimal: str | None, date_order: str | None, missing: Collection[str]
) -> tuple[list[Column], list[str]]:
    """Turn columns of text into columns of numbers, dates or levels, with notes for the user."""
    notes: list[str] = []
    columns: list[Column] = []
    numbers: dict[int, Parses] = {}
    dates: dict[int, dict[str, np.ndarray]] = {}
    rows = np.arange(1, len(raw.cells[0]) + 1) if raw.row_numbers is None else raw.row_numbers
    for index, (heading, written) in enumerate(zip(raw.headings or [], raw.cells, strict=True)):
        column, parses = _start(heading, text.tidy_all(written), missing, raw.format, notes)
        column = replace(column, merged=raw.filled_down.get(index))
        if heading.value_labels or heading.missing:
            column, named = apply_labels(column, heading, notes)
            parses = read_numbers(column.cells)
            # The levels of an ordered factor are their own labels, and may still be numbers.
            if named and not (column.declared and parses.is_number[column.present].all()):
                columns.append(replace(column, declared=column.declared or "category"))
                continue
        if not parses.is_number.all() and (seconds := spelled_seconds(column)) is not None:
            column = replace(column, numbers=seconds, unit="seconds")
        if column.unit:
            columns.append(settle_duration(replace(column, kind="number", declared=None), notes))
            continue
        known = column.cells
        if not parses.is_number[column.present].all():
            known = text.blanked(known, text.among(known, text.UNKNOWN))
        if found := _dates(known, parses):
            dates[index] = found
            # An "unknown" date of death stays: it still says that there was a death.
            column = replace(column, kind="date")
        elif _mostly_numbers(known, parses) and not _are_codes(column, known, parses):
            numbers[index] = parses
            column = replace(column, kind="number", cells=known)
        columns.append(column)

    marks = {mark for parses in numbers.values() for mark in parses.marks}
    for index, parses in numbers.items():
        mark = decimal or decimal_mark(parses, marks, raw.usual_decimal)
        column = on_one_scale(_settle_numbers(columns[index], parses, mark), rows, notes)
        if column.declared == "category":
            column = _settle_category(column, (raw.headings or [])[index], raw.format)
        columns[index] = counted_dates(column, raw.format, notes)
    orders = {index: fitting_orders(readings_) for index, readings_ in dates.items()}
    proved = {fitting[0] for fitting in orders.values() if len(fitting) == 1}
    for index, fitting in orders.items():
        columns[index] = _settle_dates(columns[index], dates[index], fitting, proved, date_order)
    notes += [
        f"Column {quoted(column.name)} has {counted(column.errors.sum(), 'cell')} with an error "
        f"such as {column.error_texts[0]} in place of a value ({in_rows(rows[column.errors])})."
        for column in columns
        if column.errors is not None
    ][:_MOST_NOTES]
    return local_midnights(columns, notes), notes


def typed_by(column: Column, rows: np.ndarray) -> Column:
    """The column as numbers or as text, whichever it would be if it had only these rows."""
    if column.declared or column.unit or column.kind == "date" or not len(rows):
        return column
    if column.kind == "number" and not column.unreadable.any():
        return column
    cells = text.blanked(column.cells, text.among(column.cells, text.UNKNOWN))
    own = replace(column, cells=cells).take(rows)
    parses = read_numbers(own.cells)
    if not _mostly_numbers(own.cells, parses) or _are_codes(own, own.cells, parses):
        return replace(column, kind="text", bounds=None, doubt=None)
    if column.kind == "number":
        return column
    parses = read_numbers(cells)
    numeric = replace(column, kind="number", cells=cells)
    return _settle_numbers(numeric, parses, decimal_mark(parses, set(), None))


def _start(
    heading: Heading, tidied: pa.Array, missing: Collection[str], program: str, notes: list[str]
) -> tuple[Column, Parses]:
    """A column of text with its gaps, and its cells as numbers."""
    # Thousands of columns may hold nothing but plain numbers, and need none of the searches.
    parses = None if missing else read_plain(tidied)
    whole = parses is not None and parses.is_number.all()
    cells, unit = tidied if whole else _with_gaps(tidied, missing), ""
    parses = parses if whole else read_plain(cells)
    errors = np.zeros(len(cells), dtype=bool)
    if cells.null_count:
        # Among empty cells, a workbook's #N/A is not merely how gaps are written.
        strict = program == detect.EXCEL and pc.any(pc.equal(tidied, "")).as_py()
        spellings = text.ERRORS | text.NOT_AVAILABLE if strict else text.ERRORS
        errors = text.among(tidied, spellings - {text.tidy(word).lower() for word in missing})
    few = heading.declared == "category" and pc.count_distinct(cells).as_py() <= _MOST_CODES
    if not (parses or heading.value_labels or heading.missing or few):
        cells, unit = without_unit(cells)
        # After a time, a word that is not understood could be any unit at all.
        if not unit and not names.mentions_time(heading.name):
            cells, unit = without_other_unit(cells)
            if unit:
                notes.append(
                    f"Column {quoted(heading.name)} has {quoted(unit)} after each number, which "
                    "was taken for its unit."
                )
    parses = parses or read_numbers(cells)
    column = Column(
        heading.name,
        "text",
        cells,
        parses.values("."),
        description=f"{heading.description} {unit}".strip(),
        unit=heading.unit,
        declared=heading.declared,
        errors=errors if errors.any() else None,
        error_texts=tuple(tidied.filter(errors).unique().to_pylist()) if errors.any() else (),
    )
    return column, parses


def _with_gaps(cells: pa.Array, extra: Collection[str]) -> pa.Array:
    spellings = set(text.MISSING)
    # Beside "+", a dash is a negative result.
    if pc.any(pc.is_in(cells, pa.array(["+", "++", "+++"]))).as_py():
        spellings -= {"-", "--", "–"}
    for spelling in extra:
        spellings |= {text.tidy(spelling).lower(), f"{text.tidy(spelling)}.0"}
    return text.blanked(cells, text.among(cells, spellings))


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
    # However often a registry writes "Blank(s)", it is one word among many measurements.
    words = pc.count_distinct(cells.filter(~parses.is_number)).as_py()
    if len(codes) > max(_MOST_CODES, 10 * words):
        return True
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


def _are_codes(column: Column, cells: pa.Array, parses: Parses) -> bool:
    """Whether the numbers are names like their neighbours: clusters 3, 4ER+ and 5, or ICD codes."""
    present = cells.is_valid().to_numpy(False)
    if parses.is_number[present].all() or names.words(column.name) & (names.TIME | names.UNIT):
        return False
    numbers = np.unique(parses.values(".")[parses.is_number])
    few = len(numbers) <= _MOST_CODES and (numbers % 1 == 0).all()
    if column.declared == "category" and few:
        return True
    coded = (
        text.matching(cells, _CODE) & ~text.matching(cells, _WITH_UNIT) & ~parses.is_number
    ).sum()
    if few and len(numbers) <= parses.is_number.sum() / 2:
        return coded > 1
    return coded > max(2, present.sum() / 10)


def _settle_category(column: Column, heading: Heading, program: str) -> Column:
    """Hold numbers to be categories as declared, unless that was plainly an accident."""
    values = np.unique(column.numbers[~np.isnan(column.numbers)])
    # A stray word makes R's read.csv() turn a measurement into a factor.
    accident = len(values) > _MOST_CODES and ((values % 1).any() or column.unreadable.any())
    # SPSS takes any variable with few values to be nominal.
    counts = names.words(column.name) & (names.UNIT | names.TIME | {"age"})
    if accident or (counts and program == detect.SPSS):
        return replace(column, declared=None, order=())
    if heading.ordered and not column.order:
        column = replace(column, order=tuple(map(text.number_text, values)))
    # Codes 1.1 and 1.10 are not one number.
    apart = pc.count_distinct(column.cells).as_py() > len(values)
    return replace(column, kind="text", doubt=None) if apart else column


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
