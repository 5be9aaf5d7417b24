"""When the follow-up of patients like a subject ends, from trees grown on the censoring times.

Trees that split on the outcome do not notice who is censored, so their leaves mix patients from a
recent year with those from long ago, and seem to be followed for as long as the latter.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survband_core.forest.batch import Batch
from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import honest, walk
from survband_core.forest.settings import Settings
from survband_core.forest.training import Training, with_outcomes

_PAIRS, _LEAF = 12, 5
_BAR = float(np.log(20))  # a node's follow-up ends early if chance does that once in so many


@dataclass(frozen=True, eq=False)
class FollowUpEnds:
    values: np.ndarray  # the training rows', shaped (covariates, rows)
    trees: list[tuple[Batch, np.ndarray]]  # with each node's end

    @classmethod
    def learn(
        cls,
        training: Training,
        censored: np.ndarray,
        settings: Settings,
        n_threads: int,
        batch_done: Callable[[], object],
    ) -> "FollowUpEnds | None":
        """None if all patients are followed alike. `censored` goes by the rows of `training`."""
        if not censored.any() or settings.subsample_size < 2 * _LEAF:
            return None
        rows = with_outcomes(training, censored, training.time)
        n_gone = np.searchsorted(rows.time, rows.time, side="right").astype(np.int32)
        times = np.append(rows.time, np.inf)

        def with_ends(batch: Batch) -> tuple[Batch, np.ndarray]:
            leaves = honest.Leaves(batch, rows.values, keep=False)
            return batch, times[leaves.last_followed(n_gone, rows.event, _BAR)]

        small, trees = replace(settings, min_leaf=_LEAF, min_split=2 * _LEAF), []
        with closing(Ensemble(rows, small, _PAIRS).map(with_ends, None, n_threads)) as batches:
            for each in batches:
                trees.append(each)
                batch_done()
        found = cls(training.values, trees)
        return found if np.isfinite(found.by_row).any() else None

    def of(self, values: np.ndarray) -> np.ndarray:
        """The median over the trees, for values shaped (covariates, subjects). It is infinite for
        those who are followed as long as anyone."""
        subjects = np.ascontiguousarray(values.T)
        ends = [
            own[walk.find_leaves(batch.nodes, batch.roots, batch.levels, subjects)]
            for batch, own in self.trees
        ]
        return np.sort(np.vstack(ends), axis=0)[_PAIRS]

    @cached_property
    def by_row(self) -> np.ndarray:
        return self.of(self.values)
