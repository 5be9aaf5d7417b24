"""Work out each row's time and event from the columns that have those roles."""

from dataclasses import dataclass, replace

import numpy as np

from survband_core.data import events, names
from survband_core.data.cells import UNKNOWN, among, tidy
from survband_core.data.column import Column
from survband_core.data.dates import read_date
from survband_core.data.messages import Question, Refusal, listed, quoted
from survband_core.data.roles import NONE, Roles
from survband_core.data.suggestion import event_candidates, suggest_unit, time_candidates
from survband_core.data.table import Table

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}


@dataclass(frozen=True, eq=False)
class Fault:
    """Rows without a usable time or status. A wrong value breaks a ``rule``; a gap does not."""

    where: np.ndarray
    column: str
    what: str
    rule: str = ""


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A time and an event for every row of a table; they mean nothing in the rows of a fault."""

    roles: Roles
    time: np.ndarray
    event: np.ndarray
    faults: list[Fault]
    after_closing: np.ndarray

    @property
    def usable(self) -> np.ndarray:
        usable = np.ones(len(self.time), dtype=bool)
        for fault in self.faults:
            usable &= ~fault.where
        return usable


def by_presence(table: Table, roles: Roles) -> bool:
    """Whether having a date or a time is what marks the event."""
    if not roles.event:
        return False
    return roles.event == roles.time or table[roles.event].kind == "date"


def read_follow_up(table: Table, roles: Roles) -> FollowUp:
    """``roles`` must have been through ``suggest_outcome``; what is still open is asked here."""
    time, status = _time_column(table, roles), _status_column(table, roles)
    others = [table[name] for name in (roles.start, roles.censored_time) if name]
    _check_kinds(table, time, others, roles)
    faults: list[Fault] = []
    if by_presence(table, roles):
        event = status.present.copy()
        roles = replace(roles, event_values=())
    else:
        values = events.resolve_values(status, roles.event_values)
        event, known = events.read_events(status, values)
        faults.append(Fault(~known, status.name, "no status"))
        roles = replace(roles, event_values=values)

    end = _values(time)
    faults += _unreadable(time, event | (not roles.censored_time))
    if roles.censored_time:
        last_seen = table[roles.censored_time]
        end = np.where(~event & last_seen.present, _values(last_seen), end)
        faults += _unreadable(last_seen, ~event)
    origin = np.zeros(len(table))
    if roles.start:
        origin = _values(table[roles.start])
        faults += _unreadable(table[roles.start], True)
        faults.append(Fault(np.isnan(origin), roles.start, "no start"))

    after_closing = np.zeros(len(table), dtype=bool)
    if roles.closing_date:
        closing = _closing_day(roles.closing_date)
        # An event at any hour of the closing day is within the study.
        late = end >= closing + 1
        after_closing = late & event
        end = np.where(late | (np.isnan(end) & ~event), np.fmax(closing, origin), end)
        event = event & ~late
        faults.append(
            Fault(origin >= closing + 1, roles.start or "", "a start after the closing date")
        )
    _check_gaps(table, roles, np.isnan(end), event, faults)

    duration = end - origin
    for rows, name in ((event, time.name), (~event, roles.censored_time or time.name)):
        faults.append(Fault(rows & np.isnan(end), name, "no time"))
        what = f"an end before the start in {quoted(roles.start)}" if roles.start else None
        rule = "Follow-up cannot be negative"
        faults.append(Fault(rows & (duration < 0), name, what or "a negative value", rule))

    unit = _unit(table, roles)
    if time.kind == "date":
        duration = duration / DAYS_IN[unit or "days"]
    return FollowUp(
        replace(roles, time_unit=unit), duration, event, _distinct(faults), after_closing
    )


def _time_column(table: Table, roles: Roles) -> Column:
    if roles.time:
        return table[roles.time]
    if roles.start or roles.time == NONE:
        raise Question(
            "Choose the date on which follow-up ends: that of the event, or of last contact.",
            time=[
                c.name for c in table.columns.values() if c.kind == "date" and c.name != roles.start
            ],
        )
    if likely := [column.name for column in time_candidates(table, roles.event)]:
        raise Question(
            f"Several columns could hold the follow-up time: {listed(map(quoted, likely))}. "
            "Choose one.",
            time=likely,
        )
    raise Question(
        "No column looks like a follow-up time. A survival curve needs each subject's time to the "
        "event or to last contact, as a duration or as two dates; a status alone is not enough. "
        "If the file has such a column, choose it; if not, add one.",
        time=[],
    )


def _status_column(table: Table, roles: Roles) -> Column:
    if not roles.event:
        if likely := [column.name for column in event_candidates(table, roles.time)]:
            raise Question(
                "Several columns could say whether the event happened: "
                f"{listed(map(quoted, likely))}. Choose one.",
                event=likely,
            )
        raise Question(
            "No column looks like a status. Choose the one that says whether each subject had "
            "the event or was censored.",
            event=[c.name for c in table.columns.values() if c.distinct == 2],
        )
    column = table[roles.event]
    if by_presence(table, roles):
        if roles.event == roles.time and column.present.all() and column.kind != "date":
            raise Refusal(
                f"Column {quoted(column.name)} cannot be both the time and the status. "
                "Choose another column for one of them."
            )
    elif not column.present.any():
        raise Refusal(f"Column {quoted(column.name)} is empty. Choose another for the status.")
    elif column.distinct > events.MOST_CODES:
        raise Refusal(
            f"Column {quoted(column.name)} has {column.distinct:,} different values, too many for "
            "a status. Choose the column that says whether the event happened."
        )
    return column


def _check_kinds(table: Table, time: Column, others: list[Column], roles: Roles) -> None:
    for column in (time, *others):
        if not column.present.any():
            raise Refusal(f"Column {quoted(column.name)} is empty. Choose another for follow-up.")
        if column.kind == "text" and np.isnan(column.numbers).all():
            raise Refusal(
                f"Column {quoted(column.name)} holds text, such as "
                f"{quoted(column.examples(column.present)[0])}. Follow-up must be dates, or "
                "numbers in one unit: correct it, or choose another column."
            )
        if column.doubt:
            raise column.doubt
        if (column.kind == "date") != (time.kind == "date"):
            raise Refusal(
                f"Of columns {quoted(time.name)} and {quoted(column.name)}, one holds dates and "
                "the other numbers. Choose columns of the same kind."
            )
    if roles.start == time.name:
        raise Refusal(f"Follow-up cannot both start and end at {quoted(time.name)}. Change one.")
    if time.kind == "date" and not roles.start:
        raise Question(
            f"Column {quoted(time.name)} holds dates. Choose the date on which follow-up starts.",
            start=[c.name for c in table.columns.values() if c.kind == "date" and c is not time],
        )
    if roles.closing_date and time.kind != "date":
        raise Refusal(
            f"A closing date needs start and end dates, but {quoted(time.name)} holds durations. "
            "Leave it out, or choose the columns of dates."
        )


def _values(column: Column) -> np.ndarray:
    """Numbers as they are, and dates in days."""
    if column.dates is None:
        return column.numbers
    return (column.dates - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def _unreadable(column: Column, needed: np.ndarray | bool) -> list[Fault]:
    where = column.unreadable & needed
    if where.any():
        where &= ~among(column.cells, UNKNOWN)
    if not where.any():
        return []
    kind = "date" if column.kind == "date" else "number"
    examples = listed(map(quoted, column.examples(where)), 3)
    return [Fault(where, column.name, f"text such as {examples}", f"Follow-up needs a {kind}")]


def _closing_day(text: str) -> float:
    dates = set(read_date(tidy(text)).values())
    if len(dates) != 1:
        raise Refusal(
            f"The closing date {quoted(text)} is not clear. Write it year first, as in 2020-12-31."
        )
    return float(np.datetime64(dates.pop(), "D").astype(int))


def _check_gaps(
    table: Table, roles: Roles, lacking: np.ndarray, event: np.ndarray, faults: list[Fault]
) -> None:
    """Leaving out most of the censored, or most of the events, would bend every curve."""
    sound = ~np.logical_or.reduce([np.zeros_like(event), *(fault.where for fault in faults)])
    kind = table[roles.time or ""].kind
    columns = [c for c in table.columns.values() if c.kind == kind]
    for rows, who in ((sound & ~event, "without"), (sound & event, "with")):
        gaps = rows & lacking
        few = 0 if by_presence(table, roles) else 2
        if gaps.sum() <= max(rows.sum() / 2, few):
            continue
        some = "The" if gaps.sum() == rows.sum() else f"{gaps.sum():,} of the"
        problem = f"{some} {rows.sum():,} rows {who} the event have no time."
        filling = [
            column.name
            for column in columns
            if column.name not in roles.outcome_columns and column.present[gaps].mean() > 0.5
        ]
        if kind != "date":
            filling = [name for name in filling if names.words(name) & (names.TIME | names.UNIT)]
        if who == "with":
            raise Question(f"{problem} Choose the column with the event's time.", time=filling)
        if kind == "date":
            raise Question(
                f"{problem} Give the date on which the study closed, or the column with their "
                "date of last contact.",
                closing_date=[],
                censored_time=filling,
            )
        raise Question(
            f"{problem} Choose the column with their time to last contact.", censored_time=filling
        )


def _unit(table: Table, roles: Roles) -> str | None:
    named = suggest_unit(table, roles.time or "")
    other = suggest_unit(table, roles.censored_time) if roles.censored_time else None
    if named and other and named != other:
        raise Refusal(
            f"Column {quoted(roles.time)} is in {named} but {quoted(roles.censored_time)} is in "
            f"{other}. Put them in one unit."
        )
    if not roles.time_unit:
        return named if roles.time_unit is None or table[roles.time or ""].kind == "date" else None
    if unit := names.unit_in(roles.time_unit):
        return unit
    raise Question(f"{quoted(roles.time_unit)} is not a unit of time.", time_unit=list(DAYS_IN))


def _distinct(faults: list[Fault]) -> list[Fault]:
    """Give each row its first fault only, and join faults that read the same."""
    taken = np.zeros_like(faults[0].where)
    joined: dict[tuple[str, str], Fault] = {}
    for fault in faults:
        where = fault.where & ~taken
        taken = taken | where
        if earlier := joined.get((fault.column, fault.what)):
            where = where | earlier.where
        if where.any():
            joined[fault.column, fault.what] = replace(fault, where=where)
    return list(joined.values())
