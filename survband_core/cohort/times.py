"""Times to predict at, and when two times are the same."""

import numpy as np
from numpy.typing import ArrayLike

# Times closer than this share of their size differ only by rounding, as 0.1 + 0.2 and 0.3 do.
# A share, not a distance, so that the unit of time does not matter.
SAME_TIME = 1e-9
# The same for times that were once held in 32 bits: two steps of that precision.
_SAME_SINGLE = 2 * float(np.finfo(np.float32).eps)
_NARROW = (np.float16, np.float32)
DEFAULT_TIMES = 200
# A time with this share of the events is a step in every curve, which no grid may skip.
_BUSY_SHARE = 0.02


def check_times(times: ArrayLike) -> np.ndarray:
    """The times that a caller asked for, as a new 1-D array."""
    try:
        checked = np.array(times, ndmin=1)
        if checked.dtype.kind in "mM":
            raise TypeError
        checked = _as_written(checked) if checked.dtype in _NARROW else checked.astype(float)
    except (TypeError, ValueError):
        raise ValueError("times must be numbers, in the unit of the follow-up times.") from None
    if checked.ndim != 1 or checked.size == 0:
        raise ValueError("times must be one time or a flat list of at least one.")
    bad = ~np.isfinite(checked) | (checked < 0)
    if bad.any():
        raise ValueError(f"times must be finite and not negative, but include {checked[bad][0]}.")
    return checked


def with_tolerance(times: np.ndarray | float) -> np.ndarray:
    """Times raised just enough to count an event that differs from one only by rounding."""
    return np.multiply(times, 1 + SAME_TIME)


def comes_after(times: np.ndarray, start: float) -> np.ndarray:
    """Which times count in a curve that starts then. From 0, even an event at 0 does."""
    return (times > with_tolerance(start)) | (start == 0)


def merge_rounding(time: np.ndarray) -> np.ndarray:
    """Finite times as 64-bit numbers, with those that differ only by rounding made one."""
    distinct, index = np.unique(time, return_inverse=True)
    if distinct.dtype in _NARROW:
        single = distinct % 1 != 0
        distinct = _as_written(distinct)
    else:
        distinct = distinct.astype(float)
        single = _were_single(distinct)
        distinct[single] = _as_written(distinct[single].astype(np.float32))
    distinct, moved = np.unique(distinct, return_inverse=True)
    same = np.full(len(distinct), SAME_TIME)
    same[moved[single]] = _SAME_SINGLE
    new = np.diff(distinct, prepend=-np.inf) > np.maximum(same, np.roll(same, 1)) * distinct
    return distinct[new][np.cumsum(new) - 1][moved][index]


def match_times(asked: ArrayLike, known: np.ndarray) -> np.ndarray:
    """The times asked for, but one of the sorted `known` times wherever the two are the same in
    32 bits: a third of a year may have been stored as 0.33333334."""
    asked = np.asarray(asked, dtype=float)
    after = np.minimum(np.searchsorted(known, asked), len(known) - 1)
    before = known[np.maximum(after - 1, 0)]
    nearest = np.where(abs(known[after] - asked) < abs(before - asked), known[after], before)
    with np.errstate(over="ignore"):
        alike = nearest.astype(np.float32) == asked.astype(np.float32)
    gap = abs(nearest - asked)
    alike &= (SAME_TIME * asked < gap) & (gap < _SAME_SINGLE * asked)
    return np.where(alike & ((asked % 1 != 0) | (nearest % 1 != 0)), nearest, asked)


def thin(times: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the sorted times, evenly by rank, with the first and the last."""
    if len(times) <= most:
        return times.copy()
    return times[np.linspace(0, len(times) - 1, most).round().astype(int)]


def thin_around_events(times: np.ndarray, most: int, event_times: np.ndarray) -> np.ndarray:
    """As :func:`thin`, but keeping each time that holds many events. `event_times` has one for
    each event."""
    distinct, counts = np.unique(event_times, return_counts=True)
    busy, thinned = distinct[counts >= _BUSY_SHARE * len(event_times)], thin(times, most)
    if np.isin(busy, thinned).all():
        return thinned
    return np.union1d(thin(times, most - len(busy)), busy)


def default_grid(event_times: np.ndarray) -> np.ndarray:
    """`event_times` has one for each event, so that ties can be seen."""
    return thin_around_events(np.unique(event_times), DEFAULT_TIMES, event_times)


def skipped_times(event_times: np.ndarray, wanted: ArrayLike) -> np.ndarray:
    """Those of the wanted times at which a curve on the default grid lags an event behind."""
    distinct, wanted = np.unique(event_times), np.unique(np.asarray(wanted, dtype=float))
    if not len(distinct):
        return wanted[:0]
    wanted = match_times(wanted, distinct)
    last = np.searchsorted(distinct, with_tolerance(wanted), side="right") - 1
    return wanted[(last >= 0) & ~np.isin(distinct[last], default_grid(event_times))]


def _were_single(times: np.ndarray) -> np.ndarray:
    """Which 64-bit times came from 32 bits, as through a file or a cast: 0.3 is then
    0.30000001192092896. Halves and quarters fit 32 bits too, so alone they show nothing."""
    with np.errstate(over="ignore"):
        fits = (times.astype(np.float32) == times) & (times % 1 != 0)
    return fits & (times[fits] * 256 % 1 != 0).any()


def _as_written(narrow: np.ndarray) -> np.ndarray:
    """The decimals that times of 32 bits or fewer stand for. Whole numbers stay as they are."""
    exact = narrow.astype(float)
    shortest = narrow.astype(str).astype(float)
    # Arithmetic leaves a time a step or two from its decimal.
    short = np.char.mod("%.5g", exact).astype(float)
    with np.errstate(invalid="ignore"):
        written = np.where(abs(short - exact) <= _SAME_SINGLE * exact, short, shortest)
        return np.where(exact % 1 == 0, exact, written)
