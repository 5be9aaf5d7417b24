"""Each subject's rows in order, and what happens from one to the next."""

import numpy as np

from survband_core.cohort import latest_rows
from survband_core.reading.table import Column


class Steps:
    """Rows go by ``times``, with undated ones first, or else as in the file.

    Each row in ``later`` follows the one in ``earlier``, and is the same subject's.
    """

    def __init__(self, codes: np.ndarray, times: np.ndarray | None = None) -> None:
        self.codes, self.n_subjects = codes, int(codes.max()) + 1
        keys = (codes,) if times is None else (np.where(np.isnan(times), -np.inf, times), codes)
        self.order = np.lexsort(keys)
        same = np.diff(codes[self.order]) == 0
        self.earlier, self.later = self.order[:-1][same], self.order[1:][same]

    def first(self, among: np.ndarray | None = None) -> np.ndarray:
        """Each subject's first row among these, or -1."""
        return self._final(self.order[::-1], among)

    def last(self, among: np.ndarray | None = None) -> np.ndarray:
        return self._final(self.order, among)

    def _final(self, order: np.ndarray, among: np.ndarray | None) -> np.ndarray:
        usable = np.ones(len(order), bool) if among is None else among[order]
        places = latest_rows(self.codes[order], usable, self.n_subjects)
        return np.where(places >= 0, order[places], -1)

    def rises(self, values: np.ndarray) -> np.ndarray:
        """By how much, at each step between two rows that have a value."""
        rows = self.order[~np.isnan(values[self.order])]
        return np.diff(values[rows])[np.diff(self.codes[rows]) == 0]

    def differs(self, column: Column) -> bool:
        return bool(self.rises(np.where(column.codes >= 0, column.codes, np.nan)).any())

    def repeats(self, column: Column) -> bool:
        """Whether it is there from the first row and written again in the others, as what
        describes a subject is."""
        before, after = column.codes[self.earlier] >= 0, column.codes[self.later] >= 0
        if not after.any() or (after & ~before).any():
            return False
        return after.sum() >= 0.9 * before.sum() and not self.differs(column)
