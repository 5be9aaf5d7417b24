"""The guided band, for one subject or for a difference. docs/method.md gives the reasons.

The constants here and in ``guide`` were chosen by simulation, on the development populations.
Changing one means running that study again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from survband_core.bands.band import Band, Scale
from survband_core.bands.critical import correlated_maxima, critical_value
from survband_core.bands.family import tighten
from survband_core.bands.guided.account import DIRECT, GUIDE, MISSED, Account
from survband_core.bands.guided.arms import arms_limits
from survband_core.bands.guided.gamma import gamma_limits
from survband_core.cohort import comes_after, with_tolerance

# Shrinking pulls two curves together, so in a difference their biases add up.
DIFFERENCE_ALLOWANCE = 1.1
# What the guide has missed is much the same at all times. A band's critical value leaves room for
# its size being an estimate, and limits for one time do not: they take Student's t, with this many
# degrees of freedom.
ONE_TIME_FREEDOM = 24


class Overlap(NamedTuple):
    """What two subjects' curves have in common."""

    covariances: np.ndarray  # (parts, the first's times, the second's)
    unshared: float  # the share of their neighbours' squared weights that does not cancel
    of_arms: bool = False  # they are one subject in two arms of the treatment

    @classmethod
    def of(cls, covariances: np.ndarray, first: np.ndarray, second: np.ndarray) -> "Overlap":
        """From the two subjects' weights."""
        return cls(covariances, np.sum((first - second) ** 2) / (first @ first + second @ second))


@dataclass(frozen=True, eq=False)
class _Sum:
    """Subjects' curves, each times a slope: one curve, or a difference on either scale."""

    subjects: Sequence[Account]
    slopes: Sequence[np.ndarray]
    overlap: Overlap | None = None

    def of(self, values: Sequence[np.ndarray]) -> np.ndarray:
        """`values` has one for each subject, with time along its last axis."""
        return np.sum([slope * own for slope, own in zip(self.slopes, values, strict=True)], axis=0)

    def squares(self, values: Sequence[np.ndarray]) -> np.ndarray:
        """For variances that shared neighbours would cancel, were there a covariance to go by."""
        total = np.sum([a**2 * own for a, own in zip(self.slopes, values, strict=True)], axis=0)
        return total * (self.overlap.unshared if self.overlap else 1)

    @cached_property
    def parts(self) -> np.ndarray:
        """Of the covariance."""
        if self.overlap is None:  # one curve, whose slopes are ones
            return self.subjects[0].covariances
        pairs = zip(self.slopes, self.subjects, strict=True)
        parts = np.sum([np.outer(a, a) * own.covariances for a, own in pairs], axis=0)
        between = np.outer(*self.slopes) * self.overlap.covariances
        parts += between + between.swapaxes(1, 2)
        return parts

    @cached_property
    def apart(self) -> list["_Sum"]:
        return [_Sum([subject], [np.ones(len(subject.grid))]) for subject in self.subjects]

    @cached_property
    def _lacking(self) -> np.ndarray:
        """By how much the direct variances happen to be below those of a count of events."""
        lacking = [x.count_variance - np.diag(x.covariances[DIRECT]) for x in self.subjects]
        return self.squares([np.maximum(own, 0) for own in lacking])

    @cached_property
    def covariance(self) -> np.ndarray:
        covariance = self.parts.sum(axis=0)
        np.fill_diagonal(covariance, np.maximum(np.diag(covariance), 0) + self._lacking)
        return covariance

    @cached_property
    def neighbours_variances(self) -> np.ndarray:
        """That of chance; or where they disagree with the guide by more, the square of that."""
        disagreement = self.of([each.disagreement for each in self.subjects])
        return np.maximum(np.diag(self.parts[DIRECT]) + self._lacking, disagreement**2)

    @cached_property
    def guides_variances(self) -> np.ndarray:
        return np.maximum(self.parts[[GUIDE, MISSED]].diagonal(0, 1, 2), 0).sum(axis=0)

    @property
    def variances(self) -> np.ndarray:
        return self.neighbours_variances + self.guides_variances


def guided_band(
    subjects: Sequence[Account],
    order: np.ndarray,
    alpha: float,
    n_draws: int,
    seed: int,
    overlap: Overlap | None = None,
    on_survival: bool = False,
) -> Band:
    """For one subject, or the first minus the second. Only a difference has an `overlap`, or may
    be `on_survival`."""
    grid, until = subjects[0].grid, min(each.supported_until for each in subjects)
    curves = [np.exp(-each.hazard) if on_survival else each.hazard for each in subjects]
    slopes = [-own if on_survival else np.ones(len(grid)) for own in curves]
    total = _Sum(subjects, [slopes[0], *(-slope for slope in slopes[1:])], overlap)
    start = subjects[0].start
    begun = comes_after(grid, start)  # until then nothing can have happened
    estimate = np.where(begun, curves[0] - sum(curves[1:]), 0)
    shown = max(1, int(np.searchsorted(grid, with_tolerance(until), side="right")))
    critical, error = _critical_value(total.covariance[:shown, :shown], alpha, n_draws, seed)

    def limits(critical: float) -> np.ndarray:
        if len(subjects) == 1:
            return np.where(begun, _curve_limits(total, critical), 0)
        if overlap and overlap.of_arms:
            return np.where(begun, _arms_limits(total, critical, on_survival), 0)
        return np.where(begun, _difference_limits(total, curves, critical, on_survival), 0)

    lower, upper = limits(critical)
    # A difference's limits do not always narrow with the critical value.
    one_time = -stdtrit(ONE_TIME_FREEDOM, alpha / 2) if len(subjects) == 1 else -ndtri(alpha / 2)
    pointwise = np.clip(limits(min(float(one_time), critical)), lower, upper)
    noise = total.of([each.tree_noise for each in subjects])
    if len(subjects) == 1:  # a curve's limits are multiples of it, and move as many times as far
        noise *= np.hypot(lower, upper) / np.sqrt(2) / (estimate + subjects[0].one_event + 1e-100)
    scale: Scale = "survival_difference" if on_survival else "difference"
    return Band(
        times=grid[order],
        estimate=estimate[order],
        lower=lower[order],
        upper=upper[order],
        critical_value=critical,
        supported_until=until,
        alpha=alpha,
        method="guided",
        seed_shift=_seed_shift(noise[:, :shown], (upper - lower)[:shown], error / critical),
        scale=scale if len(subjects) == 2 else "cumulative_hazard",
        pointwise=pointwise[:, order],
        flags=tuple(dict.fromkeys(flag for each in subjects for flag in each.flags)),
        start=start,
    )


def as_incidence(band: Band, cause: int) -> Band:
    """From the band for −log(1 − F), or for a difference in 1 − F, to that for F."""
    assert band.pointwise is not None
    limits = np.array([band.lower, band.upper])
    if band.scale == "cumulative_hazard":
        estimate, limits, pointwise = (
            -np.expm1(-each) for each in (band.estimate, limits, band.pointwise)
        )
    else:
        estimate, limits, pointwise = 0 - band.estimate, 0 - limits[::-1], 0 - band.pointwise[::-1]
    return replace(
        band,
        estimate=estimate,
        lower=limits[0],
        upper=limits[1],
        pointwise=pointwise,
        scale="incidence" if band.scale == "cumulative_hazard" else "incidence_difference",
        cause=cause,
    )


def _critical_value(
    covariance: np.ndarray, alpha: float, n_draws: int, seed: int
) -> tuple[float, float]:
    spread = np.sqrt(np.diag(covariance))
    varies = spread > 1e-9 * spread.max()
    if varies.sum() < 2:
        return -float(ndtri(alpha / 2)), 0.0
    correlations = covariance[np.ix_(varies, varies)] / np.outer(spread[varies], spread[varies])
    return critical_value(correlated_maxima(correlations, n_draws, seed), alpha)


def _curve_limits(alone: _Sum, critical: float, less: np.ndarray | float = 0) -> np.ndarray:
    """The neighbours' errors are those of a count, and the guide's multiply it. Of the guide's
    variance, `less` is allowed for elsewhere."""
    (subject,), counted = alone.subjects, alone.neighbours_variances
    variances = np.array([counted + subject.shortfall**2, counted])
    # Until a neighbour has had the event, the factor is as doubtful as when one first has.
    begun, log_error = np.flatnonzero(subject.hazard > 0), np.zeros(len(counted))
    if len(begun):
        shares = (
            np.sqrt(np.maximum(alone.guides_variances - less, 0)[begun]) / subject.hazard[begun]
        )
        log_error = np.interp(np.arange(len(counted)), begun, shares)
    limits = gamma_limits(subject.hazard, subject.one_event, variances, critical, log_error)
    return np.array(tighten(*limits))


def _arms_limits(total: _Sum, critical: float, on_survival: bool) -> np.ndarray:
    def own_limits(less: np.ndarray) -> list[np.ndarray]:
        return [_curve_limits(x, critical, part) for x, part in zip(total.apart, less, strict=True)]

    assert total.overlap is not None
    hazards = np.array([arm.hazard for arm in total.subjects])
    variances = np.array([np.einsum("ptt->t", arm.covariances) for arm in total.subjects])
    between = np.einsum("ptt->t", total.overlap.covariances)
    return arms_limits(hazards, variances, between, own_limits, critical, on_survival)


def _difference_limits(
    total: _Sum, curves: Sequence[np.ndarray], critical: float, on_survival: bool
) -> np.ndarray:
    """Each curve's own limits say how far it could be too low or too high. They are combined as
    if the two were independent, then scaled by what their covariance makes of that."""
    reaches, apart = [], np.zeros(len(curves[0]))
    for alone, slope, curve in zip(total.apart, total.slopes, curves, strict=True):
        (subject,), limits = alone.subjects, _curve_limits(alone, critical)
        reaches.append(abs((np.exp(-limits[::-1]) if on_survival else limits) - curve))
        apart += slope**2 * (alone.variances + subject.one_event**2)
    together = total.variances + total.squares([each.one_event**2 for each in total.subjects])
    share = np.sqrt(np.divide(together, apart, out=np.ones_like(apart), where=apart > 0))
    down, up = DIFFERENCE_ALLOWANCE * share * np.hypot(reaches[0], reaches[1][::-1])
    # Both curves may be at their lower limits at once, as before either begins, or at their upper.
    alike = np.array([[-1], [1]]) * (reaches[0] - reaches[1])
    margin = np.sqrt(total.squares([np.minimum(*(x.one_event for x in total.subjects)) ** 2] * 2))
    moves = [
        np.minimum(-down, alike.min(axis=0) - margin),
        np.maximum(up, alike.max(axis=0) + margin),
    ]
    limits = curves[0] - curves[1] + np.array(moves)
    return np.clip(limits, -1, 1) if on_survival else limits


def _seed_shift(noise: np.ndarray, width: np.ndarray, critical_share: float) -> float:
    """`noise` is how far each group of pairs would move the estimate on its own."""
    if len(noise) < 2:
        return 1.0  # a single pair says nothing of its own noise: assume a whole width
    variance = noise.var(axis=0, ddof=1) / len(noise) + (critical_share * width / 2) ** 2
    # Two seeds differ by twice the variance of one.
    return float(np.sqrt(2 * variance.mean() / np.mean(width**2))) if width.any() else 0.0
