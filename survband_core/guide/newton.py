"""Finds the top of a penalised likelihood, and the penalties with it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.penalties import Penalties, penalised_inverse

MOST_ITERATIONS = 60
_TUNING_STEPS, _ROUNDS_PER_STEP, _HALVINGS = 8, 6, 25
# Of the squared Newton step, in standard errors. That last step is still taken.
TOLERANCE = 1e-3

Pause = Callable[[], object]  # called between steps; an exception from it cancels the fit


class Maximum(NamedTuple):
    beta: np.ndarray
    penalties: np.ndarray
    inverse: np.ndarray
    converged: bool


def maximise(
    model: Model,
    penalties: Penalties | np.ndarray,
    pause: Pause = lambda: None,
    start: np.ndarray | None = None,
    tolerance: float = TOLERANCE,
) -> Maximum:
    """Newton's method with step halving. `Penalties` are tuned during the first steps and then
    held, so that the rest climb one concave function; an array of them is held from the start."""
    at = Likelihood(model, np.zeros(model.size) if start is None else start)
    if model.size == 0:
        return Maximum(at.beta, at.beta, np.empty((0, 0)), True)
    for number in range(MOST_ITERATIONS):
        pause()
        if isinstance(penalties, Penalties):
            pull = at.information @ at.beta + at.gradient
            for _ in range(_ROUNDS_PER_STEP if number < _TUNING_STEPS else 0):
                penalties = penalties.updated(at.information, pull)
        ridge = 1 / penalties.variances if isinstance(penalties, Penalties) else penalties
        inverse = penalised_inverse(at.information, ridge)
        slope = at.gradient - ridge * at.beta
        step = inverse @ slope
        if slope @ step < tolerance:
            return Maximum(at.beta + step, ridge, inverse, True)
        if slope @ step < 0.5:  # the penalties no longer move the fit by anything that matters
            penalties = ridge
        higher = _climb(at, step, ridge)
        if higher is None:
            break
        at = higher
    return Maximum(at.beta, ridge, inverse, False)


def _climb(at: Likelihood, step: np.ndarray, ridge: np.ndarray) -> Likelihood | None:
    def height(point: Likelihood) -> float:
        return point.value - ridge @ point.beta**2 / 2

    # Far from the top the quadratic is a poor map, and a long step may land where it is flat.
    length = min(1.0, 10 / abs(at.model.logs(step, at.model.columns)).max(initial=1))
    tries = (Likelihood(at.model, at.beta + step * length / 2**i) for i in range(_HALVINGS))
    return next((point for point in tries if height(point) > height(at)), None)
