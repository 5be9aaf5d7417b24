"""Other readings that the data suggest: delayed entry, and events that compete."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import permutations

import numpy as np

from survband_core.cohort import Doubt
from survband_core.messages import Suggestion, counted, listed, quoted
from survband_core.reading.roles import events
from survband_core.reading.roles.chance import correlation
from survband_core.reading.roles.event_name import DEATH, suggest_event_name
from survband_core.reading.roles.outcome import (
    by_presence,
    choose_status,
    choose_time,
    entry_column,
    is_age,
    partners,
)
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

_MOST_AGES = 6
_BY_AGE = "Use age as the time scale"
_OVERSTATED = "say so: to count it as censored overstates the real chance of the event."


def other_readings(
    table: Table, roles: Roles, entry: str | None
) -> tuple[list[Suggestion], list[Doubt]]:
    """What to suggest, and what may bias the present reading. `table` has one row a subject.

    Nothing is suggested for a matter that the user has settled, but to decline is not to dispel.
    """
    found, doubts = [], []
    if entry and roles.entry is None:
        found.append(_delayed_entry(table, roles, entry))
    elif roles.entry is None:
        found += [*_age_as_scale(table, roles)][:1]
    ignored = None if roles.entry else entry or entry_column(table, replace(roles, entry=None))
    if ignored and ignored != roles.start:
        doubts.append(Doubt("delayed_entry", (ignored,)))

    competing = [*_among_statuses(table, roles)]
    if competing:
        doubts.append(Doubt("competing_status", (roles.event or "",)))
    if not roles.competing_values and not roles.competing_event:
        finals = [*_final_events(table, roles)][:1]
        doubts += [Doubt("competing_event", (final.event or "",)) for final in finals]
        if roles.competing_values is None and roles.competing_event is None:
            found += (competing or [*_in_other_columns(table, roles, finals)])[:1]
    return found, doubts


def _delayed_entry(table: Table, roles: Roles, entry: str) -> Suggestion:
    if entry == roles.start:
        return Suggestion(
            f"This is delayed entry on the age scale. Follow-up is counted from {quoted(entry)}, "
            "so the curves show time since entry, and not age.",
            {_BY_AGE: {"entry": entry, "time": roles.time}},
        )
    column = table[entry]
    first = table[roles.start or ""].dates if column.dates is not None else 0
    late = int(((column.numbers if column.dates is None else column.dates) > first).sum())
    return Suggestion(
        f"Column {quoted(entry)} looks like delayed entry for {counted(late, 'subject')}. As it "
        "stands everyone is taken as followed from time 0, so if it is, the curves overstate "
        "survival.",
        {"Allow for delayed entry": {"entry": entry}},
    )


def _age_as_scale(table: Table, roles: Roles) -> Iterator[Suggestion]:
    """A file that gives the age at exit too was made for it."""
    time = table[roles.time or ""]
    ages = [c for c in table.columns.values() if c.kind == time.kind == "number" and is_age(c)]
    for first, last in permutations(ages[:_MOST_AGES], 2):
        gain = last.numbers - first.numbers
        if time not in (first, last) and correlation(gain, time.numbers) > 0.95:
            # An age at exit in whole years is coarser than the age at entry plus the follow-up.
            exact = {"time": last.name} if (gain == time.numbers).mean() > 0.9 else {}
            yield Suggestion(
                f"With ages in {quoted(first.name)} and {quoted(last.name)}, the curves could "
                "run by age, with delayed entry.",
                {_BY_AGE: {"entry": first.name, **exact}},
                matters=False,
            )


def _among_statuses(table: Table, roles: Roles) -> Iterator[Suggestion]:
    if by_presence(table, roles):
        return
    competing = () if roles.competing_event else roles.competing_values or ()
    status, chosen = (
        table[roles.event or ""],
        set(map(str, (*(roles.event_values or ()), *competing))),
    )
    others = [level for level in events.status_counts(status) if level not in chosen]
    meanings = {level: events.means_event(status, level) for level in others}
    possible = [level for level in others if meanings[level] is not False]
    if len(others) < 2 or not possible:
        return
    if len(possible) == len(others):
        possible = [level for level in others if level != "0"]
    # If no value is plainly censoring, only the user can say which is.
    groups = [possible] if len(possible) < len(others) else [[level] for level in possible]
    yield Suggestion(
        f"In column {quoted(status.name)}, {listed(map(quoted, others))} all count as censored. "
        f"If one is a competing event, such as a transplant or death from another cause, "
        f"{_OVERSTATED}",
        {
            f"{listed(map(quoted, group), 3)} "
            f"{'are competing events' if group[1:] else 'is a competing event'}": {
                "competing_values": group
            }
            for group in groups
        },
    )


def _in_other_columns(table: Table, roles: Roles, finals: list[Roles]) -> Iterator[Suggestion]:
    """An earlier event and a final one, whichever of the two is the event at present."""
    for final in finals:
        yield _both(table, roles, final, {}, _OVERSTATED)
    for earlier in _earlier_events(table, roles):
        values = list(earlier.event_values or ())
        own = {"time": earlier.time, "event": earlier.event, "event_values": values}
        yield _both(table, earlier, roles, own, "")


def _both(
    table: Table, earlier: Roles, final: Roles, first_options: Mapping[str, object], harm: str
) -> Suggestion:
    first, last = (suggest_event_name(table, own) or quoted(own.event) for own in (earlier, final))
    options = {**first_options, "competing_event": final.event, "competing_time": final.time}
    if final.event_values:
        options["competing_values"] = list(final.event_values)
    text = f"The file also has an earlier event, in {quoted(earlier.event)}."
    if harm:
        text = (
            f"Those with {quoted(final.event)} and no {quoted(earlier.event)} count as censored. "
            f"If one event rules out the other, {harm}"
        )
    return Suggestion(
        text,
        {
            f"Count {first}, with {last} competing": options,
            f"Count {first} or {last}, whichever is first": options | {"composite": True},
        },
        matters=bool(harm),
    )


def _events_of(table: Table, roles: Roles) -> np.ndarray:
    status = table[roles.event or ""]
    if by_presence(table, roles):
        return status.present
    return events.read_events(status, tuple(map(str, roles.event_values or ())))[0]


def _twins(table: Table, roles: Roles) -> list[Column]:
    """The other columns that often equal the follow-up time, and sometimes do not."""
    time = table[roles.time or ""]
    return [
        column
        for column in table.columns.values()
        if column.kind == time.kind == "number" and column.name not in roles.outcome_columns
        if column.distinct > 5 and 0.05 < (column.numbers == time.numbers).mean() < 1
    ]


def _is_earlier(early: Column, happened: np.ndarray, late: Column) -> bool:
    """Whether the two times part just where the event happened, and the right way round."""
    if min(happened.sum(), (~happened).sum()) < 3 or (early.numbers > late.numbers).mean() > 0.02:
        return False
    sooner = early.numbers < late.numbers
    return bool(sooner[happened].mean() > 0.6 and sooner[~happened].mean() < 0.2)


def _earlier_events(table: Table, roles: Roles) -> Iterator[Roles]:
    if by_presence(table, roles) or roles.start:
        return
    time, final = table[roles.time or ""], _events_of(table, roles)
    statuses = [c for c in table.columns.values() if c.distinct == 2 and c.name != roles.event]
    for column in _twins(table, roles):
        for status in partners(statuses, column.name) + statuses:
            for level in events.status_counts(status):
                happened = np.asarray(status.levels == level)
                if _is_earlier(column, happened, time) and (final & ~happened).sum() >= 3:
                    yield Roles(time=column.name, event=status.name, event_values=(level,))


def _final_events(table: Table, roles: Roles) -> Iterator[Roles]:
    time, happened = table[roles.time or ""], _events_of(table, roles)
    pairs = [
        (column, status)
        for column in _twins(table, roles)
        if _is_earlier(time, happened, column)
        for status in choose_status(table, column.name).leading
    ]
    if DEATH not in (suggest_event_name(table, roles) or DEATH):
        for column in table.columns.values():
            if not names.made_of(column.name, names.DEATH, names.DATE, names.STATUS):
                continue
            if not names.words(column.name) & names.DEATH:
                continue
            if column.kind == "date" and time.kind == "date":
                pairs.append((column, column))
            elif column.distinct == 2:
                own = choose_time(table, column.name).taken
                pairs.append((table[own] if own else time, column))
    for column, status in pairs:
        values = () if status.kind == "date" else events.suggest_values(status)
        if status.name in roles.outcome_columns or values is None:
            continue
        final = Roles(time=column.name, event=status.name, event_values=values)
        if (_events_of(table, final) & ~happened).sum() >= 3:
            yield final
