"""Limits for a weighted count of events, after Fay and Feuer."""

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr

_TINY = 1e-150


def gamma_limits(
    count: np.ndarray, one_event: np.ndarray, variances: np.ndarray, critical: float
) -> tuple[np.ndarray, np.ndarray]:
    """`variances` has a row for the lower limit and one for the upper.

    The upper allows for one event more than was seen. The lower allows for one and a half fewer,
    since early on the truth can be almost zero.
    """
    tail = ndtr(-critical)
    mean, variance = np.maximum(count - one_event, _TINY), variances[0] + _TINY
    lower = gammaincinv(np.maximum(mean**2 / variance, 1e-3), tail) * variance / mean
    lower = np.where(mean**2 > 1e-3 * variance, np.minimum(lower, mean), 0) - one_event / 2

    mean, variance = count + one_event + _TINY, variances[1] + one_event**2 + _TINY
    upper = gammainccinv(np.maximum(mean**2 / variance, _TINY), tail) * variance / mean
    # A gamma's quantile falls again once the variance dwarfs the mean.
    return np.maximum(lower, 0), np.maximum(upper, mean + critical * np.sqrt(variance))
