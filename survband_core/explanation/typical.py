"""What is usual in a cohort, and what never occurs in it."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

# Two values that chance alone would bring together this often are kept apart by something.
_EXPECTED_TOGETHER = 5
_MOST_COMPARED = 30


def typical_values(X: pd.DataFrame) -> list[Any]:
    """Each number's median and each category's commonest level, all of them values that occur.

    A level is passed over if it never goes with one already taken, as a stage may not with a
    tumour's size.
    """
    values: list[Any] = []
    taken: list[np.ndarray] = []
    for _, column in X.items():
        known = column.dropna()
        if not isinstance(column.dtype, pd.CategoricalDtype):
            values.append(float(known.quantile(0.5, interpolation="lower")) if len(known) else None)
            continue
        counts = known.value_counts(sort=False).sort_values(ascending=False, kind="stable")
        levels = list(counts.index[counts > 0][:_MOST_COMPARED])
        fitting = (x for x in levels if not any(_apart(_has(column, x), own) for own in taken))
        values.append(next(fitting, levels[0] if levels else None))
        if len(taken) < _MOST_COMPARED:
            taken.append(_has(column, values[-1]))
    return values


def unseen_pair(
    X: pd.DataFrame, values: Sequence[Any], order: Sequence[int]
) -> tuple[int, int] | None:
    """The first two covariates, in this order, whose values are common but never go together."""
    places = [place for place in order if values[place] is not None][:_MOST_COMPARED]
    rows = {place: _has(X.iloc[:, place], values[place]) for place in places}
    return next(((a, b) for a, b in combinations(places, 2) if _apart(rows[a], rows[b])), None)


def _has(column: pd.Series, value: Any) -> np.ndarray:
    """The rows with this level, or with this number or one further from the median."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return (column == value).to_numpy()
    numbers = column.to_numpy(float, na_value=np.nan)
    return numbers >= value if value > column.median() else numbers <= value


def _apart(first: np.ndarray, second: np.ndarray) -> bool:
    return first.sum() * second.mean() >= _EXPECTED_TOGETHER and not (first & second).any()
