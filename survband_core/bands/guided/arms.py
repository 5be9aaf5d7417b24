"""Limits for the difference between one subject's curves in two arms.

The curves share their neighbours, so they err in two ways that have little to do with each other:
in the log of their ratio, which is about normal, and in the level that they have in common, which
is that of a count. The limits are the furthest that the difference goes on a circle in those two
errors. So they leave out zero only if the ratio's own limits leave out one.
"""

from collections.abc import Callable, Sequence

import numpy as np

# The ratio's variance is itself estimated, and its errors have longer tails than the normal's.
RATIO_ALLOWANCE = 1.05
_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
_FURTHEST = 30.0  # in logs


def arms_limits(
    hazards: np.ndarray,
    variances: np.ndarray,
    between: np.ndarray,
    own_limits: Callable[[np.ndarray], Sequence[np.ndarray]],
    critical: float,
    on_survival: bool,
) -> np.ndarray:
    """`hazards` and their `variances` are shaped (arms, times), and `between` is their covariance.
    `own_limits` gives each arm's limits without the variances that it is given."""
    begun = (hazards > 0).all(axis=0)
    level = np.where(begun, hazards, 1)
    # Each log hazard's covariance with the log of the ratio, and so how far that moves it.
    along = np.array([[1], [-1]]) * (variances / level**2 - between / level.prod(axis=0))
    spread = np.sqrt(np.maximum(along[0] - along[1], 0))
    moves = np.divide(along, spread, out=np.zeros_like(along), where=begun & (spread > 1e-9))
    limits = np.array(own_limits((moves * level) ** 2))

    low, high = limits.sum(axis=0) / level.sum(axis=0)
    sine = np.sin(_ANGLES)
    shared = 1 + np.where(sine < 0, 1 - low, high - 1) * sine
    logs = RATIO_ALLOWANCE * critical * np.cos(_ANGLES) * moves[:, None]
    curves = hazards[:, None] * shared * np.exp(np.clip(logs, -_FURTHEST, _FURTHEST))
    # Until a neighbour has had the event there is no ratio, and each may be anywhere in its limits.
    curves[0, :2], curves[1, :2] = np.where(
        begun, curves[:, :2], np.array([limits[0], limits[1, ::-1]])
    )
    curves = np.concatenate([curves, hazards[:, None]], axis=1)
    differences = np.subtract(*(np.exp(-curves) if on_survival else curves))
    return np.array([differences.min(axis=0), differences.max(axis=0)])
