"""Honest forest weights: in each tree, equal shares for the rows in a subject's leaf that the tree
did not train on. A row's weight then does not depend on its own outcome."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import numpy as np

from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import honest

# Rows × trees whose leaves are kept, over all of a forest's causes: four bytes each.
MOST_KEPT = 2**27
_CACHED = 2**17  # weights


@dataclass(frozen=True, eq=False)
class HonestWeights:
    """Of one of `n_forests` that share the memory."""

    ensemble: Ensemble
    n_forests: int = 1
    _kept: list[Any] = field(default_factory=list)
    # By row, once the trees have been gone through. At least one tree of each pair did not train
    # on it, so this is never zero.
    _times_honest: list[np.ndarray] = field(default_factory=list)
    _lock: Any = field(default_factory=Lock)

    def __reduce__(self) -> tuple[type, tuple[Ensemble, int]]:
        return HonestWeights, (self.ensemble, self.n_forests)

    def of(
        self,
        subjects: np.ndarray,
        unknown: np.ndarray,
        n_groups: int = 1,
        batch_done: Callable[[], object] = lambda: None,
    ) -> np.ndarray:
        """Shaped (subjects, groups of pairs, rows). Each subject's add up to one.

        A row's weight is its mean share in the trees that did not train on it. At a split on a
        covariate marked `unknown`, the subject goes both ways, as the rows do.
        """
        ensemble, marks = self.ensemble, unknown.astype(np.uint8)
        weights = np.zeros((len(subjects), n_groups, ensemble.training.n_rows))
        # Kept leaves cost nothing to visit again, so take as few subjects as stay in the cache.
        size = max(1, _CACHED // weights[0].size) if self._fits else len(subjects)
        for first in range(0, len(subjects), size):
            some = slice(first, first + size)
            with closing(self._leaves()) as each:
                for number, leaves in enumerate(each):
                    pair = number * ensemble.batch_size
                    leaves.add_weights(subjects[some], marks[some], pair, weights[some])
                    if first == 0:
                        batch_done()
            weights[some] /= self._times_honest[0]
            weights[some] /= weights[some].sum(axis=(1, 2), keepdims=True)
        return weights

    def prepare(self, batch_done: Callable[[], object]) -> None:
        """Sort the rows into the leaves now, if they will be kept, rather than at the first use."""
        if self._fits:
            with closing(self._leaves()) as each:
                for _ in each:
                    batch_done()

    @property
    def _fits(self) -> bool:
        ensemble = self.ensemble
        size = 2 * ensemble.n_pairs * ensemble.training.n_rows
        return ensemble.all_kept and self.n_forests * size <= MOST_KEPT

    def _leaves(self) -> Generator[Any, None, None]:
        """Each batch's honest leaves. The first pass counts on the way, as trees may be regrown."""
        ensemble, is_first = self.ensemble, not self._times_honest
        values, n_rows = ensemble.training.values, ensemble.training.n_rows
        times = np.full(n_rows if is_first else 0, 2.0 * ensemble.n_pairs)
        with closing(ensemble.batches()) as batches:
            for number, batch in enumerate(batches):
                if is_first:
                    times -= np.bincount(batch.rows.ravel(), minlength=n_rows)
                if not self._fits:
                    yield honest.Leaves(batch, values, keep=False)
                    continue
                with self._lock:
                    if number == len(self._kept):
                        self._kept.append(honest.Leaves(batch, values, keep=True))
                yield self._kept[number]
        if is_first:
            self._times_honest.append(times)
