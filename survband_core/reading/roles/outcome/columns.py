"""Check the columns chosen for follow-up and status, and ask for any that is lacking."""

import numpy as np

from survband_core.messages import Question, Refusal, listed, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.outcome.weighing import Choice, choose_status, choose_time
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
    dates = [c.name for c in table.columns.values() if c.kind == "date"]
    text, offered = _asking(
        choose_time(table, roles.event, [roles.censored_time]),
        "hold the follow-up time",
        "No column looks like a follow-up time. A survival curve needs each subject's time to the "
        "event or to last contact, as a duration or as two dates; a status alone is not enough. "
        "If the file has such a column, choose it; if not, add one.",
        dates if len(dates) > 1 else [],
    )
    raise Question(text, time=offered)


def _asking(choice: Choice, what: str, none: str, more: list[str]) -> tuple[str, list[str]]:
    """The question, and the columns to offer."""
    leading = [column.name for column in choice.leading]
    every = [*(column.name for column in choice.ranked), *more]
    if not leading:
        return none, every
    if len(leading) == 1:
        return f"Column {quoted(leading[0])} may {what}. Choose it, or another.", every
    paired = (" with ".join(quoted(n) for n in (c, choice.partners.get(c)) if n) for c in leading)
    return f"Several columns could {what}: {listed(paired)}. Choose one.", leading


def _status_column(table: Table, roles: Roles) -> Column:
    if not roles.event:
        text, offered = _asking(
            choose_status(table, roles.time),
            f"say whether follow-up in {quoted(roles.time)} ended in the event",
            "No column looks like a status. Choose the one that says whether each subject had "
            "the event or was censored.",
            [],
        )
        raise Question(text, event=offered)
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
