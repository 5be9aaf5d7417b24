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
