"""Steps 6 and 7 of the recipe: limits by edge, for a curve, a benefit or a difference.

They share no code or constant with the forest's, which may change: a stored formula's may not.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from survband_core.formula.curves import Curve

_FURTHEST, _NIL = 30.0, 1e-12
_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
_DIFFERENCE_ALLOWANCE = 1.1  # shrinking pulls two curves together, so their biases add up


def at_level(critical: float, alpha: float) -> float:
    """From a critical value for 95%: its tail is taken to be in proportion to alpha."""
    return -float(ndtri(min(ndtr(-critical) * alpha / 0.05, alpha / 2)))


def curve_limits(curve: Curve, critical: float) -> np.ndarray:
    """Fay and Feuer's for the count, by Wilson and Hilferty's cube; the rest multiplies it."""
    level, begun = curve.level, curve.level > _NIL
    safe = np.where(begun, level, 1)
    one = _from_next(np.maximum(curve.count / safe, _NIL), begun, 1)
    log_error = begun * np.sqrt((curve.errors**2).sum(axis=1) + curve.doubt) / safe

    def factor(mean: np.ndarray, variance: np.ndarray, z: float) -> np.ndarray:
        ratio = variance / mean**2
        cube = np.maximum(1 - ratio / 9 + z * np.sqrt(ratio) / 3, _NIL)
        return np.exp(np.minimum(np.hypot(3 * np.log(cube), z * log_error), _FURTHEST))

    less, more = np.maximum(level - one, _NIL), level + one
    lower = less / factor(less, curve.count, -critical) - one / 2
    upper = more * factor(more, curve.count + one**2, critical)
    lower = np.maximum.accumulate(np.where(lower < one, 0, lower))
    return np.array([lower, np.minimum.accumulate(upper[::-1])[::-1]])


def benefit_limits(arms: Sequence[Curve], critical: float, on_survival: bool) -> np.ndarray:
    """The furthest that the difference goes on a circle in two errors: that of the arms' ratio,
    and that of the level which they share."""
    levels = np.array([arm.level for arm in arms])
    begun = levels.min(axis=0) > _NIL
    safe = np.where(begun, levels, 1)
    errors = np.array([arm.errors for arm in arms]) / safe[..., None]
    ratio = errors[0] - errors[1]
    moves = (errors * ratio).sum(axis=2) / np.maximum(np.linalg.norm(ratio, axis=1), 1e-9)
    low, high = sum(curve_limits(arm, critical) for arm in arms) / safe.sum(axis=0)
    sine = np.sin(_ANGLES)
    shared = 1 + np.where(sine < 0, 1 - low, high - 1) * sine
    logs = np.clip(critical * np.cos(_ANGLES) * moves[:, None], -_FURTHEST, _FURTHEST)
    curves = levels[:, None] * shared * np.exp(logs)
    differences = np.subtract(*(np.exp(-curves) if on_survival else curves))
    lower = _from_next(differences.min(axis=0), begun, -1)
    upper = _from_next(differences.max(axis=0), begun, 1)
    return np.where(begun, [lower, upper], [np.minimum(lower, 0), np.maximum(upper, 0)])


def difference_limits(
    both: Sequence[Curve], apart: float, critical: float, on_survival: bool
) -> np.ndarray:
    """Each curve's own reaches are combined as if independent, and scaled by what they have in
    common. Of the errors that are not the coefficients', the share `apart` does not cancel."""
    values = [np.exp(-own.level) if on_survival else own.level for own in both]
    slopes = values if on_survival else [np.ones(len(own)) for own in values]
    reaches = []
    for curve, value in zip(both, values, strict=True):
        limits = curve_limits(curve, critical)
        reaches.append(abs((np.exp(-limits[::-1]) if on_survival else limits) - value))
    errors = [a[:, None] * own.errors for a, own in zip(slopes, both, strict=True)]
    rest = [a * np.sqrt(own.count + own.doubt) for a, own in zip(slopes, both, strict=True)]
    alone = sum((own**2).sum(axis=1) for own in errors) + rest[0] ** 2 + rest[1] ** 2
    shared = 2 * (errors[0] * errors[1]).sum(axis=1) + 2 * (1 - apart) * rest[0] * rest[1]
    share = _from_next(np.maximum(alone - shared, 0) / np.maximum(alone, 1e-300), alone > 0, 1)
    down, up = _DIFFERENCE_ALLOWANCE * np.sqrt(share) * np.hypot(reaches[0], reaches[1][::-1])
    # Both curves may be at their lower limits at once, as before either begins, or at their upper.
    alike = np.array([[-1], [1]]) * (reaches[0] - reaches[1])
    moves = [np.minimum(-down, alike.min(axis=0)), np.maximum(up, alike.max(axis=0))]
    limits = values[0] - values[1] + np.array(moves)
    return np.clip(limits, -1, 1) if on_survival else limits


def _from_next(values: np.ndarray, begun: np.ndarray, otherwise: float) -> np.ndarray:
    """Edges before a curve has begun take the value at the first where it has."""
    return np.where(begun, values, values[begun.argmax()] if begun.any() else otherwise)
