"""Round numbers that cut values or times into groups of at least ten."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from survband_core.formula.parts import FEWEST

_BUSY_SHARE = 0.02


def roundest(low: float, high: float) -> float:
    """The number from `low` to `high` with the fewest digits, and of those the most central."""
    if low <= 0 <= high:
        return 0.0
    first = math.floor(math.log10(max(abs(low), abs(high))))
    for power in range(first, max(first - 16, -300), -1):
        for digit in (10, 5, 2):
            step = digit * 10.0 ** (power - 1)
            found = float(f"{round((low / 2 + high / 2) / step) * digit}e{power - 1}")
            if low <= found <= high:
                return found
    return float(high)


def rounded(values: ArrayLike, digits: int = 4, decimals: int = 12) -> list[float]:
    """To so many significant digits, and no more decimals than these."""
    flat = np.array(values, float).ravel().round(decimals)
    return [float(f"{x:.{digits}g}") + 0.0 for x in flat]


def busy(values: np.ndarray) -> np.ndarray:
    """The values that so many share that they are nobody's own, and must not be smoothed over."""
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts >= max(FEWEST, _BUSY_SHARE * len(values))]


def round_cuts(values: np.ndarray, ranks: Iterable[float], above: int) -> list[float]:
    """Cuts near these ranks of the sorted values. Each has ten values since the one before, up to
    and including its own, and is the roundest number within a run of ten. At least `above` lie
    beyond the last, unless it is a busy value."""
    shared, slack = busy(values), FEWEST - 1 + len(values) // 500
    cuts, n_below = list[float](), 0
    wanted = [*ranks, *np.searchsorted(values, shared, side="right")]
    for rank in sorted(map(int, wanted)):
        if 0 < rank <= len(values) and rank > n_below and values[rank - 1] in shared:
            cut = float(values[rank - 1])
        else:
            first = max(rank - slack // 2, n_below + FEWEST) - 1
            if rank <= n_below or first + slack >= len(values):
                continue
            cut = roundest(values[first], values[first + slack])
            passed = shared[(shared >= values[n_below]) & (shared < cut)]
            cut = float(passed[0]) if len(passed) else cut
            if cut not in shared and np.sum(values > cut) < above:
                continue
        cuts.append(cut)
        n_below = int(np.searchsorted(values, cut, side="right"))
    return cuts
