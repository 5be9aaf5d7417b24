"""Durations that carry their own unit, whether the format stores it or the cells spell it."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.messages import quoted
from survband_core.reading.formats import DAY, SECONDS_IN, as_text
from survband_core.reading.formats import cells as text
from survband_core.reading.table import names
from survband_core.reading.table.column import Column

# 205:00:00 from a spreadsheet, "8 days 13:00:00" from Python, and P8DT13H from ISO 8601.
_CLOCK = (
    r"(?P<sign>-?)(?:(?P<days>\d{1,6}) days?,? )?(?P<hours>\d{1,7}):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?"
)
_ISO = (
    r"(?P<sign>-?)P(?:(?P<days>\d{1,6})D)?(?:T(?:(?P<hours>\d{1,7})H)?(?:(?P<minutes>\d{1,7})M)?"
    r"(?:(?P<seconds>\d{1,10}(?:\.\d+)?)S)?)?"
)
_DAYS_PER = {
    "weeks": (7,),
    "months": (30, 30.4, 30.41, 30.417, 30.42, 30.4375, 30.44, 30.5, 365 / 12, 365.2425 / 12),
    "years": (365, 365.24, 365.2425, 365.25),
}


def spelled_seconds(column: Column) -> np.ndarray | None:
    """The seconds in each cell, if most are spelled as durations; NaN for the others."""
    if not text.matching(column.cells.drop_null()[:200], f"{_CLOCK}|{_ISO}").any():
        return None
    # LibreOffice may write 946 hours as PT946H0-1M59.999999999S.
    cells = pc.replace_substring_regex(column.cells, r"H0-1M59\.9999\d*S$", "H")
    seconds = np.where(column.numbers == 0, 0, np.nan)
    for pattern in (_CLOCK, _ISO):
        where = text.matching(cells, pattern) & ~text.matching(cells, "-?PT?")
        parts = pc.extract_regex(cells.filter(where), f"^{pattern}$")
        total = sum(
            pc.utf8_lpad(parts.field(unit), 1, "0").cast(pa.float64()).to_numpy() * SECONDS_IN[unit]
            for unit in ("days", "hours", "minutes", "seconds")
        )
        seconds[where] = np.where(pc.equal(parts.field("sign"), "-").to_numpy(False), -total, total)
    if (~np.isnan(seconds) & np.isnan(column.numbers)).sum() <= column.present.sum() / 2:
        return None
    seconds = seconds.round(3)
    if _named_unit(column) == "hours":
        return seconds
    # 08:30:00 may be a time of day, and 45:30 may be minutes and seconds.
    plain = text.matching(cells, r"\d+:\d\d|([01]?\d|2[0-3]):.*") | ~(seconds > 0)
    return None if plain.all() else seconds


def _named_unit(column: Column) -> str | None:
    return names.unit_in(column.name) or names.unit_in(column.description)


def settle_duration(column: Column, notes: list[str]) -> Column:
    """Put a duration in a unit from hours to years, and say if its name has another."""
    stored, named = column.unit or "seconds", _named_unit(column)
    column = replace(column, numbers=np.where(abs(column.numbers) < 1e18, column.numbers, np.nan))
    if stored in ("seconds", "minutes"):
        seconds = column.numbers * SECONDS_IN[stored]
        unit = named or _natural_unit(seconds[~np.isnan(seconds)])
        numbers = seconds / SECONDS_IN[unit]
        cells = pc.if_else(np.isnan(numbers), column.cells, as_text(pa.array(numbers)))
        description = column.description if named else f"{column.description} {unit}".strip()
        return replace(column, cells=cells, numbers=numbers, unit=unit, description=description)
    if named == stored:
        return column
    if not named:
        return replace(column, description=f"{column.description} {stored}".strip())
    if stored == "days" and _were_divided(column.numbers, _DAYS_PER.get(named, ())):
        notes.append(
            f"Column {quoted(column.name)} is marked as days, but holds days divided into "
            f"{named}. It was read as {named}."
        )
        return replace(column, unit=named)
    notes.append(
        f"Column {quoted(column.name)} is stored in {stored}, though its name says {named}. It "
        f"was read as {stored}."
    )
    return column


def _natural_unit(seconds: np.ndarray) -> str:
    days = np.abs(seconds) / DAY
    whole = (days == days.round()).all()
    return "days" if whole or np.median(days) > 30 else "hours"


def _were_divided(values: np.ndarray, divisors: tuple[float, ...]) -> bool:
    """R still calls a difftime days after it has been divided by 30.44, and perhaps rounded."""
    values = values[~np.isnan(values)]
    if not divisors or not (values != values.round()).any():
        return False
    if values.max() * divisors[0] > 100 * 365:
        return False
    places = next((n for n in range(1, 5) if np.allclose(values, values.round(n), 0, 1e-9)), 8)
    for divisor in divisors:
        days = values * divisor
        if (np.abs(days - days.round()) <= divisor * 10.0**-places / 2 + 1e-6).all():
            return True
    return False
