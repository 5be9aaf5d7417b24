"""A covariate as classes of patients, so that two covariates make a table of counts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

MOST_CODES = 5  # a number with no more whole values than this is taken as a code
_MOST_CLASSES, _COARSE = 128, 6
_FEWEST_IN_COARSE = 10


@dataclass(frozen=True, eq=False)
class Classes:
    """A category's or a code's ``levels``; or else runs of a number, each from its ``lows``."""

    of_row: np.ndarray  # −1 for a gap
    levels: list[Any] | None = None
    numbers: np.ndarray | None = None  # by row, unless it is a category
    lows: np.ndarray | None = None

    @classmethod
    def of(cls, column: pd.Series) -> Self:
        if isinstance(column.dtype, pd.CategoricalDtype):
            return cls(column.cat.codes.to_numpy(int), list(column.cat.categories))
        numbers = column.to_numpy(float, na_value=np.nan)
        known = numbers[~np.isnan(numbers)]
        lows = np.unique(known)
        if len(lows) > _MOST_CLASSES:
            shares = np.arange(_MOST_CLASSES) / _MOST_CLASSES
            lows = np.unique(np.quantile(known, shares, method="lower"))
        of_row = np.where(np.isnan(numbers), -1, np.searchsorted(lows, numbers, "right") - 1)
        if len(lows) <= MOST_CODES and not (known % 1).any():
            return cls(of_row, lows.tolist(), numbers)
        return cls(of_row, None, numbers, lows)

    @cached_property
    def counts(self) -> np.ndarray:
        size = len(self.levels or ()) if self.lows is None else len(self.lows)
        return np.bincount(self.of_row[self.of_row >= 0], minlength=size)

    @property
    def is_few(self) -> bool:
        return 1 < len(self.counts) <= _MOST_CLASSES

    def find(self, value: Any) -> int | None:
        """None for a level that is not among them. A number is in the nearest class below it."""
        if self.lows is not None:
            return max(int(np.searchsorted(self.lows, value, "right")) - 1, 0)
        return self._place_of.get(value)

    @cached_property
    def _place_of(self) -> dict[Any, int]:
        return {level: place for place, level in enumerate(self.levels or ())}

    @cached_property
    def ranks(self) -> np.ndarray:
        """Of each class's middle, from 0 to 1."""
        return (np.cumsum(self.counts) - self.counts / 2) / max(self.counts.sum(), 1)

    @cached_property
    def coarse(self) -> np.ndarray:
        """By row, in classes that each hold enough to take a mean: −1 for a gap."""
        if self.lows is None:
            merged = np.where(self.counts >= _FEWEST_IN_COARSE, np.arange(len(self.counts)), -1)
        else:
            merged = (self.ranks * _COARSE).astype(int)
        return np.append(np.unique(merged, return_inverse=True)[1], -1)[self.of_row]

    def rows_with(self, value: Any, side: int) -> np.ndarray:
        """Those with this level; or with this number, or one beyond it on that side."""
        if side and self.numbers is not None:
            return self.numbers >= value if side > 0 else self.numbers <= value
        return self.of_row == self._place_of.get(value, -2)


def table_of(first: np.ndarray, second: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The counts, among rows with a class in both."""
    cells = (first * shape[1] + second)[(first >= 0) & (second >= 0)]
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def association(first: Classes, second: Classes) -> float:
    """The highest correlation that scoring their classes can give, less what chance gives."""
    a, b = first.coarse, second.coarse
    table = table_of(a, b, (a.max() + 1, b.max() + 1))
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        return 0.0
    scaled = table / np.sqrt(np.outer(table.sum(axis=1), table.sum(axis=0)))
    chance = (np.sqrt(np.array(table.shape) - 1).sum() + 1) ** 2 / table.sum()
    square = np.linalg.svd(scaled, compute_uv=False)[1] ** 2
    return float(np.sqrt((square - chance) / (1 - chance))) if square > chance else 0.0
