"""Put each column to the tests, the surest first."""

import numpy as np

from survband_core.reading.roles.leaks import statuses, times
from survband_core.reading.roles.leaks.named import by_name
from survband_core.reading.roles.leaks.strength import Yardstick
from survband_core.reading.roles.leaks.visits import recorded_later
from survband_core.reading.roles.patients import Patients
from survband_core.reading.roles.serials import is_gene
from survband_core.reading.table import Column, names


def find_leaks(columns: list[Column], patients: Patients) -> dict[str, str]:
    """How each of these columns gives the outcome away, for those that do."""
    y, found = patients.y, {}
    censoring = statuses.censoring_hazard(y)
    tries = max(1, len(columns) / 20)
    for column in columns:
        why = None if is_gene(column, patients.table) else by_name(column)
        why = why or statuses.tells_status(column, y)
        why = why or times.tracks_time(column, y, tries) or statuses.early_event_level(column, y)
        if not why and not _is_prognostic(column):
            why = statuses.one_sided_level(column, y, censoring, tries)
        if why:
            found[column.name] = why

    def remaining() -> list[Column]:
        return [column for column in columns if column.name not in found]

    durations = {c: own for c in columns if (own := _as_duration(c, patients, found)) is not None}
    found |= statuses.going_with(durations, [c for c in remaining() if c.kind != "date"], y)
    found |= recorded_later([c for c in remaining() if c.name not in patients.set_aside], y["time"])
    starts = [patients.table[name] for name in (patients.entry, patients.roles.start) if name]
    dates = [column for column in columns if column.kind == "date"]
    found |= times.sums(remaining(), [*starts, *dates], y)
    found |= times.later_ages(remaining(), starts, y["time"])
    yardstick = Yardstick(y, len(columns))
    for column in remaining():
        if not _is_prognostic(column) and (why := yardstick.too_good(column)):
            found[column.name] = why
    return found


def _is_prognostic(column: Column) -> bool:
    """A stage or a score may be strong enough to look like a leak, so strength is no evidence."""
    return bool(names.words(f"{column.name} {column.description}") & names.WHOLE["prognostic"])


def _as_duration(column: Column, patients: Patients, found: dict[str, str]) -> np.ndarray | None:
    """When the thing that a column dates happened, if it is a time within follow-up."""
    if column.kind == "number" and column.name in found and column.distinct > 5:
        return column.numbers
    start = patients.table[patients.roles.start] if patients.roles.start else None
    if column.dates is None or start is None or start.dates is None:
        return None
    days = (column.dates - start.dates) / np.timedelta64(1, "D")
    later = (days > 0).sum() > 0.8 * column.present.sum()
    return times.from_days(days, patients.roles.time_unit) if later else None
