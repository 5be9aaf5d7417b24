"""What lies between a subject's leaves and their band, one function for each step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import norm

from survband_core.bands import (
    Band,
    Moments,
    band_families,
    critical_value,
    hazard_moments,
    project,
    smooth_diagonal,
    standard_draws,
)
from survband_core.blas import one_blas_thread
from survband_core.forest import Leaves, first_pairs, join
from survband_core.lesson.case import Case
from survband_core.lesson.pair import tree_hazards

N_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Terms:
    """The variance is ``within - overall``."""

    within: np.ndarray  # half the mean squared gap between the two trees of a pair
    overall: np.ndarray  # the variance of all the trees about their mean
    variance: np.ndarray


@dataclass(frozen=True, eq=False)
class Draws:
    """Normal vectors with the corrected covariance, in standard errors."""

    curves: np.ndarray  # (draws, times)

    @cached_property
    def maxima(self) -> np.ndarray:
        return abs(self.curves).max(axis=1).astype(float)

    def limits(self, alpha: float) -> tuple[float, float]:
        """The multiple of the standard error for one time, and for all times at once."""
        return float(norm.isf(alpha / 2)), critical_value(self.maxima, alpha)[0]


@dataclass(frozen=True, eq=False)
class Lesson:
    """A forest of any number of pairs up to that of ``chunks`` is the start of this one."""

    case: Case
    chunks: list[Leaves]

    @cached_property
    def leaves(self) -> Leaves:
        return join(self.chunks)

    @cached_property
    def times(self) -> np.ndarray:
        return self.case.grid

    @cached_property
    def _whole(self) -> Moments:
        return hazard_moments([self.chunks], self.case.training, self.times)

    def moments(self, n_pairs: int | None = None) -> Moments:
        if n_pairs is None or n_pairs == self.leaves.n_pairs:
            return self._whole
        return hazard_moments([first_pairs(self.chunks, n_pairs)], self.case.training, self.times)

    def trees(self, n_pairs: int) -> np.ndarray:
        """The curves of the first pairs' trees, shaped (trees, times)."""
        chunks = first_pairs(self.chunks, n_pairs)
        return np.vstack([tree_hazards(self.case, chunk, self.times) for chunk in chunks])

    def terms(self, n_pairs: int) -> Terms:
        moments = self.moments(n_pairs)
        squares = np.zeros(len(self.times))
        for chunk in first_pairs(self.chunks, n_pairs):
            squares += (tree_hazards(self.case, chunk, self.times) ** 2).sum(axis=0)
        overall = squares / (2 * n_pairs) - moments.mean**2
        return Terms(overall + moments.variances, overall, moments.variances)

    def covariances(self, n_pairs: int) -> dict[str, np.ndarray]:
        """The matrix as it is estimated, and after each of the two repairs."""
        raw = self.moments(n_pairs).covariance
        with one_blas_thread():
            projected = project(raw)
            smoothed = smooth_diagonal(projected)
            return {"raw": raw, "projected": projected.power(1), "smoothed": smoothed.power(1)}

    @cached_property
    def draws(self) -> Draws:
        """The very draws whose maxima give the smoothed band its critical value."""
        with one_blas_thread():
            covariance = smooth_diagonal(project(self.moments().covariance))
            blocks = standard_draws(covariance, N_DRAWS, self.case.settings.seed)
            return Draws(np.vstack(list(blocks)))

    def bands(self, alpha: float) -> dict[str, Band]:
        case, methods = self.case, ["smoothed", "pooled"]
        with one_blas_thread():
            families = band_families(
                [self.chunks], case.training, self.times, methods, N_DRAWS, case.settings.seed
            )
            return {method: family.band(alpha) for method, family in families.items()}

    def leaves_in_use(self) -> np.ndarray:
        """At each time, the share of trees whose leaf still has someone at risk."""
        last = np.sort(self.case.training.time[self.leaves.last_rows])
        return 1 - np.searchsorted(last, self.times) / len(last)

    def ceiling(self) -> float:
        """The most that the forest's curve could reach: 1 + 1/2 + ... + 1/size, over the leaves."""
        sizes = np.diff(self.leaves.starts)
        return float(np.cumsum(1 / np.arange(1, sizes.max() + 1))[sizes - 1].mean())


def correlations(covariance: np.ndarray) -> np.ndarray:
    """NaN wherever a variance is not positive. A raw matrix may give values beyond ±1."""
    variances = np.diag(covariance)
    deviations = np.sqrt(np.where(variances > 0, variances, np.nan))
    return covariance / np.outer(deviations, deviations)
