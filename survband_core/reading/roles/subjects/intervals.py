"""Rows that follow a subject step by step, with a status that changes on the way."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from survband_core.messages import Question, counted, quoted
from survband_core.reading.roles.outcome import in_days, read_outcomes
from survband_core.reading.roles.roles import Roles
from survband_core.reading.roles.subjects.identifiers import subject_codes, suggest_label
from survband_core.reading.roles.subjects.steps import Steps
from survband_core.reading.table import Column, Table

_INTERVALS = [
    *(("start", "stop"), ("tstart", "tstop"), ("start", "end"), ("entry", "exit")),
    *(("starttime", "stoptime"), ("starttime", "endtime"), ("timestart", "timestop")),
    *(("entrytime", "exittime"), ("t0", "t"), ("t0", "t1"), ("time0", "time")),
]
_MOST_COLUMNS, _SAMPLE = 200, 100


class Interval(NamedTuple):
    start: Column
    stop: Column


def _named(table: Table) -> list[Interval]:
    numeric = {
        "".join(filter(str.isalnum, column.name.lower())): column
        for column in table.columns.values()
        if column.kind == "number"
    }
    return [Interval(numeric[a], numeric[b]) for a, b in _INTERVALS if {a, b} <= numeric.keys()]


def find_interval(table: Table, steps: Steps, time: str | None) -> Interval | None:
    """Under any name, the columns in which each row takes up where the last one stopped."""
    if not len(steps.later):
        return None
    columns = [c for c in table.columns.values() if c.kind != "text" and c.distinct > 1]
    columns = columns[:_MOST_COLUMNS]
    pairs = _named(table)
    if columns:
        # A few neighbouring rows, in either order, show which pairs are worth sorting for.
        a, b = (
            np.array([in_days(column)[rows[:_SAMPLE]] for column in columns])
            for rows in (steps.earlier, steps.later)
        )
        meet = ((b[:, None] == a) | (a[:, None] == b)) & (a != b)[:, None]
        found = np.argwhere(meet.mean(axis=2) > 0.15)
        pairs += [Interval(columns[i], columns[j]) for i, j in found if i != j]
    pairs.sort(key=lambda pair: pair.stop.name != time)
    return next((pair for pair in pairs if _follow_on(steps.codes, *pair)), None)


def _follow_on(codes: np.ndarray, start: Column, stop: Column) -> bool:
    """Whether most of a subject's further rows start where another stops."""
    first, last = in_days(start), in_days(stop)
    if start.kind != stop.kind or (first > last).mean() > 0.05:
        return False
    steps = Steps(codes, first)
    chained = (first[steps.later] == last[steps.earlier]) & (first != last)[steps.earlier]
    # Codes of 0 and 1 meet codes of 1 and 2 by chance, but then the stop stays where it was.
    return bool((chained & (first != last)[steps.later]).mean() > 0.5)


def check_intervals(table: Table, roles: Roles) -> None:
    """Ask about intervals that are not being read as steps of their subjects' follow-up."""
    codes = subject_codes(table, label := roles.label or suggest_label(table))
    if not roles.label and (found := find_interval(table, Steps(codes), roles.time)):
        raise Question(
            f"These are start/stop data: {len(table):,} rows for {codes.max() + 1:,} subjects, "
            f"each row an interval between {quoted(found.start.name)} and "
            f"{quoted(found.stop.name)}. A subject's rows are not independent, so say whose "
            "they are.",
            label=[label],
        )
    if roles.start or roles.entry is not None or roles.visit_time:
        return
    for start, stop in _named(table):
        if (
            roles.time in (None, stop.name)
            and (start.numbers > 0).any()
            and not (start.numbers > stop.numbers).any()
        ):
            raise Question(
                f"Columns {quoted(start.name)} and {quoted(stop.name)} look like delayed entry, "
                f"if each row is a different subject. Say whether {quoted(start.name)} is when "
                "they entered, on the same time scale, or follow-up is to be counted from it.",
                entry=[start.name],
                start=[start.name],
            )


def ends_once(steps: Steps, happened: np.ndarray) -> bool:
    """Whether the status changes, and only in a subject's last row."""
    return bool(happened[steps.later].any() and not happened[steps.earlier].any())


def one_ending(table: Table, codes: np.ndarray, roles: Roles) -> tuple[Table, list[str]]:
    """Give all of a subject's rows the follow-up of the row that ends it, and the first's start."""
    if roles.censored_time and codes.max() + 1 < len(table):
        seen = table[roles.censored_time]
        table = _copied(table, [seen.name], Steps(codes, in_days(seen)).last(seen.present)[codes])
    if not roles.visit_time or not roles.time or not roles.event:
        return table, []
    interval = find_interval(table, Steps(codes), roles.time)
    stepwise = roles.time == (interval.stop.name if interval else roles.visit_time)
    steps = Steps(codes, in_days(table[roles.time if stepwise else roles.visit_time]))
    happened = read_outcomes(table, replace(roles, entry=None)).code > 0
    if not stepwise and (steps.differs(table[roles.time]) or not ends_once(steps, happened)):
        return table, []

    ending, notes = steps.last(), []
    # A status that is the same in all of a subject's rows is the final one.
    if steps.rises(happened.astype(int)).any():
        first_event = steps.first(happened)
        if more := int(((first_event >= 0) & (first_event != ending)).sum()):
            notes.append(
                f"Follow-up ends at the first event. The rows after it are not used, for "
                f"{counted(more, 'subject')}."
            )
        ending = np.where(first_event >= 0, first_event, ending)
    if interval and stepwise:
        start, stop = map(in_days, interval)
        if breaks := len(np.unique(codes[steps.later[start[steps.later] > stop[steps.earlier]]])):
            notes.append(
                f"For {counted(breaks, 'subject')}, an interval starts later than the last one "
                "stopped. They count as followed in between."
            )
    ends = [name for name in roles.outcome_columns if name not in roles.beginnings]
    table = _copied(table, ends, ending[codes])
    return _copied(table, roles.beginnings, steps.first()[codes]), notes


def _copied(table: Table, chosen: list[str], rows: np.ndarray) -> Table:
    return replace(table, columns=table.columns | {name: table[name].take(rows) for name in chosen})
