"""What every method shares: from a rule for the limits to a finished Band."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from survband_core.bands.band import Band
from survband_core.bands.critical import critical_value

# (estimate, variances, critical value) -> (lower, upper), along the last axis.
Rule = Callable[[np.ndarray, np.ndarray, float], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Request:
    """What is asked of any method."""

    times: np.ndarray  # sorted and distinct
    supported_until: float
    is_difference: bool
    n_draws: int
    seed: int
    flags: tuple[str, ...] = ()

    @property
    def n_supported(self) -> int:
        """How many of the times are supported; if none is, the first stands in."""
        return max(1, int(np.searchsorted(self.times, self.supported_until, side="right")))


@dataclass(frozen=True, eq=False)
class BandFamily:
    """All that a band needs except the confidence level."""

    request: Request
    method: str
    estimate: np.ndarray
    raw_variances: np.ndarray  # unbiased, and perhaps negative
    variances: np.ndarray  # corrected
    maxima: np.ndarray
    rule: Rule
    # The estimate and variances again, with each group of pairs left out in turn.
    estimates_without: np.ndarray
    variances_without: np.ndarray

    def limits(
        self, estimate: np.ndarray, variances: np.ndarray, critical: float
    ) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.rule(estimate, variances, critical)
        return (lower, upper) if self.request.is_difference else tighten(lower, upper)

    def band(self, alpha: float, order: np.ndarray | slice = slice(None)) -> Band:
        critical, error = critical_value(self.maxima, alpha)
        lower, upper = self.limits(self.estimate, self.variances, critical)
        pointwise = self.limits(self.estimate, self.variances, -float(ndtri(alpha / 2)))
        return Band(
            times=self.request.times[order],
            estimate=self.estimate[order],
            lower=lower[order],
            upper=upper[order],
            critical_value=critical,
            supported_until=self.request.supported_until,
            alpha=alpha,
            method=self.method,
            seed_shift=self._seed_shift(critical, error),
            scale="difference" if self.request.is_difference else "cumulative_hazard",
            pointwise=np.array(pointwise)[:, order],
            flags=self.request.flags,
        )

    def _seed_shift(self, critical: float, critical_error: float) -> float:
        """A delete-a-group jackknife over the pairs, plus the critical value's own error."""
        n_groups = len(self.estimates_without)
        if n_groups < 2:
            return 1.0  # a single pair says nothing of its own noise: assume a whole width
        limits = np.array(self.limits(self.estimate, self.variances, critical))
        moved = np.array(self.limits(self.estimate, self.variances, critical + critical_error))
        without = np.array(self.limits(self.estimates_without, self.variances_without, critical))
        variance = (n_groups - 1) * without.var(axis=1) + (moved - limits) ** 2
        shown = slice(self.request.n_supported)
        width = limits[1, shown] - limits[0, shown]
        # Two seeds differ by twice the variance of one.
        return float(np.sqrt(2 * variance[:, shown].mean() / np.mean(width**2)))


def symmetric(
    estimate: np.ndarray, variances: np.ndarray, critical: float
) -> tuple[np.ndarray, np.ndarray]:
    reach = critical * np.sqrt(variances)
    return estimate - reach, estimate + reach


def tighten(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A cumulative hazard is never negative and never falls, so this loses no coverage."""
    lower = np.maximum.accumulate(np.maximum(lower, 0), axis=-1)
    return lower, np.minimum.accumulate(upper[..., ::-1], axis=-1)[..., ::-1]


def variance_changes(raw: np.ndarray, raw_without: np.ndarray, projected: np.ndarray) -> np.ndarray:
    """How the projected variances move when the raw ones do, without projecting again.

    Projection keeps the positive part of the matrix, which takes its share of any change.
    """
    return (raw_without - raw) * projected / (2 * projected - raw)
