"""The unit of time and the events' names, given to the data in use. They change no number."""

from dataclasses import replace
from typing import Any

from survband_app.web.visitor.state import current_cohort, current_roles, set_cohort


def name_unit(unit: str | None) -> None:
    _rename(time_unit=unit)


def name_event(place: int, typed: str) -> bool:
    """`place` is among the competing events, if there are any. False if the name is taken."""
    name, causes = " ".join(typed.split()), list(current_cohort().causes)
    if name.casefold() in map(str.casefold, causes):
        return False
    if name and causes:
        causes[place] = name
        _rename(event_name=causes[0], causes=tuple(causes))
    elif name:
        _rename(event_name=name)
    return True


def _rename(**names: Any) -> None:
    cohort = current_cohort()
    renamed = replace(cohort.whole, **names)
    if landmark := cohort.landmark:
        renamed = renamed.at_landmark(landmark.time, landmark.changes)
    set_cohort(renamed, current_roles())
