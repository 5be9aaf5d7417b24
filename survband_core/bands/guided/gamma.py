"""Limits for a weighted count of events, after Fay and Feuer."""

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr

_TINY = 1e-150
_FURTHEST = 30.0  # in logs: as good as nil, or as certain death


def gamma_limits(
    count: np.ndarray,
    one_event: np.ndarray,
    variances: np.ndarray,
    critical: float,
    log_error: np.ndarray | float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """`variances` has a row for the lower limit and one for the upper. `log_error` is the standard
    deviation of the log of a factor by which the count is also multiplied.

    The upper allows for one event more than was seen. The lower allows for one and a half fewer,
    and is zero unless that leaves a whole one, since early on the truth can be almost zero.
    """

    def with_factor(mean: np.ndarray, limit: np.ndarray) -> np.ndarray:
        """How many times the mean a limit lies from it, the two errors being independent."""
        reach = np.hypot(np.log(np.maximum(limit / mean, _TINY)), critical * log_error)
        return np.exp(np.minimum(reach, _FURTHEST))

    tail = ndtr(-critical)
    mean, variance = np.maximum(count - one_event, _TINY), variances[0] + _TINY
    lower = gammaincinv(np.maximum(mean**2 / variance, 1e-3), tail) * variance / mean
    lower = mean / with_factor(mean, np.minimum(lower, mean))
    lower = np.where(mean**2 > 1e-3 * variance, lower, 0) - one_event / 2

    mean, variance = count + one_event + _TINY, variances[1] + one_event**2 + _TINY
    upper = gammainccinv(np.maximum(mean**2 / variance, _TINY), tail) * variance / mean
    # A gamma's quantile falls again once the variance dwarfs the mean.
    upper = np.maximum(upper, mean + critical * np.sqrt(variance))
    return np.where(lower < one_event, 0, lower), np.maximum(upper, mean * with_factor(mean, upper))
