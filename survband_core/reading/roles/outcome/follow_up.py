"""Work out each row's time and event from the columns that have those roles."""

from dataclasses import dataclass, replace

import numpy as np

from survband_core.messages import Question, Refusal, listed, quoted
from survband_core.reading.formats import UNKNOWN, among, tidy
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome.columns import by_presence, time_and_status
from survband_core.reading.roles.outcome.units import read_scale
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names, read_date


@dataclass(frozen=True, eq=False)
class Fault:
    """Rows without a usable time or status. A wrong value breaks a ``rule``; a gap does not.

    ``errors`` spells out the spreadsheet's errors, if they are what is wrong.
    """

    where: np.ndarray
    column: str
    what: str
    rule: str = ""
    errors: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A time and an event for every row of a table; they mean nothing in the rows of a fault."""

    roles: Roles
    time: np.ndarray
    code: np.ndarray  # 0 for censored, 1 for the event, and above that those that compete
    faults: list[Fault]
    after_closing: np.ndarray
    unit_column: str | None
    entry: np.ndarray | None = None
    by_age: bool = False
    age_unit: str | None = None  # which the times then have, whatever that of the follow-up was
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> "FollowUp":
        return replace(self, notes=(*self.notes, note))

    @property
    def usable(self) -> np.ndarray:
        usable = np.ones(len(self.time), dtype=bool)
        for fault in self.faults:
            usable &= ~fault.where
        return usable


def read_follow_up(table: Table, roles: Roles, events_only: bool = False) -> FollowUp:
    """``roles`` must have been through ``suggest_outcome``; what is still open is asked here.

    With ``events_only``, those without the event need no time.
    """
    time, status = time_and_status(table, roles)
    faults = [*_errors(status, True), *_merged_rows(table, time, status)]
    if by_presence(table, roles):
        event = status.present.copy()
        roles = replace(roles, event_values=())
    else:
        values = events.resolve_values(status, roles.event_values)
        event, known = events.read_events(status, values)
        faults.append(Fault(~known, status.name, "no status"))
        roles = replace(roles, event_values=values)

    end = in_days(time)
    faults += unreadable(time, event | (not roles.censored_time and not events_only))
    if roles.censored_time:
        last_seen = table[roles.censored_time]
        end = np.where(~event & last_seen.present, in_days(last_seen), end)
        faults += unreadable(last_seen, ~event)
    origin = np.zeros(len(table))
    if roles.start:
        origin = in_days(table[roles.start])
        faults += unreadable(table[roles.start], True)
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
    if events_only:
        end = np.where(event, end, origin)
    _check_gaps(table, roles, np.isnan(end), event, faults)

    duration = end - origin
    for rows, name in ((event, time.name), (~event, roles.censored_time or time.name)):
        faults.append(Fault(rows & np.isnan(end), name, "no time"))
        what = f"an end before the start in {quoted(roles.start)}" if roles.start else None
        rule = "Follow-up cannot be negative"
        faults.append(Fault(rows & (duration < 0), name, what or "a negative value", rule))

    scale = read_scale(table, roles, duration)
    if scale.column:
        faults.append(Fault(np.isnan(scale.per_unit), scale.column, "no unit", "A time needs one"))
    roles = replace(roles, time_unit=scale.unit)
    times, code = duration / scale.per_unit, event.astype(np.int64)
    return FollowUp(roles, times, code, distinct(faults), after_closing, scale.column)


def in_days(column: Column) -> np.ndarray:
    """Numbers as they are, and dates in days."""
    if column.dates is None:
        return column.numbers
    return (column.dates - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def _errors(column: Column, needed: np.ndarray | bool) -> list[Fault]:
    """A formula that failed is no gap: in a date of death it may hide a death."""
    if column.errors is None:
        return []
    what = f"a spreadsheet error, {' or '.join(column.error_texts)},"
    rule = "It may hide an event, so it is not taken for an empty cell unless you say so"
    return [Fault(column.errors & needed, column.name, what, rule, column.error_texts)]


def _merged_rows(table: Table, time: Column, status: Column) -> list[Fault]:
    """Rows that share one time and one status are one subject's, if no identifier says more."""
    if time.merged is None or status.merged is None:
        return []
    if any(names.subject_rank(name) is not None for name in table.columns):
        return []
    return [Fault(time.merged & status.merged, time.name, "a cell merged with the row above")]


def unreadable(column: Column, needed: np.ndarray | bool) -> list[Fault]:
    where = column.unreadable & needed
    if where.any():
        where &= ~among(column.cells, UNKNOWN)
    if not where.any():
        return _errors(column, needed)
    kind = "date" if column.kind == "date" else "number"
    examples = listed(map(quoted, column.examples(where)), 3)
    text = Fault(where, column.name, f"text such as {examples}", f"Follow-up needs a {kind}")
    return [text, *_errors(column, needed)]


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


def distinct(faults: list[Fault]) -> list[Fault]:
    """Give each row its first fault only, and join faults that read the same."""
    taken = np.zeros_like(faults[0].where) if faults else np.zeros(0, bool)
    joined: dict[tuple[str, str], Fault] = {}
    for fault in faults:
        where = fault.where & ~taken
        taken = taken | where
        if earlier := joined.get((fault.column, fault.what)):
            where = where | earlier.where
        if where.any():
            joined[fault.column, fault.what] = replace(fault, where=where)
    return list(joined.values())
