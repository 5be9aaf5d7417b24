"""Delayed entry, given as a duration, an age or a date."""

from dataclasses import replace

import numpy as np

from survband_core.cohort import with_tolerance
from survband_core.messages import Question, Refusal, counted, quoted
from survband_core.reading.roles.outcome.follow_up import (
    Fault,
    FollowUp,
    distinct,
    in_days,
    unreadable,
)
from survband_core.reading.roles.outcome.units import (
    DAYS_IN,
    ratio_of_units,
    required_unit,
    suggest_unit,
)
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

_OLDEST = 125


def dates_only_entry(table: Table, roles: Roles) -> bool:
    """Whether the start is there to date the entry or visits, and follow-up is a duration."""
    kinds = [table[name].kind for name in (roles.start, roles.time) if name]
    dated = [table[name].kind == "date" for name in (roles.entry, roles.visit_time) if name]
    return kinds == ["date", "number"] and any(dated)


def is_age(column: Column) -> bool:
    return "age" in names.words(column.name) or "age" in names.words(column.description)


def with_entry(table: Table, found: FollowUp) -> FollowUp:
    roles = found.roles
    if not roles.entry:
        return found
    column = table[roles.entry]
    _check(column, roles)
    found = (_by_date if column.kind == "date" else _by_number)(table, column, found)
    assert found.entry is not None
    entry, time, name = found.entry, found.time, column.name
    late = entry > with_tolerance(time)
    faults = [
        *unreadable(column, True),
        Fault(np.isnan(entry), name, "no time of entry", "Those followed from the start need a 0"),
        Fault(entry < 0, name, "a negative value", "Entry cannot be before time 0"),
        Fault(late, name, "an entry after the exit", "Nobody can leave before they enter"),
        Fault(with_tolerance(entry) >= time, name, "an entry at the exit, so no time at risk,"),
    ]
    return replace(found, faults=distinct([*found.faults, *faults]))


def _check(column: Column, roles: Roles) -> None:
    if column.name in replace(roles, entry=None).outcome_columns:
        raise Refusal(
            f"Column {quoted(column.name)} cannot be the time of entry and have another part in "
            "the follow-up too. Choose another column for one of them."
        )
    if column.kind != "date" and np.isnan(column.numbers).all():
        raise Refusal(
            f"Column {quoted(column.name)} holds no numbers or dates, so it cannot be the time of "
            "entry. Choose another."
        )
    if column.doubt:
        raise column.doubt


def _by_date(table: Table, column: Column, found: FollowUp) -> FollowUp:
    roles = found.roles
    if not roles.start or table[roles.start].kind != "date":
        raise Question(
            f"Entry in {quoted(column.name)} is a date. Choose the date from which time is "
            "counted, such as that of diagnosis or of birth.",
            start=[c.name for c in table.columns.values() if c.kind == "date" and c is not column],
        )
    origin = table[roles.start]
    days = in_days(column) - in_days(origin)
    if early := int((days < 0).sum()):
        found = found.noting(
            f"{counted(early, 'subject')} entered before the start in {quoted(origin.name)}, and "
            "count as followed from the start."
        )
    entry = np.maximum(days, 0) / DAYS_IN[required_unit(roles, f"entry in {quoted(roles.entry)}")]
    return replace(found, entry=entry, by_age=bool(names.words(origin.name) & names.BIRTH))


def _by_number(table: Table, column: Column, found: FollowUp) -> FollowUp:
    roles, time = found.roles, table[found.roles.time or ""]
    own, entry = suggest_unit(table, column.name), column.numbers
    if roles.start and time.kind != "date" and not is_age(column):
        return replace(found, entry=np.maximum(entry - table[roles.start].numbers, 0))
    if is_age(column) and not _is_age_at_exit(table, column, found):
        # Age is the time scale, and the follow-up is added to it.
        what = f"entry in {quoted(roles.entry)}"
        ratio = DAYS_IN[required_unit(roles, what)] / DAYS_IN[own] if own else 1
        note = f"Age at exit is {quoted(column.name)} plus the follow-up"
        found = found.noting(f"{note}." if own else f"{note}, taken to be in the same unit.")
        exits = entry + ratio * found.time
        return replace(found, time=exits, entry=entry, by_age=True, age_unit=own)
    found = replace(found, entry=entry * ratio_of_units(table, column, roles))
    if is_age(column) or is_age(time):
        return replace(found, by_age=True, age_unit=None if roles.time_unit else own)
    return found


def _is_age_at_exit(table: Table, entry: Column, found: FollowUp) -> bool:
    """Whether the time is on the scale of an age at entry, or is counted from that entry."""
    roles, time = found.roles, table[found.roles.time or ""]
    if roles.start:
        return bool(names.words(roles.start) & names.BIRTH)
    if is_age(time):
        return True
    own, other = suggest_unit(table, entry.name), suggest_unit(table, time.name)
    too_old = own == "years" and (found.time > _OLDEST).any()
    return other in (own, None) and not too_old and (entry.numbers > found.time).mean() <= 0.02
