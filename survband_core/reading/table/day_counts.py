"""Dates that have lost something on the way: their display format, or their time zone."""

import datetime
from dataclasses import replace

import numpy as np

from survband_core.messages import listed, quoted
from survband_core.reading.formats import DAY, DAY_ZERO, detect
from survband_core.reading.table import names
from survband_core.reading.table.column import Column

# As a spreadsheet counts: 1908, 1980 and 2100.
_EARLY, _RECENT, _LATE = 3_000, 29_221, 73_051
_SPREADSHEET = np.datetime64(DAY_ZERO[detect.EXCEL], "s")
_TICKS = {"days": DAY, "seconds": 1.0, "milliseconds": 1e-3}


def counted_dates(column: Column, program: str, notes: list[str]) -> Column:
    """Read 42005 as a date if the name says that it is one, counting as the file's program does."""
    found = names.words(column.name)
    if found & names.UNIT or column.doubt or column.unit or np.isnan(column.numbers).all():
        return column
    labelled = names.words(column.description)
    named = bool(
        found & (names.DATE | {"dob"}) or (labelled & names.DATE and not labelled & names.UNIT)
    )
    # Without the word "date", only the span of recent studies will do.
    if not named and not names.made_of(
        column.name, names.FOLLOW, names.DEATH, names.ORIGIN, names.END
    ):
        return column
    counts = np.nanquantile(column.numbers, [0, 0.5, 1])
    for zero, tick in _ways_to_count(program):
        start = np.datetime64(zero, "s")
        since = counts * (_TICKS[tick] / DAY)
        low, middle, high = since + (start - _SPREADSHEET) / np.timedelta64(1, "D")
        # A spreadsheet's count that was imported as it stood would lie 60 or 70 years ahead.
        latest = _LATE if start == _SPREADSHEET else _next_year()
        plausible = min(middle, abs(since[1])) > _EARLY and (low > 60 if named else low > _RECENT)
        if plausible and high < latest:
            return _as_dates(column, start, tick, notes)
    return column


def _ways_to_count(program: str) -> list[tuple[str, str]]:
    own = DAY_ZERO.get(program, DAY_ZERO[detect.EXCEL])
    return [
        *((own, tick) for tick in _TICKS if own != DAY_ZERO[detect.EXCEL]),
        (DAY_ZERO[detect.EXCEL], "days"),
    ]


def _next_year() -> float:
    return (np.datetime64(datetime.date.today()) - _SPREADSHEET) / np.timedelta64(1, "D") + 366


def _as_dates(column: Column, start: np.datetime64, tick: str, notes: list[str]) -> Column:
    dates = start + np.round(column.numbers * _TICKS[tick]).astype("m8[s]")
    row = np.flatnonzero(~np.isnat(dates))[0]
    how = f"{tick} since {start.astype('M8[Y]')}"
    how = "a spreadsheet's day numbers" if start == _SPREADSHEET else how
    notes.append(
        f"Column {quoted(column.name)} was read as {how}: "
        f"{column.cells[row].as_py()} is {dates[row].astype('M8[D]')}."
    )
    numbers = np.full(len(dates), np.nan)
    return replace(column, kind="date", dates=dates, numbers=numbers, bounds=None, declared=None)


def local_midnights(columns: list[Column], notes: list[str]) -> list[Column]:
    """Move midnights that were saved in UTC back to their days.

    They show as two times of day an hour apart, such as 23:00 in winter and 22:00 in summer.
    """
    dated = {
        index: column.dates[~np.isnat(column.dates)]
        for index, column in enumerate(columns)
        if column.dates is not None
    }
    clocks = {index: np.unique(dates.astype(int) % int(DAY)) for index, dates in dated.items()}
    pairs = (c for c in clocks.values() if len(c) == 2 and c[1] - c[0] in (3_600, DAY - 3_600))
    pair = next((clock for clock in pairs if not (clock % 900).any()), None)
    if pair is None:
        return columns
    moved = [index for index, clock in clocks.items() if clock.any() and np.isin(clock, pair).all()]
    columns = list(columns)
    for index in moved:
        # Zones run from 10 hours behind UTC to 13 ahead.
        days = (columns[index].dates + np.timedelta64(13 * 60 + 30, "m")).astype("M8[D]")  # type: ignore[operator]
        columns[index] = replace(columns[index], dates=days.astype("M8[s]"))
    notes.append(
        f"The times in {listed(quoted(columns[index].name) for index in moved)} differ only by "
        "summer time, so they were read as whole days."
    )
    return columns
