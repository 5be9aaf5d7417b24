"""Fill in the roles that the user left open: a duration if there is one, or else two dates."""

from dataclasses import replace

from survband_core.reading.roles.outcome.candidates import (
    ENDPOINTS,
    LAST_SEEN,
    completes,
    only_for_events,
)
from survband_core.reading.roles.outcome.entry_column import age_scale, declared_entry
from survband_core.reading.roles.outcome.weighing import choose_status, choose_time
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Column, Table, names

_COLUMNS = ("time", "start", "censored_time", "event", "entry", "competing_event", "competing_time")


def suggest_outcome(table: Table, given: Roles) -> Roles:
    """Fill in what can be told of the time and the event, and spell names as the table does."""
    named = {role: table[name].name for role in _COLUMNS if (name := getattr(given, role))}
    given = replace(given, **named)  # type: ignore[arg-type]
    # A column that has been given one of these parts is no candidate for another.
    own = (given.time, given.start, given.censored_time, given.event)
    aside = {given.entry, given.competing_event, given.competing_time} - set(own)
    found = _suggest(_without(table, aside), given)
    if found.entry is None and found.time and not found.start:
        found = replace(found, entry=declared_entry(table, found.time))
    if found.entry and found.time is None and not found.start:
        found = replace(found, time=(age_scale(table, found.entry) or (None, None))[1])
    return found


def _without(table: Table, aside: set[str | None]) -> Table:
    columns = {name: column for name, column in table.columns.items() if name not in aside}
    return replace(table, columns=columns)


def _suggest(table: Table, given: Roles) -> Roles:
    time, start, censored_time, event = given.time, given.start, given.censored_time, given.event
    durations = choose_time(table, event, [censored_time]) if time is None and not start else None
    status = choose_status(table, None).taken if event is None and not time else event
    if time is None and start != NONE and not (durations and durations.is_named):
        time = suggest_end_date(table, status, besides=(start, censored_time))
        if time is None:
            start, time = age_scale(table, start) or (start, None)
    if time is None and durations:
        time = durations.taken
    if not time:
        return replace(given, start=start, event=status)

    column = table[time]
    if start is None and column.kind == "date":
        start = _only(_start_dates(table, column, besides=censored_time))
    if event is None:
        statuses = choose_status(table, time)
        event = time if only_for_events(column) and not statuses.is_named else statuses.taken
    if censored_time is None and not column.present.all():
        others = [c for c in table.columns.values() if c.name not in (time, start)]
        censored_time = _only(
            [other for other in others if completes(column, other, event == time)]
        )
    return replace(given, time=time, start=start, censored_time=censored_time, event=event)


def _only(columns: list[Column]) -> str | None:
    return columns[0].name if len(columns) == 1 else None


def _dates(table: Table, besides: tuple[str | None, ...]) -> list[Column]:
    return [
        column
        for column in table.columns.values()
        if column.kind == "date"
        and column.name not in besides
        and not names.words(column.name) & names.BIRTH
    ]


def suggest_end_date(
    table: Table, event: str | None, besides: tuple[str | None, ...] = ()
) -> str | None:
    dates = _dates(table, besides)
    if event and table[event].kind == "date":
        return event
    endings = [column for column in dates if only_for_events(column)]
    # The date of this status's endpoint, or one that names none. Death comes first otherwise.
    wanted = names.endpoint(event or "")
    groups = [
        [c for c in endings if names.endpoint(c.name) & wanted],
        [c for c in endings if names.endpoint(c.name) <= (set() if wanted else {"death"})],
        [] if wanted else endings,
        [
            c
            for c in dates
            if names.words(c.name) & (LAST_SEEN | names.END | names.DEATH | {"event"})
        ],
        [c for c in dates if names.words(c.name) & {"discharge", "discharged"}],
    ]
    return _only(next(filter(None, groups), []))


def _start_dates(table: Table, end: Column, besides: str | None) -> list[Column]:
    earlier = [
        column
        for column in _dates(table, (end.name, besides))
        if column.present.mean() > 0.8
        and not names.words(column.name) & (LAST_SEEN | ENDPOINTS | names.END)
    ]
    return [column for column in earlier if names.words(column.name) & names.ORIGIN] or earlier
