"""Numbers read from one subject's band.

A band is computed at certain times, and says nothing of its own about the gaps between them. But
survival never rises, so within a gap it is at most the upper limit at the gap's start, and at least
the lower limit at its end. Every limit here is read in that way. So whenever the band holds the
curve at its own times, all read-outs up to the last of those times hold too, however many are made.

After its last time a band is carried on level. By default that is the last event time, after which
the forest has nothing to add. If the band stops sooner, whatever is read beyond it is unsupported.
"""

import math
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from survband_core.bands import Band
from survband_core.cohort import SAME_TIME, check_times, match_times


@dataclass(frozen=True)
class Readout:
    """A number with limits taken from a band.

    Attributes
    ----------
    estimate, lower, upper : float
        A median that is not reached is infinite.
    supported : bool
        False if it rests on times before the band's ``start``, beyond its ``supported_until``,
        or beyond its last time when there were events after that.
    """

    estimate: float
    lower: float
    upper: float
    supported: bool


@dataclass(frozen=True, eq=False)
class _Stretches:
    """Survival from each start to the next, with limits that hold all the way."""

    starts: np.ndarray  # the band's start, then its times
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, band: Band) -> "_Stretches":
        survival = band.survival()
        times, first = np.unique(survival.times, return_index=True)
        lower = survival.lower[first]
        return cls(
            starts=np.r_[band.start, np.maximum(times, band.start)],
            estimate=np.r_[1, survival.estimate[first]],
            lower=np.r_[lower, lower[-1]],
            upper=np.r_[1, survival.upper[first]],
        )


def for_one_time(band: Band) -> Band:
    """The band with its ``pointwise`` limits in place of its own. A chance read from it has
    narrower limits, which are for that one time alone."""
    if band.pointwise is None:
        raise ValueError("This band has no limits for one time.")
    return replace(band, lower=band.pointwise[0], upper=band.pointwise[1])


def survival_at(band: Band, time: float) -> Readout:
    """The chance of being free of the event at ``time``.

    Between two of the band's times, the estimate and upper limit are those of the earlier, and the
    lower limit is that of the later.
    """
    time = checked_time(time, band)
    stretches = _Stretches.of(band)
    if time < band.start:
        return Readout(1.0, 1.0, 1.0, False)
    at_or_before = np.searchsorted(stretches.starts, time * (1 + SAME_TIME), side="right") - 1
    before = np.searchsorted(stretches.starts[1:], time * (1 - SAME_TIME))
    return Readout(
        float(stretches.estimate[at_or_before]),
        float(stretches.lower[before]),
        float(stretches.upper[at_or_before]),
        _is_supported(band, time),
    )


def median_survival(band: Band) -> Readout:
    """The first time at which survival is at most a half; infinite if it is not reached.

    The limits are the earliest and the latest median of any curve that stays within the band.
    """
    stretches = _Stretches.of(band)
    estimate, lower, upper = (
        float(np.min(stretches.starts[curve <= 0.5], initial=math.inf))
        for curve in (stretches.estimate, stretches.lower, stretches.upper)
    )
    # An upper limit that is not reached claims nothing. An estimate that is not rests on all times.
    rests_on = upper if math.isfinite(upper) else min(estimate, stretches.starts[-1])
    seen = math.isfinite(estimate) or band.reaches_last_event
    return Readout(estimate, lower, upper, seen and _is_supported(band, rests_on))


def restricted_mean(band: Band, time: float) -> Readout:
    """The mean time free of the event, from the band's start to ``time``: the curve's area.

    The limits are the least and the greatest area under any curve that stays within the band.
    """
    time = checked_time(time, band)
    stretches = _Stretches.of(band)
    lengths = np.diff(np.minimum(stretches.starts, time), append=time)
    estimate, lower, upper = (
        math.fsum(lengths * curve)
        for curve in (stretches.estimate, stretches.lower, stretches.upper)
    )
    return Readout(estimate, lower, upper, _is_supported(band, time))


def incidence_at(band: Band, time: float) -> Readout:
    """The chance of having had the event by ``time``: the band's cause, or else any."""
    free = survival_at(_complement(band), time)
    return Readout(1 - free.estimate, 1 - free.upper, 1 - free.lower, free.supported)


def time_lost(band: Band, time: float) -> Readout:
    """The mean time lost to that event, from the band's start to ``time``: the area under its
    incidence. Over all causes, it adds up with the restricted mean to the whole of that time."""
    kept, span = restricted_mean(_complement(band), time), max(time - band.start, 0.0)
    estimate, lower, upper = (max(span - x, 0.0) for x in (kept.estimate, kept.upper, kept.lower))
    return Readout(estimate, lower, upper, kept.supported)


def _complement(band: Band) -> Band:
    """One minus an incidence never rises either, so it is read as survival is."""
    if band.scale != "incidence":
        return band
    return replace(
        band,
        estimate=1 - band.estimate,
        lower=1 - band.upper,
        upper=1 - band.lower,
        scale="survival",
    )


def _is_supported(band: Band, time: float) -> bool:
    end = math.inf if band.reaches_last_event else band.times.max()
    return bool(band.start <= time <= min(band.supported_until, end) * (1 + SAME_TIME))


def checked_time(time: float, band: Band) -> float:
    if isinstance(time, bool) or not isinstance(time, Real) or not 0 <= float(time) < math.inf:
        raise ValueError(
            f"time must be one number, 0 or more, in the unit of the follow-up times, not {time!r}."
        )
    return float(match_times(check_times(time), np.unique(band.times))[0])
