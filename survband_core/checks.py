"""Checks of arguments, with messages that name the cause and the remedy."""

from numbers import Integral

import numpy as np

from survband_core.capacity import MAX_RESULT


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise ValueError(f"{name} must be a whole number {span}, not {value!r}.")


def check_result_size(n_subjects: int, per_subject: int) -> None:
    if n_subjects * per_subject > MAX_RESULT:
        raise ValueError(
            f"The result for {n_subjects:,} subjects would hold {n_subjects * per_subject:,} "
            f"numbers, and the limit is {MAX_RESULT:,}. Ask for fewer subjects or fewer times."
        )


def as_pair(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The two encoded subjects of a difference, one above the other."""
    if len(first) != 1 or len(second) != 1:
        raise ValueError(
            f"row_a and row_b must be one subject each, not {len(first)} and {len(second)}."
        )
    return np.vstack([first, second])


def is_on_survival(scale: object, cause: object) -> bool:
    """Whether a difference on this scale, or in this cause, is one of chances and not hazards."""
    scales = ("cumulative_hazard", "survival", "incidence")
    if scale is not None and (not isinstance(scale, str) or scale not in scales):
        raise ValueError(
            'scale must be "cumulative_hazard" or "survival", or with a cause "incidence", '
            f"not {scale!r}."
        )
    if scale is not None and (scale == "incidence") != (cause is not None):
        raise ValueError(
            'A cause is compared on the scale "incidence", and only a cause is. '
            "Give a cause and no scale, or for any event a scale and no cause."
        )
    return scale == "survival" or cause is not None
