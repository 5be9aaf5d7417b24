"""Predicted curves in the form that scikit-survival's users expect."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sksurv.functions import StepFunction

from survband_core.cohort import check_times, match_times, with_tolerance


class Curve(StepFunction):
    """A step function that has its starting value before the first time, and stays level after
    the last, as the forest's curve does."""

    def __init__(self, x: np.ndarray, y: np.ndarray, start: float) -> None:
        super().__init__(x, y, domain=(0, np.inf))
        self.start = start

    def __call__(self, x: ArrayLike) -> Any:
        steps = np.searchsorted(
            self.x, with_tolerance(match_times(check_times(x), self.x)), side="right"
        )
        values = np.where(steps > 0, self.y[steps - 1], self.start)
        return values[0] if np.ndim(x) == 0 else values


def as_functions(times: np.ndarray, curves: np.ndarray, start: float) -> np.ndarray:
    functions = np.empty(len(curves), dtype=object)
    functions[:] = [Curve(times, curve, start) for curve in curves]
    return functions
