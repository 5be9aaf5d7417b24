"""How the arms' patients differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from survband_core.treatment.columns import MISSING, Coded, standardised

UNEVEN = 0.1  # the usual mark for a standardised difference
_BEYOND_CHANCE = 0.001
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Balance:
    """A number's mean or a level's share in the arm and in the reference, and the first less the
    second in standard deviations. Those are the unadjusted arms', both before and after."""

    name: str
    level: str | None
    treated: float
    reference: float
    before: float
    after: float | None


def balance(
    covariates: Sequence[Coded], treated: np.ndarray, weights: np.ndarray | None
) -> list[Balance]:
    """`weights` are 0 for patients who are left out."""
    rows = []
    for name, level, values in _measures(covariates):
        arms = [arm & ~np.isnan(values) for arm in (treated, ~treated)]
        if min(arm.sum() for arm in arms) < 2 or np.nanmin(values) == np.nanmax(values):
            continue
        size = np.nanmax(abs(values))
        values = values / size
        a, b = (float(values[arm].mean()) for arm in arms)
        spread = np.sqrt(np.mean([values[arm].var(ddof=level is None) for arm in arms]))
        spread = max(spread, abs(a - b) / 9.99, 1e-12)  # each arm may be all one way
        after = None
        if weights is not None and all(weights[arm].any() for arm in arms):
            first, second = (np.average(values[arm], weights=weights[arm]) for arm in arms)
            after = float((first - second) / spread)
        rows.append(Balance(name, level, a * size, b * size, float((a - b) / spread), after))
    return rows


def _measures(covariates: Sequence[Coded]) -> Iterator[tuple[str, str | None, np.ndarray]]:
    for each in covariates:
        levels = list(each.levels.items())
        for level, has in levels[1:] if len(levels) == 2 else levels:
            yield each.name, level, np.where(each.gaps, np.nan, has)
        if not levels and each.values is not None:
            yield each.name, None, each.values
        if each.gaps.any():
            yield each.name, MISSING, each.gaps * 1.0


def beyond_chance(covariates: Sequence[Coded], arm: np.ndarray) -> list[str]:
    """The covariates that differ between arms as they would in under 1 of 1,000 randomised trials,
    allowing for their number, worst first. The tests are Kruskal and Wallis's, and Pearson's."""
    sizes = np.bincount(arm)
    marks = (arm[:, None] == np.flatnonzero(sizes)) / np.sqrt(sizes[sizes > 0])
    fewest = _FEWEST_EXPECTED * len(arm) / sizes[sizes > 0].min()
    chances = {}
    for each in covariates:
        columns = [x for x in each.contrasts if x.dtype != bool or x.sum() >= fewest]
        matrix = standardised(columns, len(arm))
        if matrix.shape[1] and marks.shape[1] > 1:
            statistic = (len(arm) - 1) * np.sum((marks.T @ np.linalg.qr(matrix)[0]) ** 2)
            chances[each.name] = chdtrc(matrix.shape[1] * (marks.shape[1] - 1), statistic)
    found = [name for name, p in chances.items() if p * len(chances) < _BEYOND_CHANCE]
    return sorted(found, key=chances.__getitem__)
