"""Honest forest weights: in each tree, equal shares for the rows in a subject's leaf that the tree
did not train on. A row's weight then does not depend on its own outcome."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from survband_core.forest.batch import Batch
from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import honest

# Up to this many rows × trees, sorting every leaf once costs only a few subjects' paths.
MOST_KEPT = 2**22


@dataclass(frozen=True, eq=False)
class HonestWeights:
    ensemble: Ensemble

    def __reduce__(self) -> tuple[type, tuple[Ensemble]]:
        return HonestWeights, (self.ensemble,)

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
        # At least one tree of each pair did not train on a row, so this never falls to zero.
        times_honest = np.full(ensemble.training.n_rows, 2.0 * ensemble.n_pairs)
        with closing(ensemble.batches()) as batches:
            each = self._kept or (self._leaves(batch, keep=False) for batch in batches)
            for number, (leaves, times_trained) in enumerate(each):
                leaves.add_weights(subjects, marks, number * ensemble.batch_size, weights)
                times_honest -= times_trained
                batch_done()
        weights /= times_honest
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        return weights

    @cached_property
    def _kept(self) -> list[tuple[Any, np.ndarray]]:
        if 2 * self.ensemble.n_pairs * self.ensemble.training.n_rows > MOST_KEPT:
            return []
        return [self._leaves(batch, keep=True) for batch in self.ensemble.batches()]

    def _leaves(self, batch: Batch, keep: bool) -> tuple[Any, np.ndarray]:
        """A batch's honest leaves, and how many of its trees trained on each row."""
        training = self.ensemble.training
        times_trained = np.bincount(batch.rows.ravel(), minlength=training.n_rows)
        return honest.Leaves(batch, training.values, keep), times_trained
