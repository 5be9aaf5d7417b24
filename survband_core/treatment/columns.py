"""Covariates as columns of numbers: to show, to test and to adjust for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import chdtri
from scipy.stats import rankdata
from sklearn.utils.extmath import randomized_svd

from survband_core.assessment import level_text, usual_range

MISSING, OTHERS = "missing", "all others"
_MOST_LEVELS, _FEWEST_IN_LEVEL = 30, 5
_HEAP = 0.1  # a lowest value that this share have, as with no nodes, may be a class of its own
_BEND = 0.3  # the scale of a bend beside a straight column's, so that a ridge holds it harder
_FALSE_PICKS = 0.05


@dataclass(frozen=True, eq=False)
class Coded:
    """One covariate. A number has `values`, and a category has `levels`; an ordered one, both."""

    name: str
    values: np.ndarray | None  # NaN in gaps. A wild one counts as the nearest usual one
    levels: dict[str, np.ndarray]  # who has each
    gaps: np.ndarray

    @classmethod
    def of(cls, name: str, column: pd.Series) -> Self:
        gaps = column.isna().to_numpy()
        if not isinstance(column.dtype, pd.CategoricalDtype):
            values = column.to_numpy(float)
            distinct = np.unique(values[~gaps])
            if len(distinct) > 2:
                return cls(name, np.clip(values, *usual_range(column)), {}, gaps)
            return cls(name, None, {level_text(x): values == x for x in distinct}, gaps)
        codes = column.cat.codes.to_numpy()
        counts = np.bincount(codes[~gaps], minlength=len(column.cat.categories))
        common = np.sort(np.argsort(-counts, kind="stable")[:_MOST_LEVELS])
        common = common[counts[common] >= _FEWEST_IN_LEVEL]
        levels = {level_text(column.cat.categories[code]): codes == code for code in common}
        if (rest := ~gaps & ~np.isin(codes, common)).any():
            levels[OTHERS] = levels.get(OTHERS, False) | rest
        ordered = column.cat.ordered and len(levels) > 2
        return cls(name, np.where(gaps, np.nan, codes) if ordered else None, levels, gaps)

    def __getitem__(self, rows: np.ndarray) -> "Coded":
        levels = {level: has[rows] for level, has in self.levels.items() if has[rows].any()}
        values = None if self.values is None else self.values[rows]
        return Coded(self.name, values, levels, self.gaps[rows])

    @cached_property
    def ranks(self) -> np.ndarray:
        """From −½ to ½, and 0 in gaps."""
        assert self.values is not None
        ranks, known = np.zeros(len(self.gaps)), self.values[~self.gaps]
        ranks[~self.gaps] = (rankdata(known) - 0.5) / max(len(known), 1) - 0.5
        return ranks

    @cached_property
    def contrasts(self) -> list[np.ndarray]:
        """What a test looks at: the ranks, or each level but the commonest."""
        return self._marks if self.values is None else [self.ranks]

    @cached_property
    def straight(self) -> list[np.ndarray]:
        flag = [self.gaps] if self.gaps.any() else []
        if self.levels or self.values is None or self.gaps.all():
            return [*self._marks, *flag]
        return [np.where(self.gaps, np.median(self.values[~self.gaps]), self.values), *flag]

    @cached_property
    def bends(self) -> list[np.ndarray]:
        if self.levels or self.values is None or self.gaps.all():
            return []
        lowest = self.values == np.nanmin(self.values)
        return [self.ranks, self.ranks**2, *([lowest] if lowest.mean() > _HEAP else [])]

    @property
    def _marks(self) -> list[np.ndarray]:
        return sorted(self.levels.values(), key=np.count_nonzero)[:-1]


def standardised(columns: Sequence[np.ndarray], n_rows: int) -> np.ndarray:
    """Side by side, without those that do not vary."""
    matrix = np.array(columns, float).reshape(len(columns), n_rows).T
    matrix = matrix[:, np.ptp(matrix, axis=0) > 0]
    matrix /= abs(matrix).max(axis=0)  # so that no square overflows
    return (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)


class Adjusters:
    """The columns that a model adjusts for, when it has this many events or patients to go on.

    With room to spare, numbers may bend. With too little, the model gets the columns that stand
    out, and the principal components of them all.
    """

    def __init__(self, covariates: Sequence[Coded], n_rows: int, n_informative: int) -> None:
        self._most = int(np.clip(n_informative // 3, 15, 100))
        self._columns = standardised([x for each in covariates for x in each.straight], n_rows)
        self.narrowed = self._columns.shape[1] > self._most
        if self.narrowed:
            self._components = randomized_svd(self._columns, self._most // 3, random_state=0)[0]
            self._components *= _BEND * np.sqrt(n_rows)
            return
        bends = standardised([x for each in covariates for x in each.bends], n_rows)
        if self._columns.shape[1] + bends.shape[1] <= self._most:
            self._columns = np.hstack([self._columns, _BEND * bends])

    def columns(self, *targets: np.ndarray, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """For all rows. Standing out is in relation to any of the targets, which are for `rows`."""
        if not self.narrowed:
            return self._columns
        aims = standardised(targets, len(targets[0]))
        found = ((aims.T @ self._columns[rows]) ** 2).max(axis=0, initial=0) / len(aims)
        best = np.argsort(-found, kind="stable")[: self._most - self._components.shape[1]]
        best = best[found[best] > chdtri(1, _FALSE_PICKS / len(found))]
        return np.hstack([self._columns[:, best], self._components])
