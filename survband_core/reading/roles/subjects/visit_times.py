"""Which column says when a row's values were measured, and when that was in the follow-up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from survband_core.messages import Question, Refusal, listed, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome import (
    DAYS_IN,
    FollowUp,
    in_days,
    is_age,
    ratio_of_units,
    required_unit,
    suggest_unit,
)
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.roles.subjects import redcap
from survband_core.reading.roles.subjects.intervals import Interval, ends_once, find_interval
from survband_core.reading.roles.subjects.merging import AT_THE_START
from survband_core.reading.roles.subjects.steps import Steps
from survband_core.reading.table import Column, Table, names

_NOT_A_VISIT = names.BIRTH | names.DEATH | names.OTHER_ENDPOINT | names.END
_MOST_VISITS = 200
# Fewer steps than this may all rise by chance.
_FEWEST_STEPS = 10


def suggest_with_visits(
    table: Table, codes: np.ndarray, given: Roles, suggest: Callable[[Table, Roles], Roles]
) -> Roles:
    """``suggest``, without its taking the time of a visit for that of follow-up."""
    steps = Steps(codes)
    if given.visit_time:
        given = replace(given, visit_time=table[given.visit_time].name)
    if not len(steps.later):
        return suggest(table, given)

    def without(*aside: str | None) -> Roles:
        hidden = set(aside) - {table[name].name for name in given.outcome_columns}
        columns = {name: column for name, column in table.columns.items() if name not in hidden}
        return suggest(replace(table, columns=columns), given)

    def varies(name: str | None) -> bool:
        return bool(name) and steps.differs(table[name or ""])

    if given.start and table[given.start].kind == "date":
        # The start may be there only to date the visits.
        dates = [c.name for c in table.columns.values() if c.kind == "date" and steps.differs(c)]
        when = given.visit_time or (dates[0] if len(dates) == 1 else None)
        found = suggest(table, replace(given, start=NONE))
        if when in dates and found.time and table[found.time].kind == "number":
            return replace(found, start=table[given.start].name, visit_time=when)
    roles = without(given.visit_time)
    if interval := find_interval(table, steps, roles.time):
        start, stop = interval.start.name, interval.stop.name
        roles = without(start, stop)
        if given.time is None and (varies(roles.event) or not _has_own_time(table, steps)):
            given = replace(given, time=stop)
            roles = without(start)
        return _by_intervals(roles, interval, codes)
    if not roles.time or varies(roles.time) or varies(roles.start):
        running = [c.name for c in table.columns.values() if _runs(c, steps)]
        other = without(*running, given.visit_time) if running else roles
        if other.time and not any(map(varies, other.outcome_columns)):
            return other
    if given.visit_time and not roles.time and not _has_own_time(table, steps):
        return suggest(table, replace(given, time=given.visit_time))
    if roles.visit_time is None and (rows := observed_rows(table, codes, roles)):
        from_zero = (table[roles.time or ""].numbers[rows.first()] == 0).mean() > 0.9
        return replace(roles, visit_time=roles.time) if from_zero else roles
    return roles


def observed_rows(table: Table, codes: np.ndarray, roles: Roles) -> Steps | None:
    """If each row is a look at a subject at its own time, and the event comes only at the last."""
    if not roles.time or not roles.event or table[roles.event].kind == "date":
        return None
    status, time = table[roles.event], in_days(table[roles.time])
    values = roles.event_values or events.suggest_values(status) or ()
    steps = Steps(codes, time)
    happened = np.asarray(status.levels.isin([status.find_level(value) for value in values]))
    rising = len(steps.later) and (time[steps.later] > time[steps.earlier]).mean() > 0.95
    return steps if rising and ends_once(steps, happened) else None


def _has_own_time(table: Table, steps: Steps) -> bool:
    """Whether some column may hold a follow-up time for the subject as a whole."""
    return any(
        column.kind == "number"
        and column.distinct > 5
        and (words := names.words(column.name))
        & (names.TIME | names.UNIT - {"year"} | names.FOLLOW | names.SURVIVAL)
        and "age" not in words
        and not steps.differs(column)
        for column in table.columns.values()
    )


def _by_intervals(roles: Roles, interval: Interval, codes: np.ndarray) -> Roles:
    start = interval.start
    if roles.visit_time is None or roles.time == interval.stop.name:
        roles = replace(roles, visit_time=roles.visit_time or start.name)
    if roles.time != interval.stop.name:
        return roles
    if start.kind == "date":
        return replace(roles, start=roles.start or start.name)
    late = (start.numbers[Steps(codes, start.numbers).first()] > 0).any()
    return (
        replace(roles, entry=start.name)
        if late and roles.entry is None and not roles.start
        else roles
    )


def _numbers(column: Column) -> np.ndarray:
    """Dates, and the names of visits such as "Month 6", are in days."""
    if column.kind != "text":
        return in_days(column)
    if column.distinct > _MOST_VISITS:
        return np.full(len(column.present), np.nan)
    return np.array([*map(_named_day, column.levels.categories), np.nan])[column.codes]


def _named_day(level: str) -> float:
    parts = names.tokens(level)
    parts = parts[:-2] if parts[-2:-1] == ["arm"] else parts
    counts, unit = [part for part in parts if part.isdecimal()], names.unit_in(" ".join(parts))
    if unit and len(counts) == 1:
        return (-1 if f"-{counts[0]}" in level.split() else 1) * int(counts[0]) * DAYS_IN[unit]
    return 0 if AT_THE_START.intersection(parts) and not counts else np.nan


def _runs(column: Column, steps: Steps) -> bool:
    """Whether it moves on from row to row as time does, or else begins at 0 for everyone."""
    if column.kind != "number":
        return column.kind == "date" and steps.differs(column)
    rises = steps.rises(column.numbers)
    if not rises.any() or column.distinct < 2:
        return False
    named = _is_named(column)
    if (rises < 0).mean() < 0.02 and (rises > 0).mean() > 0.3:
        return named or (rises > 0).sum() >= _FEWEST_STEPS
    if (rises != 0).mean() < 0.8:
        return False
    first = Steps(steps.codes, column.numbers).first(column.present)
    at_zero = column.numbers[first[first >= 0]] == 0
    return bool(at_zero.mean() > 0.8 or (named and "visit" in names.words(column.name)))


def _is_named(column: Column) -> bool:
    return bool(names.words(column.name) & (names.TIME | names.UNIT | names.DATE))


def _is_counter(column: Column, steps: Steps) -> bool:
    """Whether it numbers the visits 1, 2, 3."""
    rises = Steps(steps.codes, column.numbers).rises(column.numbers)
    return column.kind == "number" and len(rises) > 0 and (rises == 1).mean() > 0.7


def _candidates(table: Table, steps: Steps, follow_up: FollowUp) -> list[Column]:
    roles, found = follow_up.roles, []
    form = redcap.find(table, redcap.INSTRUMENT)
    for column in table.columns.values():
        words = names.words(column.name)
        if column.name in (*roles.outcome_columns, roles.label) or words & _NOT_A_VISIT:
            continue
        if column.kind == "text":
            days = _numbers(column)
            fits = (days > 0).any() and np.isfinite(days).mean() > 0.5 and steps.differs(column)
        elif column.kind == "date":
            on_form = form is not None and column.distinct and form.present[column.present].all()
            fits = on_form or steps.differs(column)
        else:
            fits = (
                (follow_up.by_age or not is_age(column))
                and _runs(column, steps)
                and (
                    _is_named(column)
                    or (not _is_counter(column, steps) and _spans(column.numbers, steps, follow_up))
                )
            )
        if fits:
            found.append(column)
    return found


def _spans(times: np.ndarray, steps: Steps, follow_up: FollowUp) -> bool:
    """Whether these are in the unit of follow-up: some reach far into it, and few go beyond."""
    last = Steps(steps.codes, times).last(~np.isnan(times))
    last = last[(last >= 0) & (follow_up.time[last] > 0)]
    reach = times[last] / follow_up.time[last]
    # Visits may go on after an event.
    censored = reach[follow_up.code[last] == 0] if (follow_up.code[last] == 0).any() else reach
    return len(reach) > 0 and np.quantile(reach, 0.9) > 0.5 and (censored > 1.1).mean() < 0.2


def choose_visit_time(table: Table, steps: Steps, follow_up: FollowUp) -> str:
    """The column that plainly dates the rows, or ``NONE`` if none could."""
    roles = follow_up.roles
    found = _candidates(table, steps, follow_up)
    aside = {*roles.outcome_columns, roles.label, *(column.name for column in found)}
    others = [c for c in table.columns.values() if c.name not in aside and c.distinct]
    if not found or all(map(steps.repeats, others)):
        return NONE
    by_dates = table[roles.time or ""].kind == "date"
    kinds = ("date", "number", "text") if by_dates else ("number", "date", "text")
    found.sort(key=lambda column: (kinds.index(column.kind), -column.present.sum()))
    best, *rivals = [column for column in found if column.kind == found[0].kind]
    if best.kind == "text" and not roles.time_unit:
        return NONE
    # Each of REDCap's forms has its own date.
    rivals = [column for column in rivals if (column.present & best.present).any()]
    known = best.kind != "number" or suggest_unit(table, best.name)
    if not rivals and (known or _spans(best.numbers, steps, follow_up)):
        return best.name
    raise Question(
        f"Subjects have several rows, with values that change. If the rows are visits, say which "
        f"column gives their time: {listed(quoted(column.name) for column in found)}. Numbers "
        "are taken to be in the unit of follow-up, unless the column's name gives another.",
        visit_time=[*(column.name for column in found), False],
    )


def visit_times(
    table: Table, column: Column, steps: Steps, follow_up: FollowUp, interval: bool
) -> tuple[np.ndarray, list[Column], list[str]]:
    """When each row was, on the scale of follow-up; the columns that said so; and notes."""
    roles, used, notes = follow_up.roles, [column], list[str]()
    visits = f"the visits in {quoted(column.name)}"
    if column.doubt:
        raise column.doubt
    times, start = _numbers(column), table[roles.start] if roles.start else None
    if np.isnan(times).all():
        raise Refusal(
            f"Column {quoted(column.name)} holds no times. The time of a visit must be a number, "
            'a date, or a name such as "Month 6". Choose another column.'
        )
    if column.kind == "date":
        for other in _candidates(table, steps, follow_up) if redcap.is_export(table) else ():
            if other.kind == "date" and np.isnan(times[other.present]).all() and not other.doubt:
                times, used = np.where(other.present, in_days(other), times), [*used, other]
        times = times - _origin(table, times, steps, roles, notes)
    elif start and start.kind == column.kind and (times >= start.numbers).mean() > 0.8:
        times = times - start.numbers
    if column.kind != "number":
        times = times / DAYS_IN[required_unit(roles, visits)]
    elif not interval:
        times = times * ratio_of_units(table, column, roles)

    from_birth = start is not None and names.words(start.name) & names.BIRTH
    if follow_up.by_age and not (
        interval or is_age(column) or (from_birth and column.dates is not None)
    ):
        own, ages = roles.time_unit, follow_up.age_unit
        return (
            follow_up.entry + times * (DAYS_IN[own] / DAYS_IN[ages] if own and ages else 1),
            used,
            notes,
        )
    if column.kind == "number" and not interval and not _spans(times, steps, follow_up):
        if suggest_unit(table, column.name):
            required_unit(roles, visits)
        else:
            notes.append(
                f"Column {quoted(column.name)} is taken to be in the unit of follow-up, though "
                "its values do not look it. If it is not, add the unit to its name."
            )
    return times, used, notes


def _origin(
    table: Table, days: np.ndarray, steps: Steps, roles: Roles, notes: list[str]
) -> np.ndarray:
    """For each row, the day on which its subject's follow-up starts."""
    if roles.start and table[roles.start].kind == "date":
        return in_days(table[roles.start])
    found = [
        column
        for column in table.columns.values()
        if column.kind == "date" and roles.start is None and not steps.differs(column)
        if (steps.first(column.present) >= 0).mean() > 0.8
        if not names.words(column.name) & (_NOT_A_VISIT | names.FOLLOW | names.ALIVE)
    ]
    if len(found) > 1 or (found and not names.words(found[0].name) & names.ORIGIN):
        raise Question(
            f"The visits have dates, and {quoted(roles.time)} is a duration. Choose the date from "
            "which it is counted, unless that is each subject's first visit.",
            start=[*(column.name for column in found), False],
        )
    if found and found[0].doubt:
        raise found[0].doubt
    origin = in_days(found[0]) if found else days
    since = quoted(found[0].name) if found else "each subject's first visit"
    notes.append(f"The follow-up in {quoted(roles.time)} is taken to start at {since}.")
    rows = Steps(steps.codes, origin).first(~np.isnan(origin))
    return np.where(rows >= 0, origin[rows], np.nan)[steps.codes]
