"""A second cohort, taken at the first one's landmark."""

from collections.abc import Iterable

from survband_core.assessment.cohorts.matching import same_column
from survband_core.cohort import Cohort, changeable
from survband_core.messages import Refusal
from survband_core.reading import DAYS_IN


def at_same_landmark(ours: Cohort, theirs: Cohort) -> Cohort:
    if ours.landmark is None:
        return theirs.whole
    return taken_at(theirs, ours.landmark.time, ours.time_unit, ours.landmark.changes)


def taken_at(theirs: Cohort, time: float, unit: str | None, changes: Iterable[str]) -> Cohort:
    """At a landmark that is given in another's unit. Its times keep their own."""
    if unit in DAYS_IN and theirs.time_unit in DAYS_IN:
        time *= DAYS_IN[unit] / DAYS_IN[theirs.time_unit]
    own = tuple(filter(None, (same_column(name, changeable(theirs)) for name in changes)))
    if theirs.landmark and (theirs.landmark.time, theirs.landmark.changes) == (time, own):
        return theirs
    try:
        return theirs.at_landmark(time, own)
    except Refusal as refusal:
        raise Refusal(f"In {theirs.name}: {refusal}") from None


def landmark_notes(time: float, unit: str | None, undated: str | None) -> list[str]:
    """``undated`` names a cohort that has no dated values, though the model is for latest ones."""
    when = f"{time:,g} {unit or ''}".rstrip()
    notes = [f"This is for those who were event-free at {when}, by the values known then."]
    if undated:
        notes.append(f"No values in {undated} have dates, so those of its start stand in.")
    return notes
