"""When two subjects differ and by how much, from the band for their difference."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from survband_core.bands import Band
from survband_core.cohort import with_tolerance
from survband_core.readouts.curve import Readout


@dataclass(frozen=True)
class Period:
    """The first and last of a run of the band's times at which it lies on one side of zero."""

    start: float
    end: float
    first_is_higher: bool  # in cumulative hazard or incidence, and so lower in survival
    supported: bool


def difference_at(difference: Band, time: float) -> Readout:
    """A difference can move either way, so it is read at the band's own last time up to then."""
    order = np.argsort(difference.times)
    place = np.searchsorted(difference.times[order], with_tolerance(time), side="right")
    curves = difference.estimate, difference.lower, difference.upper
    estimate, lower, upper = (float(np.r_[0, curve[order]][place]) for curve in curves)
    end = np.inf if difference.reaches_last_event else difference.times.max()
    supported = place > 0 and time <= with_tolerance(min(difference.supported_until, end))
    return Readout(estimate, lower, upper, bool(supported))


def periods_apart(difference: Band) -> list[Period]:
    """In order of time. A run that crosses ``supported_until`` is cut in two there."""
    if not difference.scale.endswith("difference"):
        raise ValueError("This is one subject's band. Use predict_difference to compare two.")
    times, first = np.unique(difference.times, return_index=True)
    side = (difference.lower[first] > 0).astype(int) - (difference.upper[first] < 0)
    if difference.scale == "survival_difference":
        side = -side
    kinds = zip(side.tolist(), (times <= difference.supported_until).tolist(), strict=True)
    periods, start = [], 0
    for (sign, supported), run in groupby(kinds):
        end = start + len(list(run))
        if sign:
            periods.append(Period(float(times[start]), float(times[end - 1]), sign > 0, supported))
        start = end
    return periods
