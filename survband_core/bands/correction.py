"""Repairs an estimated covariance, which may have negative variances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import toeplitz

# It gives the band a width before the first event.
EIGENVALUE_FLOOR = 1e-6


@dataclass(frozen=True, eq=False)
class Covariance:
    """A positive definite matrix, held as its eigenvalues and eigenvectors."""

    values: np.ndarray
    vectors: np.ndarray

    @cached_property
    def variances(self) -> np.ndarray:
        return self.vectors**2 @ self.values

    def power(self, exponent: float) -> np.ndarray:
        half = self.vectors * self.values ** (exponent / 2)
        return half @ half.T


def project(matrix: np.ndarray, floor: float = EIGENVALUE_FLOOR) -> Covariance:
    """The nearest matrix whose eigenvalues are at least `floor`."""
    values, vectors = np.linalg.eigh(matrix)
    return Covariance(np.maximum(values, floor), vectors)


def smooth(values: np.ndarray) -> np.ndarray:
    """A Gaussian kernel average along the last axis, over position and not time, at Silverman's
    bandwidth."""
    count = values.shape[-1]
    if count < 2:
        return values
    positions = np.arange(count)
    bandwidth = 0.9 * positions.std(ddof=1) * count**-0.2
    weights = toeplitz(np.exp(-0.5 * (positions / bandwidth) ** 2))
    return values @ weights / weights.sum(axis=0)


def smooth_diagonal(projected: Covariance) -> Covariance:
    matrix = projected.power(1)
    np.fill_diagonal(matrix, smooth(projected.variances))
    return project(matrix)
