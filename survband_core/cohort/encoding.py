"""Covariates as a matrix of numbers, coded the same way in training and at prediction."""

import re
import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from scipy.sparse import issparse

from survband_core.capacity import MAX_COVARIATES, MAX_ROWS, MAX_VALUES
from survband_core.cohort.named import as_categories, as_named
from survband_core.messages import describe_rows, listed, quoted

_NUMBERS = {"floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"}
# The code of a level that no training row has. No split lists it, so it takes the larger child.
_ABSENT = -1
_NUMERAL = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)\s*", re.ASCII)


class _Marker(Enum):
    NOT_ASKED = "not asked"


# In place of a subject's value. A gap may tell of the outcome, as when a test was not thought
# needed; this never does.
NOT_ASKED = _Marker.NOT_ASKED
_PLAIN: dict[type, int] = {float: 1, type(None): 2, _Marker: 3}


@dataclass(frozen=True, eq=False)
class Covariate:
    """How one column is coded. Numbers stay; a level becomes its position in `levels`."""

    name: Hashable
    levels: pd.Index | None = None
    ordered: bool = False
    absent: frozenset[Hashable] = frozenset()  # declared, but in no training row

    @property
    def n_levels(self) -> int:
        """Zero for whatever is cut like a number. Otherwise it is also the code of a gap."""
        return 0 if self.levels is None or self.ordered else len(self.levels)

    def encode(self, column: pd.Series) -> np.ndarray:
        column = as_categories(column)
        return self._numbers(column) if self.levels is None else self._codes(column, self.levels)

    def _numbers(self, column: pd.Series) -> np.ndarray:
        if column.dtype.kind not in "biuf":
            cells = column.astype(object)
            column = pd.to_numeric(cells, errors="coerce")
            unread = cells[column.isna() & cells.notna()]
            if len(unread):
                raise ValueError(
                    f'Column "{self.name}" held numbers in training, but here it has '
                    f'"{unread.iloc[0]}". Give a number, or leave the value empty.'
                )
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        if np.isinf(numbers).any():
            raise ValueError(
                f'Column "{self.name}" has {describe_rows(np.isinf(numbers), "infinite value")}. '
                "Give a finite number, or leave the value empty."
            )
        return numbers

    def _codes(self, column: pd.Series, levels: pd.Index) -> np.ndarray:
        cells, gap = column.to_numpy(dtype=object), pd.isna(column.array)
        codes = levels.get_indexer(pd.Index(cells, dtype=object)).astype(float)
        unmatched = (codes < 0) & ~gap
        found = {cell: self._other_code(cell, levels) for cell in dict.fromkeys(cells[unmatched])}
        codes[unmatched] = [found[cell] for cell in cells[unmatched]]
        codes[gap] = self.n_levels or np.nan
        return codes

    def _other_code(self, cell: Hashable, levels: pd.Index) -> int:
        """For a value that is not, as it stands, the level of any training row."""
        level = cell if cell in self.absent else self._level_meant(cell, levels)
        if level not in self.absent:
            return levels.get_loc(level)
        warnings.warn(
            f'No training subject has the level "{level}" of "{self.name}", so the curve '
            "borrows from subjects with other levels.",
            UserWarning,
            stacklevel=2,
        )
        return _ABSENT

    def _level_meant(self, cell: Hashable, levels: pd.Index) -> Hashable:
        """Files and forms turn 2 into "2" and back. Two texts, as "1.1" and "1.10", differ."""
        alike = self._levels_by_number.get(_number_in(cell), [])
        if len(alike) > 1:
            raise ValueError(
                f'Column "{self.name}" has {_spelt(cell)}, which could be any of the levels '
                f"{listed(map(_spelt, alike), 10)}. Give the level exactly as in training."
            )
        if not alike or (isinstance(cell, str) and isinstance(alike[0], str)):
            raise ValueError(
                f'Column "{self.name}" has the level "{cell}", which training never saw. '
                f"Use one of {listed(map(quoted, levels), 10)}, or leave the value empty."
            )
        return alike[0]

    @cached_property
    def _levels_by_number(self) -> dict[Decimal | None, list[Hashable]]:
        found: dict[Decimal | None, list[Hashable]] = {}
        for level in [*(() if self.levels is None else self.levels), *sorted(self.absent, key=str)]:
            if (number := _number_in(level)) is not None:
                found.setdefault(number, []).append(level)
        return found


def _number_in(value: object) -> Decimal | None:
    """Exactly, so that long codes which are one float stay apart. True is not the number 1."""
    if isinstance(value, str):
        return Decimal(value) if _NUMERAL.fullmatch(value) else None
    if isinstance(value, int | float | np.integer | np.floating | Decimal):
        return None if isinstance(value, bool) else Decimal(str(value))
    return None


def _spelt(value: object) -> str:
    return quoted(value) if isinstance(value, str) else str(value)


@dataclass(frozen=True, eq=False)
class Encoding:
    covariates: tuple[Covariate, ...]
    named: bool  # whether training had names, by which columns are then matched

    @property
    def n_levels(self) -> np.ndarray:
        """For each column of the matrix. With no covariates it has one, which never varies."""
        return np.array([covariate.n_levels for covariate in self.covariates] or [0])

    def encode(self, X: Any, not_asked: float | None = None) -> np.ndarray:
        """A row for each subject. A Series, a dict of values or a flat array is one subject.

        ``NOT_ASKED`` becomes a gap, unless it is given a code of its own.
        """
        X = as_named(X, [covariate.name for covariate in self.covariates] if self.named else ())
        frame = _as_frame(X, flat_is_row=True)
        if len(frame) == 0:
            raise ValueError("X has no rows. Give at least one subject.")
        if self.named and isinstance(X, pd.DataFrame):
            frame = self._select(frame)
        elif frame.shape[1] != len(self.covariates):
            raise ValueError(
                f"X has {frame.shape[1]} columns, but the forest was trained on "
                f"{len(self.covariates)}. Give the same covariates, in the same order."
            )
        matrix = np.zeros((len(frame), len(self.n_levels)))
        marked, is_done = np.zeros(matrix.shape, bool), np.zeros(frame.shape[1], bool)
        if len(objects := np.flatnonzero(frame.dtypes.to_numpy() == np.dtype(object))):
            # A form's few rows may have thousands of columns, too many to take one by one.
            marked[:, objects], matrix[:, objects] = _read_cells(frame.iloc[:, objects].to_numpy())
            is_number = np.array([self.covariates[j].levels is None for j in objects])
            is_done[objects] = is_number & ~np.isinf(matrix[:, objects]).any(axis=0)
        for j in np.flatnonzero(~is_done).tolist():
            column = frame.iloc[:, j]
            column = column.mask(marked[:, j]) if marked[:, j].any() else column
            matrix[:, j] = self.covariates[j].encode(column)
        if not_asked is not None:
            matrix[marked] = not_asked
        return matrix

    def _select(self, frame: pd.DataFrame) -> pd.DataFrame:
        names = [covariate.name for covariate in self.covariates]
        lacking = [name for name in names if name not in frame.columns]
        if lacking:
            raise ValueError(
                f"The forest was trained with {listed(map(quoted, lacking), 10)}, "
                "which these subjects lack. Add each column; its values may be empty."
            )
        return _check_names(frame[names])


def _read_cells(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which were not asked; and each as a number, or infinite unless it plainly is one or a gap."""
    kinds = np.frompyfunc(lambda cell: _PLAIN.get(type(cell), 0), 1, 1)(cells).astype(int)
    numbers = np.where(kinds == 0, np.inf, np.nan)
    numbers[kinds == _PLAIN[float]] = cells[kinds == _PLAIN[float]]
    return kinds == _PLAIN[_Marker], numbers


def learn_encoding(X: Any) -> Encoding:
    """Text, pandas categories and Arrow dictionaries are categories; an order is kept."""
    _check_size(*(X.shape if len(getattr(X, "shape", ())) == 2 else (0, 0)))
    X = X if isinstance(X, pd.Series) else as_named(X)  # one column, or one subject?
    frame = _check_names(_as_frame(X, flat_is_row=False))
    _check_size(*frame.shape)
    if frame.shape[1] == 0 and not isinstance(X, pd.DataFrame):
        raise ValueError(
            "X has no covariates. For the cohort's own curve, give a DataFrame with no columns."
        )
    covariates = tuple(_learn_column(name, column) for name, column in frame.items())
    return Encoding(covariates, isinstance(X, pd.DataFrame))


def _learn_column(name: Hashable, column: pd.Series) -> Covariate:
    column = as_categories(column)
    kind = infer_dtype(column, skipna=True)
    if kind in _NUMBERS:
        return Covariate(name)
    if kind not in ("categorical", "string"):
        what = "a mixture of numbers and text" if kind.startswith("mixed") else f"{kind} values"
        raise ValueError(
            f'Column "{name}" holds {what}. Convert it to numbers, '
            'or to categories with astype("category"), or leave it out.'
        )
    categories = column.astype("category").cat
    declared = pd.Index(categories.categories, dtype=object)
    if categories.ordered:
        return Covariate(name, declared, ordered=True)
    present = pd.Index(categories.remove_unused_categories().cat.categories, dtype=object)
    return Covariate(name, present, absent=frozenset(declared) - frozenset(present))


def _as_frame(X: Any, flat_is_row: bool) -> pd.DataFrame:
    if isinstance(X, pd.DataFrame):
        return X
    if issparse(X):
        raise ValueError("X is a sparse matrix. Make it dense with X.toarray().")
    array = X if isinstance(X, np.ndarray) else np.array(X, dtype=object)
    if array.ndim == 1 and flat_is_row:
        array = array[None]
    if array.ndim != 2:
        raise ValueError(
            "X must be a table, with a row for each subject and a column for each covariate, "
            f"but its shape is {array.shape}. For a single covariate use X.reshape(-1, 1)."
        )
    return pd.DataFrame(array, copy=False)


def _check_names(frame: pd.DataFrame) -> pd.DataFrame:
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f'More than one column is named "{repeated}". Rename or drop the others.')
    return frame


def _check_size(n_rows: int, n_columns: int) -> None:
    for count, limit, noun in [
        (n_rows, MAX_ROWS, "rows"),
        (n_columns, MAX_COVARIATES, "covariates"),
        (n_rows * n_columns, MAX_VALUES, "values (rows × covariates)"),
    ]:
        if count > limit:
            raise ValueError(
                f"X has {count:,} {noun}, and the limit is {limit:,}. Use a part of the data."
            )
