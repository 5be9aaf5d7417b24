"""The mean of the trees' curves and the unbiased estimate of its covariance.

With h1 and h2 the curves of a pair and U their mean over all pairs, the paper's estimate is
U Uᵀ minus the mean over pairs of (h1 h2ᵀ + h2 h1ᵀ) / 2.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from survband_core.forest import Leaves, Training, curves

# Pairs are dealt to this many groups, whose disagreement shows the noise from having few trees.
N_GROUPS = 16
SIGNS = (1.0, -1.0)  # of the first subject, and of the second in a difference


@dataclass(frozen=True, eq=False)
class Moments:
    mean: np.ndarray
    variances: np.ndarray
    covariance: np.ndarray  # perhaps of the first times only
    # One row for each group of pairs left out; none where there is a single pair.
    means_without: np.ndarray
    variances_without: np.ndarray


def combine(sums: np.ndarray, products: np.ndarray, cross: np.ndarray, n_pairs: int) -> Moments:
    """From Σ (h1 + h2) and Σ h1 h2 for each group, and Σ h1 h2ᵀ over all."""
    mean = sums.sum(axis=0) / (2 * n_pairs)
    variances = mean**2 - products.sum(axis=0) / n_pairs
    first = mean[: len(cross)]
    covariance = np.outer(first, first) - (cross + cross.T) / (2 * n_pairs)
    others = n_pairs - np.bincount(np.arange(n_pairs) % N_GROUPS)
    groups = np.flatnonzero(others)
    others = others[groups, None]
    means = (sums.sum(axis=0) - sums[groups]) / (2 * others)
    without = means**2 - (products.sum(axis=0) - products[groups]) / others
    return Moments(mean, variances, covariance, means, without)


def hazard_moments(
    subjects: Sequence[Iterable[Leaves]], training: Training, grid: np.ndarray
) -> Moments:
    """Of one subject's Nelson–Aalen curves, or of the first's minus the second's."""
    n_times, n_pairs = len(grid), 0
    outcomes = training.event, training.tie_group, training.cells(grid), n_times
    sums, products = np.zeros((2, N_GROUPS, n_times))
    cross = np.zeros((n_times, n_times))
    for chunks in zip(*subjects, strict=True):
        jumps = [curves.hazard_jumps(*leaves, *outcomes) for leaves in chunks]
        for sign, own in zip(SIGNS, jumps, strict=False):
            curves.add_jump_sums(*own, sign, n_pairs, sums)
            for other_sign, other in zip(SIGNS, jumps, strict=False):
                curves.add_jump_products(*own, *other, sign * other_sign, n_pairs, cross, products)
        n_pairs += chunks[0].n_pairs
    cross = cross.cumsum(axis=0).cumsum(axis=1)
    return combine(sums.cumsum(axis=1), products.cumsum(axis=1), cross, n_pairs)


def supported_until(subject: Iterable[Leaves], training: Training) -> float:
    last_rows = np.concatenate([leaves.last_rows for leaves in subject])
    return float(np.median(training.time[last_rows]))
