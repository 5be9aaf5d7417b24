"""Outcomes: each subject's event indicator and follow-up time."""

import numpy as np
from numpy.typing import ArrayLike

from survband_core.cohort.times import merge_rounding
from survband_core.messages import describe_rows


def outcome_array(event: ArrayLike, time: ArrayLike) -> np.ndarray:
    """Join event indicators and times into the array that ``Cohort.y`` holds."""
    y = np.empty(len(np.asarray(time)), dtype=[("event", bool), ("time", float)])
    y["event"], y["time"] = event, time
    return y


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
    return event, merge_rounding(time)
