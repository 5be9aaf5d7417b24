"""Competing events, held as further values of the status or in a pair of columns of their own."""

from dataclasses import replace

import numpy as np

from survband_core.cohort import with_tolerance
from survband_core.messages import Question, Refusal, counted, listed, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome.candidates import partners
from survband_core.reading.roles.outcome.columns import by_presence
from survband_core.reading.roles.outcome.follow_up import FollowUp, distinct, read_follow_up
from survband_core.reading.roles.outcome.units import ratio_of_units
from survband_core.reading.roles.outcome.weighing import choose_time
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Table

_OF_THE_COMPETITOR = {"event_values": "competing_values", "time": "competing_time"}


def with_competing(table: Table, own: FollowUp) -> FollowUp:
    """The chosen event stays cause 1."""
    roles = own.roles
    if roles.competing_event and roles.competing_event != roles.event:
        found = _first_of_two(table, own)
    elif roles.competing_time and roles.competing_time != roles.time:
        raise Question(
            f"Choose the status that goes with {quoted(roles.competing_time)}.",
            competing_event=[
                c.name for c in partners([*table.columns.values()], roles.competing_time)
            ],
        )
    elif roles.competing_values:
        found = _by_status(table, own)
    elif roles.composite:
        raise Question(
            "A composite event is the earlier of two. Choose the other one's status column.",
            competing_event=[],
        )
    else:
        return own
    return replace(found, code=np.minimum(found.code, 1)) if roles.composite else found


def competitor(roles: Roles) -> Roles:
    """The roles by which the second pair of columns would be read alone."""
    apart = roles.competing_time != roles.time
    return replace(
        roles,
        event=roles.competing_event,
        time=roles.competing_time,
        event_values=roles.competing_values,
        censored_time=NONE if apart else roles.censored_time,
    )


def _by_status(table: Table, own: FollowUp) -> FollowUp:
    roles, status = own.roles, table[own.roles.event or ""]
    if by_presence(table, roles):
        raise Question(
            f"Column {quoted(status.name)} has no codes that could tell events apart. Choose the "
            "competing event's own column.",
            competing_event=[],
        )
    try:
        values = events.resolve_values(status, roles.competing_values)
    except Question as question:
        raise _reworded(question) from None
    if both := set(values) & set(roles.event_values or ()):
        raise Refusal(
            f"In column {quoted(status.name)}, {listed(map(quoted, sorted(both)))} cannot be both "
            "the event and a competing event. Choose one."
        )
    # Read together, so that the closing date and the time of the event apply to each kind.
    every = read_follow_up(
        table, replace(roles, event_values=(*(roles.event_values or ()), *values))
    )
    code = every.code.copy()
    for cause, value in enumerate(values, 2):
        code[(code > 0) & np.asarray(status.levels == value)] = cause
    roles = replace(roles, competing_values=values, competing_event=None, competing_time=None)
    return replace(every, roles=roles, code=code)


def _first_of_two(table: Table, own: FollowUp) -> FollowUp:
    """Whichever came first. On the same day, the chosen event did."""
    roles = replace(own.roles, competing_time=_time_of_competitor(table, own.roles))
    apart = roles.competing_time != roles.time
    try:
        other = read_follow_up(table, competitor(roles), events_only=True)
    except Question as question:
        raise _reworded(question) from None
    time, column = other.time, table[roles.competing_time or ""]
    if column.kind != "date" and not column.unit and not other.unit_column:
        time = time * ratio_of_units(table, column, roles)
    first, second = own.code > 0, other.code > 0
    if not apart and (first & second).sum() > max(1, 0.05 * second.sum()):
        own = own.noting(
            f"{(first & second).sum():,} rows have both events and only one time, so "
            f"{quoted(roles.event)} was taken to come first."
        )
    competes = second & ~(first & ~(with_tolerance(time) < own.time))
    if unwatched := int((competes & (with_tolerance(own.time) < time)).sum()):
        own = own.noting(
            f"For {counted(unwatched, 'subject')}, follow-up in {quoted(roles.time)} ends before "
            f"their event in {quoted(roles.competing_event)}. They are taken to have had no other "
            "event in between."
        )
    # Whoever had the competing event needs no time of last contact.
    faults = [
        replace(fault, where=fault.where & ~(competes & ~first))
        if fault.what == "no time"
        else fault
        for fault in own.faults
    ]
    return replace(
        own,
        roles=replace(roles, competing_values=other.roles.event_values),
        time=np.where(competes, time, own.time),
        code=np.where(competes, 2, own.code),
        faults=distinct([*faults, *other.faults]),
        after_closing=(own.after_closing | other.after_closing) & ~competes & ~first,
    )


def _time_of_competitor(table: Table, roles: Roles) -> str:
    status = table[roles.competing_event or ""]
    if roles.competing_time:
        return roles.competing_time
    if status.kind == "date":
        return status.name
    choice = choose_time(table, status.name)
    if choice.taken:
        return choice.taken
    offered = [column.name for column in choice.leading or choice.ranked]
    raise Question(
        f"Choose the column that says when {quoted(status.name)} happened. It may be "
        f"{quoted(roles.time)}, if that is the time of whichever event came first.",
        competing_time=list(dict.fromkeys([*offered, roles.time])),
    )


def _reworded(question: Question) -> Question:
    answers = {_OF_THE_COMPETITOR.get(name, name): own for name, own in question.answers.items()}
    return Question(f"For the competing event: {question.text}", **answers)
