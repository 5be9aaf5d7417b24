"""Times to predict at, and when two times are the same."""

import numpy as np
from numpy.typing import ArrayLike

# Times closer than this share of their size differ only by rounding, as 0.1 + 0.2 and 0.3 do.
# A share, not a distance, so that the unit of time does not matter.
SAME_TIME = 1e-9
DEFAULT_TIMES = 200


def check_times(times: ArrayLike) -> np.ndarray:
    """The times that a caller asked for, as a new 1-D array."""
    try:
        checked = np.array(times, ndmin=1)
        if checked.dtype.kind in "mM":
            raise TypeError
        checked = checked.astype(float)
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


def thin(times: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the sorted times, evenly by rank, with the first and the last."""
    if len(times) <= most:
        return times.copy()
    return times[np.linspace(0, len(times) - 1, most).round().astype(int)]


def default_grid(event_times: np.ndarray) -> np.ndarray:
    return thin(event_times, DEFAULT_TIMES)
