"""Follow-up times and event indicators: reading them, and choosing times to predict at."""

import numpy as np
from numpy.typing import ArrayLike

from survband_core.messages import describe_rows

# Times closer than this share of their size differ only by rounding, as 0.1 + 0.2 and 0.3 do.
# A share, not a distance, so that the unit of time does not matter.
SAME_TIME = 1e-9
DEFAULT_TIMES = 200


def split_outcomes(y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The event indicators and times of a scikit-survival array, with near-equal times merged."""
    names = y.dtype.names if isinstance(y, np.ndarray) else None
    if not isinstance(y, np.ndarray) or names is None or len(names) != 2 or y.ndim != 1:
        raise ValueError(
            "y must be a structured array with the event indicator first and the time second. "
            "Make one with sksurv.util.Surv.from_arrays(event, time)."
        )
    event, time = y[names[0]], y[names[1]]
    if event.dtype != bool:
        raise ValueError(
            f'The first field of y, "{names[0]}", must be True where the event happened and False '
            f"where follow-up was censored, but it holds {event.dtype} values. Convert it."
        )
    if time.dtype.kind not in "iuf":
        raise ValueError(
            f'The second field of y, "{names[1]}", must hold follow-up times as numbers, '
            f"but it holds {time.dtype} values. Convert it to days, say."
        )
    time = time.astype(float)
    for bad, noun, rule in [
        (np.isnan(time), "missing time", "Every subject needs a follow-up time"),
        (np.isinf(time), "infinite time", "Follow-up must be finite"),
        (time < 0, "negative time", "Follow-up cannot be negative"),
    ]:
        if bad.any():
            raise ValueError(
                f"The data have {describe_rows(bad, noun)}. {rule}: "
                "correct these rows, or leave them out."
            )
    return event, _merge_rounding(time)


def _merge_rounding(time: np.ndarray) -> np.ndarray:
    distinct, index = np.unique(time, return_inverse=True)
    new = np.diff(distinct, prepend=-np.inf) > SAME_TIME * distinct
    return distinct[new][np.cumsum(new) - 1][index]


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


def with_tolerance(times: np.ndarray) -> np.ndarray:
    """Times raised just enough to count an event that differs from one only by rounding."""
    return times * (1 + SAME_TIME)


def thin(times: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the sorted times, evenly by rank, with the first and the last."""
    if len(times) <= most:
        return times.copy()
    return times[np.linspace(0, len(times) - 1, most).round().astype(int)]


def default_grid(event_times: np.ndarray) -> np.ndarray:
    return thin(event_times, DEFAULT_TIMES)
