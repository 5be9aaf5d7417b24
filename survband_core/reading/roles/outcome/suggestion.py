"""Suggest the columns that hold follow-up and status. Where two would do, suggest neither."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from survband_core.reading.roles import events
from survband_core.reading.roles.outcome import units
from survband_core.reading.roles.outcome.entry_column import age_scale, declared_entry
from survband_core.reading.roles.outcome.offers import partners, possible_times
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Column, Table, names

_ENDPOINTS = names.SURVIVAL | names.DEATH | names.OTHER_ENDPOINT
_LAST_SEEN = names.FOLLOW | names.CENSOR | names.ALIVE
_OF_A_TIME = names.TIME.union(
    names.UNIT, _LAST_SEEN, _ENDPOINTS, names.STATUS, names.END, names.WHOLE["count"]
)
_MOST_STATUSES = 8
_COLUMNS = ("time", "start", "censored_time", "event", "entry", "competing_event", "competing_time")
# What is said of a column: its name or, failing that, the label that the file gives it.
_Title = Callable[[Column], str]
_TITLES: tuple[_Title, _Title] = (lambda column: column.name, lambda column: column.description)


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
    if event is None:
        event = _only(event_candidates(table, time))
    if time is None and not start:
        time = _only(time_candidates(table, event, besides=censored_time))
    if time is None and start != NONE and (start or not time_candidates(table, event)):
        time = suggest_end_date(table, event, besides=(start, censored_time))
    if time is None and start != NONE and (start or not time_candidates(table, event)):
        start, time = age_scale(table, start) or (start, None)
    if not time:
        return replace(given, start=start, censored_time=censored_time, event=event)

    column = table[time]
    if start is None and column.kind == "date":
        start = _only(_start_dates(table, column, besides=censored_time))
    if event is None and not event_candidates(table, time) and _only_for_events(column):
        event = time
    if censored_time is None and not column.present.all():
        censored_time = _only(_last_seen(table, column, besides=start))
    return replace(given, time=time, start=start, censored_time=censored_time, event=event)


def _only(columns: list[Column]) -> str | None:
    return columns[0].name if len(columns) == 1 else None


def _declared(table: Table, role: str, partner: str | None) -> list[Column]:
    """The parts of a survival object, unless the partner was chosen from outside any."""
    if partner and table[partner].declared not in ("time", "event"):
        return []
    columns = [column for column in table.columns.values() if column.declared == role]
    return (partners(columns, partner) if partner else []) or columns


def _same_endpoint(
    columns: list[Column], partner: str | None, title: _Title = _TITLES[0]
) -> list[Column]:
    """Those that go with the partner: DFS_MONTHS with DFS_STATUS. Death comes first otherwise."""
    wanted = names.endpoint(partner) if partner else frozenset()
    groups = [
        [c for c in columns if names.endpoint(title(c)) & wanted],
        [c for c in columns if names.endpoint(title(c)) <= ({"death"} if not wanted else set())],
        [] if wanted else columns,
    ]
    return next((group for group in groups if group), [])


def event_candidates(table: Table, time: str | None) -> list[Column]:
    """The likeliest status columns."""
    if declared := _declared(table, "event", time):
        return declared
    # "rel.s" goes with "rel", whatever that means.
    statuses = [c for c in table.columns.values() if 2 <= c.distinct <= 3 and c.kind != "date"]
    own = partners(statuses, time) if time else []
    if len(own) == 1 and time not in [c.name for c in _times_by(table, None, None, _TITLES[0])]:
        return own
    return _events_by(table, time, _TITLES[0]) or _events_by(table, time, _TITLES[1]) or own


def _events_by(table: Table, time: str | None, title: _Title) -> list[Column]:
    sure, possible = [], []
    for column in table.columns.values():
        found = names.words(title(column))
        if column.name == time or column.kind == "date" or found & (names.BEFORE | names.UNIT):
            continue
        named = names.made_of(
            title(column), names.STATUS, names.CENSOR, names.ALIVE, names.FOLLOW, _ENDPOINTS
        ) and bool(found - names.FOLLOW - names.FILLER)
        if named and 0 < column.distinct <= _MOST_STATUSES:
            sure.append(column)
        elif events.speaks_of_survival(column) or (
            column.distinct == 2
            and (
                found in ({"e"}, {"observed"})
                or (found & (names.DEATH | names.CENSOR) and "cause" not in found)
            )
        ):
            possible.append(column)
    partner = time and (title(table[time]) or time)
    chosen = _same_endpoint(sure, partner, title) or _same_endpoint(possible, partner, title)
    if time and len(chosen) > 1:
        chosen = partners(chosen, time) or chosen
    if chosen and all(_same_events(chosen[0], other) for other in chosen[1:]):
        # The same status twice, as a code and in words: take the one that needs no question.
        copies = [*chosen, *(c for c in sure if _same_events(chosen[0], c))]
        return [next((c for c in copies if events.suggest_values(c)), chosen[0])]
    return chosen


def _same_events(first: Column, second: Column) -> bool:
    pairs = np.unique(np.column_stack([first.codes, second.codes]).astype(int) @ [1000, 1])
    return len(pairs) == len(np.unique(first.codes)) == len(np.unique(second.codes))


def time_candidates(table: Table, event: str | None, besides: str | None = None) -> list[Column]:
    """The likeliest columns of durations."""
    return (
        _declared(table, "time", event)
        or _times_by(table, event, besides, _TITLES[0])
        or _times_by(table, event, besides, _TITLES[1])
        or (partners(possible_times(table), event) if event else [])
    )


def _times_by(table: Table, event: str | None, besides: str | None, title: _Title) -> list[Column]:
    sure: list[Column] = []
    spoilt: list[Column] = []
    possible = []
    for column in table.columns.values():
        if column.kind == "date" or not column.distinct or column.name in (event, besides):
            continue
        found = names.words(title(column))
        if column.declared in ("category", "entry") or found & names.UNIT_WORD:
            continue
        timed = found & (names.TIME | names.UNIT)
        if _is_calendar(column, found) or found & (names.BEFORE | names.DATE | {"age"}):
            continue
        if not timed and (column.distinct <= _MOST_STATUSES or found & names.STATUS):
            continue
        if names.made_of(title(column), _OF_A_TIME) and (
            timed or found & (names.SURVIVAL | names.OTHER_ENDPOINT | {"follow", "followup"})
        ):
            # Text is no use, but naming the column tells the user what to correct.
            (sure if column.kind == "number" else spoilt).append(column)
        elif (
            timed
            and found & (_ENDPOINTS | names.FOLLOW)
            and column.kind == "number"
            and column.distinct > 2
        ):
            possible.append(column)
    partner = event and (title(table[event]) or event)
    chosen = _same_endpoint(sure, partner, title) or _same_endpoint(possible, partner, title)
    chosen = chosen or [column for column in spoilt if not units.states_units(column)]
    if event and len(chosen) > 1:
        chosen = partners(chosen, event) or chosen
    if len(chosen) == 2:
        # Days to death and days to last follow-up make one time between them.
        ending = [c for c in chosen if _only_for_events(c)]
        if len(ending) == 1 and _last_seen(table, ending[0], None):
            return ending
    if len(chosen) > 1 and all(_proportional(chosen[0], other) for other in chosen[1:]):
        return [max(chosen, key=lambda column: (column.present.sum(), column.distinct))]
    return chosen


def _is_calendar(column: Column, found: frozenset[str]) -> bool:
    """Whether it is the likes of "year" or "month of death", and not a count of them."""
    numbers = column.numbers[~np.isnan(column.numbers)]
    if found & names.UNITS["years"] and len(numbers) and numbers.min() > 1800:
        return True
    return bool(found & {"day", "week", "month", "year"}) and (len(found) == 1 or "of" in found)


def _proportional(first: Column, second: Column) -> bool:
    both = ~np.isnan(first.numbers) & ~np.isnan(second.numbers)
    a, b = first.numbers[both], second.numbers[both]
    if names.unit_in(first.name) == names.unit_in(second.name) or both.sum() < 3:
        return False
    with np.errstate(all="ignore"):
        return bool(np.corrcoef(a, b)[0, 1] > 0.999)


def _only_for_events(column: Column) -> bool:
    """Whether it is the likes of a date of death, which the others lack."""
    found = names.words(column.name)
    ending = found & (names.DEATH | names.OTHER_ENDPOINT - {"free"} | {"event"})
    return bool(ending) and not found & _LAST_SEEN and not column.present.all()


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
    endings = _same_endpoint([column for column in dates if _only_for_events(column)], event)
    ends = _LAST_SEEN | names.END | names.DEATH | {"event"}
    return _only(endings or [column for column in dates if names.words(column.name) & ends])


def _start_dates(table: Table, end: Column, besides: str | None) -> list[Column]:
    earlier = [
        column
        for column in _dates(table, (end.name, besides))
        if column.present.mean() > 0.8
        and not names.words(column.name) & (_LAST_SEEN | _ENDPOINTS | names.END)
    ]
    return [column for column in earlier if names.words(column.name) & names.ORIGIN] or earlier


def _last_seen(table: Table, time: Column, besides: str | None) -> list[Column]:
    """The columns that give follow-up where a time of the event is lacking."""
    if not _only_for_events(time):
        return []
    return [
        column
        for column in table.columns.values()
        if column.kind == time.kind
        and column.name not in (time.name, besides)
        and names.words(column.name) & _LAST_SEEN
        and (time.kind == "date" or names.words(column.name) & (names.TIME | names.UNIT))
        and column.present[~time.present].mean() > 0.5
    ]
