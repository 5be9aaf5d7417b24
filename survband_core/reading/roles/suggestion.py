"""Suggest the columns that hold follow-up and status. Where two would do, suggest neither."""

from dataclasses import replace

import numpy as np

from survband_core.reading.roles import events
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Column, Table, names

_ENDPOINTS = names.SURVIVAL | names.DEATH | names.OTHER_ENDPOINT
_LAST_SEEN = names.FOLLOW | names.CENSOR | names.ALIVE
_MOST_STATUSES = 8


def suggest_outcome(table: Table, given: Roles) -> Roles:
    """Fill in what can be told of the time and the event, and spell names as the table does."""
    time, start, censored_time, event = (
        table[name].name if name else name
        for name in (given.time, given.start, given.censored_time, given.event)
    )
    if event is None:
        event = _only(event_candidates(table, time))
    if time is None and not start:
        time = _only(time_candidates(table, event, besides=censored_time))
    if time is None and start != NONE and (start or not time_candidates(table, event)):
        time = suggest_end_date(table, event, besides=(start, censored_time))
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


def _same_endpoint(columns: list[Column], partner: str | None) -> list[Column]:
    """Those that go with the partner: DFS_MONTHS with DFS_STATUS. Death comes first otherwise."""
    wanted = names.endpoint(partner) if partner else frozenset()
    groups = [
        [c for c in columns if names.endpoint(c.name) & wanted],
        [c for c in columns if names.endpoint(c.name) <= ({"death"} if not wanted else set())],
        [] if wanted else columns,
    ]
    return next((group for group in groups if group), [])


def event_candidates(table: Table, time: str | None) -> list[Column]:
    """The likeliest status columns."""
    sure, possible = [], []
    for column in table.columns.values():
        found = names.words(column.name)
        if column.name == time or column.kind == "date" or found & (names.BEFORE | names.UNIT):
            continue
        named = names.made_of(
            column.name, names.STATUS, names.CENSOR, names.ALIVE, names.FOLLOW, _ENDPOINTS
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
    chosen = _same_endpoint(sure, time) or _same_endpoint(possible, time)
    if len(chosen) > 1 and all(_same_events(chosen[0], other) for other in chosen[1:]):
        # The same status twice, as a code and in words: take the one that needs no question.
        return [next((c for c in chosen if events.suggest_values(c)), chosen[0])]
    return chosen


def _same_events(first: Column, second: Column) -> bool:
    pairs = np.unique(np.column_stack([first.codes, second.codes]).astype(int) @ [1000, 1])
    return len(pairs) == len(np.unique(first.codes)) == len(np.unique(second.codes))


def time_candidates(table: Table, event: str | None, besides: str | None = None) -> list[Column]:
    """The likeliest columns of durations."""
    sure: list[Column] = []
    spoilt: list[Column] = []
    possible = []
    for column in table.columns.values():
        if column.kind == "date" or not column.distinct or column.name in (event, besides):
            continue
        found = names.words(column.name)
        timed = found & (names.TIME | names.UNIT)
        if _is_calendar(column, found) or found & (names.BEFORE | names.DATE | {"age"}):
            continue
        if not timed and (column.distinct <= _MOST_STATUSES or found & names.STATUS):
            continue
        if names.made_of(
            column.name, names.TIME, names.UNIT, _LAST_SEEN, _ENDPOINTS, names.STATUS, names.END
        ) and (timed or found & (names.SURVIVAL | names.OTHER_ENDPOINT | {"follow", "followup"})):
            # Text is no use, but naming the column tells the user what to correct.
            (sure if column.kind == "number" else spoilt).append(column)
        elif (
            timed
            and found & (_ENDPOINTS | names.FOLLOW)
            and column.kind == "number"
            and column.distinct > 2
        ):
            possible.append(column)
    chosen = _same_endpoint(sure, event) or _same_endpoint(possible, event) or spoilt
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
    units = {names.unit_in(first.name), names.unit_in(second.name)}
    if len(units) < 2 or both.sum() < 3:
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


def suggest_unit(table: Table, time: str) -> str | None:
    column = table[time]
    if column.kind == "date":
        return "days"
    # CDISC gives the unit of AVAL in AVALU.
    unit = table.columns.get("AVALU") if time == "AVAL" else None
    stated = unit.examples(unit.present) if unit is not None else []
    return names.unit_in(time) or names.unit_in(" ".join([column.description, *stated[:5]]))
