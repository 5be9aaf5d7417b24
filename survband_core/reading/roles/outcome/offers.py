"""Where names say nothing: the columns whose values could serve as a time or a status."""

import re

import numpy as np

from survband_core.reading.roles.serials import is_serial
from survband_core.reading.table import Column, Table, names

_MOST_OFFERS = 12
_OF_A_PAIR = names.TIME | names.UNIT | names.STATUS | names.CENSOR | {"t", "s", "e", "d", "c", "i"}
_AFFIX = re.compile("^(?:time|status|event)|(?:time|days|months|years|status|stat|event|cens)$")


def _stem(name: str) -> str:
    """What "rel", "rel.s", "rel_time" and "relstat" have in common."""
    return _AFFIX.sub("", "".join(part for part in names.tokens(name) if part not in _OF_A_PAIR))


def partners(columns: list[Column], name: str) -> list[Column]:
    """Those that are named as the time of this status, or as the status of this time."""
    stem = _stem(name)
    return [c for c in columns if stem and c.name != name and _stem(c.name) == stem]


def possible_times(table: Table) -> list[Column]:
    """Numbers that are never negative and identify nobody, the most like durations first."""

    def unlikeness(column: Column) -> tuple[bool, float]:
        # Durations reach down towards 0, as ages, weights and calendar years do not.
        low, middle = np.nanquantile(column.numbers, [0.05, 0.5])
        timed = column.unit or names.words(column.name) & (names.TIME | names.UNIT)
        shape = low / middle if middle else 1
        return not timed, shape + (~column.present).mean() + is_serial(column) / 2

    columns = [
        column
        for column in table.columns.values()
        if column.kind == "number"
        and column.declared != "category"
        and column.distinct > min(4, len(table) / 2)
        and (column.numbers < 0).mean() < 0.05
        and names.subject_rank(column.name) is None
        and not (is_serial(column) and np.nanmax(np.diff(np.sort(column.numbers))) == 1)
    ]
    return sorted(columns, key=unlikeness)[:_MOST_OFFERS]


def possible_statuses(table: Table) -> list[Column]:
    """Columns of a few codes, those of 0 and 1 first."""
    columns = [c for c in table.columns.values() if 2 <= c.distinct <= 4 and c.kind != "date"]
    columns.sort(key=lambda c: (c.distinct, set(c.levels.categories) != {"0", "1"}))
    return columns[: max(_MOST_OFFERS, sum(column.distinct == 2 for column in columns))]


def endpoints(table: Table) -> list[tuple[str, str]]:
    """Each time that has a status named after it, with that status."""
    statuses, offered = possible_statuses(table), {time.name for time in possible_times(table)}
    pairs = [(name, partners(statuses, name)) for name in table.columns if name in offered]
    return [(time, own[0].name) for time, own in pairs if len(own) == 1]
