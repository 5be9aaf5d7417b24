"""Delayed entry: subjects who came under observation some time after time 0."""

import numpy as np

from survband_core.messages import quoted
from survband_core.reading.roles.chance import never_exceeds
from survband_core.reading.roles.outcome.offers import partners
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


def entry_column(table: Table, roles: Roles) -> str | None:
    """The column of times at which subjects entered, on the scale of ``roles.time``.

    The file may declare it. Otherwise nearly everyone has it, it never exceeds their time, and
    either its name says so or chance cannot explain that. On the age scale it is ``roles.start``.
    """
    time = table[roles.time or ""]
    if time.kind != "number":
        return None
    if roles.start:
        return roles.start if "age" in names.words(roles.start) else None
    declared = [column for column in table.columns.values() if column.declared == "entry"]
    if declared and time.declared == "time":
        prefix = time.name.removesuffix("time")
        return next((c.name for c in declared if c.name.removesuffix("entry") == prefix), None)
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


def entry_note(table: Table, roles: Roles, entry: str) -> str:
    if entry == roles.start:
        return (
            f"This is delayed entry on the age scale. Follow-up is counted from {quoted(entry)}, "
            "so the curves show time since entry, and not age."
        )
    late = int((table[entry].numbers > 0).sum())
    return (
        f"Column {quoted(entry)} looks like delayed entry for {late:,} subjects. The curves take "
        "everyone as followed from time 0, so if it is, they overstate survival. To count from "
        "entry instead, make it the start."
    )
