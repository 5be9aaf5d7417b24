"""Whether two cohorts' numbers and times can be in one unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.cohort import Cohort
from survband_core.messages import Refusal, listed, quoted
from survband_core.reading import DAYS_IN, key

# The nearest units in common use are pounds and kilograms; and for times, weeks and months.
_NUMBERS_APART, _TIMES_APART = 2.0, 3.0


class UnknownTimeUnit(Refusal):
    """Follow-up is so unlike in length that the two cohorts may not be on one clock."""


def spread_text(values: pd.Series) -> str:
    low, middle, high = values.astype(float).quantile([0, 0.5, 1])
    return f"{low:.5g} to {high:.5g}, median {middle:.5g}"


def look_alike(ours: pd.Series, theirs: pd.Series) -> bool:
    """False if size and spread are both far apart, or the two hardly overlap. True is no proof."""
    first, second = (own.dropna().to_numpy(float) for own in (ours, theirs))
    (low, high), (other_low, other_high) = (np.quantile(x, [0.1, 0.9]) for x in (first, second))
    if low > other_high or other_low > high:
        return False
    sizes = max(abs(low), abs(high)), max(abs(other_low), abs(other_high))
    if not min(high - low, other_high - other_low):  # nearly all share one value
        sizes = abs(first).max(), abs(second).max()
        return not min(sizes) or max(sizes) < 5 * min(sizes)
    ratios = np.array([sizes[0] / sizes[1], (high - low) / (other_high - other_low)])
    return not ((ratios > _NUMBERS_APART).all() or (ratios < 1 / _NUMBERS_APART).all())


def on_same_clock(ours: Cohort, theirs: Cohort) -> tuple[Cohort, list[str]]:
    """The second cohort, with the first's unit of time and codes for the causes."""
    theirs, notes = _same_causes(ours, theirs), []
    if ours.event_name and theirs.event_name and key(ours.event_name) != key(theirs.event_name):
        notes.append(
            f"The event is {quoted(ours.event_name)} in {ours.name} and "
            f"{quoted(theirs.event_name)} in {theirs.name}. The test is fair only if they are "
            "the same."
        )
    time_field = (theirs.y.dtype.names or ())[1]
    if ours.time_unit in DAYS_IN and theirs.time_unit in DAYS_IN:
        factor = DAYS_IN[theirs.time_unit or ""] / DAYS_IN[ours.time_unit or ""]
        if factor != 1:
            y = theirs.y.astype([theirs.y.dtype.descr[0], (time_field, float)])
            y[time_field] *= factor
            notes.append(f"Follow-up in {theirs.name} is converted to {ours.time_unit}.")
            entry = None if theirs.entry is None else theirs.entry * factor
            theirs = replace(theirs, y=y, entry=entry, time_unit=ours.time_unit)
        return theirs, notes
    ends = [float(np.quantile(own.y[(own.y.dtype.names or ())[1]], 0.9)) for own in (ours, theirs)]
    if max(ends) > _TIMES_APART * min(ends):
        raise UnknownTimeUnit(
            f"Nine tenths of follow-up is within {ends[0]:.4g} in {ours.name}, and within "
            f"{ends[1]:.4g} in {theirs.name}, so their units of time may differ. Give the unit "
            "of each."
        )
    return theirs, [*notes, "The unit of time is not known for both, and is taken to be the same."]


def _same_causes(ours: Cohort, theirs: Cohort) -> Cohort:
    if not ours.causes and not theirs.causes:
        return theirs
    own, other = ([key(name) for name in each.causes] for each in (ours, theirs))
    if not other or not set(other) <= set(own):
        kinds = [listed(map(quoted, x.causes)) or "of one kind" for x in (ours, theirs)]
        raise Refusal(
            f"The events are {kinds[0]} in {ours.name}, and {kinds[1]} in {theirs.name}. "
            "Read both with the same kinds of event, under the same names."
        )
    y, field = theirs.y.copy(), (theirs.y.dtype.names or ())[0]
    y[field] = np.array([0, *(own.index(name) + 1 for name in other)])[y[field]]
    return replace(theirs, y=y, causes=ours.causes)
