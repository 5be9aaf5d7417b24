"""A second cohort, taken at the first one's landmark."""

from survband_core.assessment.cohorts.matching import same_column
from survband_core.cohort import Cohort
from survband_core.messages import Refusal
from survband_core.reading import DAYS_IN


def at_same_landmark(ours: Cohort, theirs: Cohort) -> Cohort:
    """Its times keep their own unit."""
    if ours.landmark is None:
        return theirs.whole
    time = ours.landmark.time
    if ours.time_unit in DAYS_IN and theirs.time_unit in DAYS_IN:
        time *= DAYS_IN[ours.time_unit] / DAYS_IN[theirs.time_unit]
    if theirs.landmark and theirs.landmark.time == time:
        return theirs
    changes = (same_column(name, theirs.changeable) for name in ours.landmark.changes)
    try:
        return theirs.at_landmark(time, filter(None, changes))
    except Refusal as refusal:
        raise Refusal(f"In {theirs.name}: {refusal}") from None


def landmark_notes(ours: Cohort, theirs: Cohort | None) -> list[str]:
    if ours.landmark is None:
        return []
    when = f"{ours.landmark.time:,g} {ours.time_unit or ''}".rstrip()
    notes = [f"This is for those who were event-free at {when}, by the values known then."]
    if ours.whole.visits is not None and theirs is not None and theirs.whole.visits is None:
        notes.append(f"No values in {theirs.name} have dates, so those of its start stand in.")
    return notes
