"""Recognise delayed entry: subjects who came under observation some time after time 0."""

import numpy as np

from survband_core.reading.roles.chance import never_exceeds
from survband_core.reading.roles.outcome.candidates import partners
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

_AT_ENTRY = names.ENTRY | names.ORIGIN
_AT_EXIT = names.END | names.FOLLOW | names.DEATH | names.CENSOR | {"event", "out"}
_OF_AN_ENTRY = names.ENTRY.union(names.TIME, names.UNIT, names.AGE, {"study", "left", "cohort"})


def _numbers(table: Table) -> list[Column]:
    return [
        column
        for column in table.columns.values()
        if column.kind == "number" and column.distinct > 1 and column.present.mean() > 0.9
    ]


def _precedes(first: Column, second: Column) -> bool:
    return bool((first.numbers > second.numbers).mean() <= 0.02 < (first.numbers > 0).mean())


def age_scale(table: Table, start: str | None) -> tuple[str, str] | None:
    """The ages at entry and at exit, if just one pair fits. Given a start, any exit will do."""
    found = [(column, names.words(column.name)) for column in _numbers(table)]
    pairs = [
        (first.name, last.name)
        for first, its in found
        if (first.name == start if start else "age" in its and its & (_AT_ENTRY | {"in"}))
        for last, words in found
        if last is not first and ("age" in words) == ("age" in its) and _precedes(first, last)
        if words & _AT_EXIT or (start and words & names.TIME)
    ]
    return pairs[0] if len(pairs) == 1 else None


def declared_entry(table: Table, time: str) -> str | None:
    """That of the survival object to which the time belongs."""
    name = f"{time.removesuffix('time')}entry"
    declared = name in table.columns and table[name].declared == "entry"
    return name if declared and table[time].declared == "time" else None


def _entry_date(table: Table, roles: Roles) -> str | None:
    """A date named as an entry, which for many lies well after the start."""
    start = table[roles.start or ""].dates
    found = [
        column.name
        for column in table.columns.values()
        if column.dates is not None and column.name not in roles.outcome_columns
        if names.words(column.name) & names.ENTRY and column.present.mean() > 0.9
        if start is not None and (column.dates - start > np.timedelta64(30, "D")).mean() > 0.2
    ]
    return found[0] if len(found) == 1 else None


def entry_column(table: Table, roles: Roles) -> str | None:
    """The column of times at which subjects entered, on the scale of ``roles.time``.

    Unless it was chosen, nearly everyone has it, it never exceeds their time, and either its name
    says so or chance cannot explain that. On the age scale it may be ``roles.start``.
    """
    if roles.entry is not None:
        return roles.entry or None
    time = table[roles.time or ""]
    if time.kind == "date":
        return _entry_date(table, roles)
    if time.kind != "number":
        return None
    if roles.start:
        return roles.start if "age" in names.words(roles.start) else None
    end = time.numbers
    if roles.censored_time:
        end = np.where(np.isnan(end), table[roles.censored_time].numbers, end)
    on_ages = "age" in names.words(time.name)
    statuses = [column for column in table.columns.values() if column.distinct == 2]
    named, unnamed = [], []
    for column in _numbers(table):
        if column.name in (*roles.outcome_columns, roles.label) or not _precedes(column, time):
            continue
        found, chance = names.words(column.name), never_exceeds(column.numbers, end)
        hinted = (found | names.words(column.description)) & (_AT_ENTRY if on_ages else names.ENTRY)
        if hinted and ("age" in found) == on_ages:
            if chance < 0.05 or names.made_of(column.name, _OF_AN_ENTRY):
                named.append(column.name)
        # The time of an earlier event equals the follow-up for those who were spared it.
        elif (
            chance < 1e-4
            and column.distinct > 5
            and (column.numbers == end).mean() < 0.03
            and not found & (names.OTHER_ENDPOINT | names.DEATH)
            and (np.diff(column.numbers[np.argsort(end)]) < 0).any()  # Not the time, rounded.
            and not partners(statuses, column.name)
        ):
            unnamed.append(column.name)
    candidates = named or unnamed
    return candidates[0] if len(candidates) == 1 else None
