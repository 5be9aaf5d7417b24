"""Check the columns chosen for follow-up and status, and ask for any that is lacking."""

import numpy as np

from survband_core.messages import Question, Refusal, listed, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome.offers import endpoints, possible_statuses, possible_times
from survband_core.reading.roles.outcome.suggestion import event_candidates, time_candidates
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Column, Table


def by_presence(table: Table, roles: Roles) -> bool:
    """Whether having a date or a time is what marks the event."""
    if not roles.event:
        return False
    return roles.event == roles.time or table[roles.event].kind == "date"


def time_and_status(table: Table, roles: Roles) -> tuple[Column, Column]:
    time, status = _time_column(table, roles), _status_column(table, roles)
    others = [table[name] for name in (roles.start, roles.censored_time) if name]
    _check_kinds(table, time, others, roles)
    return time, status


def _time_column(table: Table, roles: Roles) -> Column:
    if roles.time:
        return table[roles.time]
    if roles.start or roles.time == NONE:
        kind = table[roles.start].kind if roles.start else "date"
        raise Question(
            f"Choose the {'date on' if kind == 'date' else 'time at'} which follow-up ends: that "
            "of the event, or of last contact.",
            time=[
                c.name for c in table.columns.values() if c.kind == kind and c.name != roles.start
            ],
        )
    if likely := [column.name for column in time_candidates(table, roles.event)]:
        raise Question(
            f"Several columns could hold the follow-up time: {listed(map(quoted, likely))}. "
            "Choose one.",
            time=likely,
        )
    if pairs := endpoints(table):
        both = listed(f"{quoted(time)} with {quoted(status)}" for time, status in pairs)
        raise Question(
            f"These look like a follow-up time and its status: {both}. Choose the time.",
            time=[time for time, _ in pairs],
        )
    dates = [c.name for c in table.columns.values() if c.kind == "date"]
    raise Question(
        "No column looks like a follow-up time. A survival curve needs each subject's time to the "
        "event or to last contact, as a duration or as two dates; a status alone is not enough. "
        "If the file has such a column, choose it; if not, add one.",
        time=[c.name for c in possible_times(table) if c.name != roles.event]
        + (dates if len(dates) > 1 else []),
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
            event=[c.name for c in possible_statuses(table) if c.name != roles.time],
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
