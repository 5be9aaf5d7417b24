"""How many standard errors wide a band must be to hold at all of its times at once."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from survband_core.bands.correction import Covariance, project

_BLOCK = 2000  # draws held at once
_JITTER = 1e-6


def standard_draws(covariance: Covariance, n_draws: int, seed: int) -> Iterator[np.ndarray]:
    """W / sd for n_draws normal vectors W, in blocks shaped (draws, times)."""
    # The symmetric root does not depend on the signs that the solver gave the eigenvectors.
    root = (covariance.power(0.5) / np.sqrt(covariance.variances)).astype(np.float32)
    generator = np.random.default_rng(seed)
    for start in range(0, n_draws, _BLOCK):
        shape = min(_BLOCK, n_draws - start), len(root)
        yield generator.standard_normal(shape, np.float32) @ root


def simulate_maxima(covariance: Covariance, n_draws: int, seed: int) -> np.ndarray:
    """The largest |W| / sd over the times, for each draw."""
    blocks = standard_draws(covariance, n_draws, seed)
    return np.concatenate([abs(block).max(axis=1) for block in blocks], dtype=float)


def correlated_maxima(correlations: np.ndarray, n_draws: int, seed: int) -> np.ndarray:
    """As `simulate_maxima`, but ten times quicker, for a matrix that needs no repair."""
    size = len(correlations)
    try:
        root = np.linalg.cholesky(correlations + _JITTER * np.eye(size)).astype(np.float32)
    except np.linalg.LinAlgError:  # rounding, where variances are the remains of a cancellation
        return simulate_maxima(project(correlations), n_draws, seed)
    blocks = (
        _normals(seed, start, -(-size // 256) * 256, min(_BLOCK, n_draws - start))[:size]
        for start in range(0, n_draws, _BLOCK)
    )
    return np.concatenate([abs(root @ block).max(axis=0) for block in blocks], dtype=float)


@lru_cache(maxsize=2)
def _normals(seed: int, start: int, n_times: int, n_draws: int) -> np.ndarray:
    """Drawing them takes longer than using them, and all of a forest's subjects use the same."""
    return np.random.default_rng([seed, start]).standard_normal((n_times, n_draws), np.float32)


def critical_value(maxima: np.ndarray, alpha: float) -> tuple[float, float]:
    """The 1 − alpha quantile, and its standard error from the number of draws."""
    spread = np.sqrt(alpha * (1 - alpha) / len(maxima))
    low, value, high = np.quantile(maxima, np.clip(1 - alpha + spread * np.array([-1, 0, 1]), 0, 1))
    return float(value), float(high - low) / 2
