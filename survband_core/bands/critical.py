"""How many standard errors wide a band must be to hold at all of its times at once."""

import numpy as np

from .correction import Covariance

_BLOCK = 2000  # draws held at once


def simulate_maxima(covariance: Covariance, n_draws: int, seed: int) -> np.ndarray:
    """The largest |W| / sd over the times, for each of n_draws normal vectors W."""
    # The symmetric root does not depend on the signs that the solver gave the eigenvectors.
    root = (covariance.power(0.5) / np.sqrt(covariance.variances)).astype(np.float32)
    generator = np.random.default_rng(seed)
    maxima = np.empty(n_draws)
    for start in range(0, n_draws, _BLOCK):
        block = maxima[start : start + _BLOCK]
        normal = generator.standard_normal((len(block), len(root)), np.float32)
        block[:] = abs(normal @ root).max(axis=1)
    return maxima


def critical_value(maxima: np.ndarray, alpha: float) -> tuple[float, float]:
    """The 1 − alpha quantile, and its standard error from the number of draws."""
    spread = np.sqrt(alpha * (1 - alpha) / len(maxima))
    low, value, high = np.quantile(maxima, np.clip(1 - alpha + spread * np.array([-1, 0, 1]), 0, 1))
    return float(value), float(high - low) / 2
