"""What can have become of a hundred patients: nothing yet, or one of the events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from survband_app.study.outlook.outlooks import Outlook
from survband_app.study.palette import COLOURS, EVENT_COLOURS
from survband_app.study.wording import EventWords, capital, event_words
from survband_core.cohort import Cohort
from survband_core.explanation import whole_points
from survband_core.readouts import Readout, for_one_time, incidence_at, survival_at

WELL, PINNED = COLOURS[0], COLOURS[2]


@dataclass(frozen=True)
class State:
    """``cause`` is None for those who have had no event."""

    cause: int | None
    title: str  # "Alive"
    phrase: str  # "are alive"
    colour: str


@dataclass(frozen=True)
class Share:
    """``count`` is of 100, and rounded so that all the states' add up."""

    state: State
    found: Readout
    count: int


def states_of(cohort: Cohort) -> list[State]:
    """No event first, then each cause."""
    events = events_of(cohort)
    if len(events) == 1:
        (event,) = events
        had = State(1, capital(event.name), event.have_had, EVENT_COLOURS[0])
        return [State(None, event.title, event.are_without, WELL), had]
    all_fatal = all(event.happened.startswith("died") for event in events)
    none = "neither" if len(events) == 2 else "none of these"
    states = [State(None, capital(none), f"have had {none}", WELL)]
    if all_fatal:
        states = [State(None, "Alive", "are alive", WELL)]
    for cause, (event, colour) in enumerate(zip(events, cycle(EVENT_COLOURS)), 1):
        first = "" if cause == 1 or all_fatal else " first"
        states.append(State(cause, capital(event.name) + first, event.have_had + first, colour))
    return states


def events_of(cohort: Cohort) -> list[EventWords]:
    return [event_words(name) for name in cohort.causes or [cohort.event_name]]


def shares_at(outlook: Outlook, states: Sequence[State], time: float) -> list[Share]:
    """With the limits for that time alone. A cause that no training patient had is left out. If
    one share is unsupported, all are."""
    found = {states[0]: survival_at(for_one_time(outlook.band), time)}
    for state in states[1:]:
        band = outlook.incidences.get(state.cause or 0) if outlook.incidences else outlook.band
        if band:
            found[state] = incidence_at(for_one_time(band), time)
    supported = all(each.supported for each in found.values())
    counts = whole_points(np.array([each.estimate for each in found.values()]), 100)
    return [
        Share(state, replace(own, supported=supported), count)
        for (state, own), count in zip(found.items(), counts, strict=True)
    ]
