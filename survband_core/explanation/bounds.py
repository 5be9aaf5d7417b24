"""How far beyond a cohort's own range a real patient's number can lie."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.optimize import brentq

_STOPPED = 0.001  # the share of real patients that all covariates' bounds together may stop
_TAIL = 5  # gaps between the outermost values, which show how fast the tail thins
_LEAST_ROOM = 0.1  # of the range
_MOST_IN_LOGS = np.log(100)
_HEAP = 0.1  # so many patients on the last whole number show that the cohort was cut there


@dataclass(frozen=True)
class Bounds:
    """The data run from ``least`` to ``most``, and a patient may from ``floor`` to ``ceiling``."""

    floor: float
    least: float
    most: float
    ceiling: float

    @classmethod
    def of(cls, numbers: np.ndarray, n_covariates: int) -> Self:
        known = np.sort(numbers[~np.isnan(numbers)])
        if len(known) <= _TAIL:
            least, most = (known[0], known[-1]) if len(known) else (-np.inf, np.inf)
            return cls(-np.inf, float(least), float(most), np.inf)
        reach = _reach(_STOPPED * len(known) / (2 * n_covariates))
        floor, ceiling = -_end(-known[::-1], reach), _end(known, reach)
        if (positive := known[known > 0]).size > _TAIL:
            # Measurements often have tails that thin evenly only in logs.
            factor = min(reach * np.log(positive[-1] / positive[-1 - _TAIL]), _MOST_IN_LOGS)
            ceiling = max(ceiling, positive[-1] * np.exp(factor))
        floor = max(floor, 0.0) if known[0] >= 0 else floor
        return cls(float(floor), float(known[0]), float(known[-1]), float(ceiling))


@lru_cache(maxsize=64)
def _reach(chance: float) -> float:
    """In an exponential tail, the next record beats the last by this many times the distance
    between the outermost values with this chance, which is Π i / (i + reach)."""
    ranks = np.arange(1, _TAIL + 1)

    def excess(reach: float) -> float:
        return float(np.prod(ranks / (ranks + reach))) - chance

    return 1.0 if excess(1.0) <= 0 else brentq(excess, 1.0, 1e6)


def _end(known: np.ndarray, reach: float) -> float:
    """`known` is sorted, and this is for its upper end."""
    last = known[-1]
    if np.mean(known == last) >= _HEAP and not (known % 1).any() and len(known) >= 100:
        return last
    outermost, twentieth = known[-1 - _TAIL], known[int(0.95 * len(known))]
    return last + max(reach * (last - outermost), last - twentieth, _LEAST_ROOM * np.ptp(known))
