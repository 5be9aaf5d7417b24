"""Honest forest weights: in each tree, equal shares for the rows in a subject's leaf that the tree
did not train on. A row's weight then does not depend on its own outcome."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import honest

# Up to this many rows × trees, sorting every leaf once costs only a few subjects' paths.
MOST_KEPT = 2**22


@dataclass(frozen=True, eq=False)
class HonestWeights:
    ensemble: Ensemble

    def __reduce__(self) -> tuple[type, tuple[Ensemble]]:
        return HonestWeights, (self.ensemble,)

    def of(self, subjects: np.ndarray, unknown: np.ndarray, n_groups: int = 1) -> np.ndarray:
        """Shaped (subjects, groups of pairs, rows). Each subject's add up to one.

        A row's weight is its mean share in the trees that did not train on it. At a split on a
        covariate marked `unknown`, the subject goes both ways, as the rows do.
        """
        training, marks = self.ensemble.training, unknown.astype(np.uint8)
        weights = np.zeros((len(subjects), n_groups, training.n_rows))
        as_needed = (
            honest.Leaves(each, training.values, False) for each in self.ensemble.batches()
        )
        for number, leaves in enumerate(self._kept or as_needed):
            leaves.add_weights(subjects, marks, number * self.ensemble.batch_size, weights)
        weights /= self._times_honest
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        return weights

    @cached_property
    def _kept(self) -> list[Any]:
        ensemble, training = self.ensemble, self.ensemble.training
        if 2 * ensemble.n_pairs * training.n_rows > MOST_KEPT:
            return []
        return [honest.Leaves(batch, training.values, True) for batch in ensemble.batches()]

    @cached_property
    def _times_honest(self) -> np.ndarray:
        """By row: how many trees did not train on it. That is at least one of each pair."""
        counts = np.full(self.ensemble.training.n_rows, 2.0 * self.ensemble.n_pairs)
        for batch in self.ensemble.batches():
            counts -= np.bincount(batch.rows.ravel(), minlength=len(counts))
        return counts
