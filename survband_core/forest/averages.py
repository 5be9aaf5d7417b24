"""The forest's mean curves for many subjects at once, without their covariance."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import repeat
from typing import NamedTuple, Self

import numpy as np

from survband_core.checks import check_result_size
from survband_core.forest.batch import Batch
from survband_core.forest.ensemble import Ensemble
from survband_core.forest.kernel import walk
from survband_core.forest.training import Training
from survband_core.threads import Progress

# In one call of the kernel, which cannot be interrupted.
_MOST_SUBJECTS = 4096


class EncodedSubjects(NamedTuple):
    values: np.ndarray  # a row each
    own_row: np.ndarray  # of Training: trees that saw it are skipped. n_rows stands for none.

    @classmethod
    def new(cls, training: Training, values: np.ndarray) -> Self:
        return cls(values, np.full(len(values), training.n_rows, np.int32))

    @classmethod
    def out_of_bag(cls, training: Training, rows: np.ndarray | slice = slice(None)) -> Self:
        """Training rows, numbered as the user gave them."""
        own_row = training.position[rows]
        return cls(np.ascontiguousarray(training.values.T[own_row]), own_row)


def mean_hazards(
    ensemble: Ensemble,
    subjects: EncodedSubjects,
    grid: np.ndarray,
    n_threads: int,
    progress: Progress | None = None,
) -> np.ndarray:
    """Cumulative hazards at sorted times."""
    cells, weights = ensemble.training.cells(grid), np.ones(ensemble.training.n_rows)
    jumps = _mean_jumps(ensemble, subjects, cells, weights, len(grid), n_threads, progress)
    return np.cumsum(jumps, axis=1, out=jumps)


def mean_risks(
    ensemble: Ensemble,
    subjects: EncodedSubjects,
    event_times: np.ndarray,
    n_threads: int,
    progress: Progress | None = None,
) -> np.ndarray:
    """The cumulative hazard summed over all event times, without storing it at any."""
    training = ensemble.training
    times_left = (len(event_times) - training.cells(event_times)).astype(float)
    one_cell = np.zeros(training.n_rows, np.int32)
    return _mean_jumps(ensemble, subjects, one_cell, times_left, 1, n_threads, progress)[:, 0]


def _mean_jumps(
    ensemble: Ensemble,
    subjects: EncodedSubjects,
    cell: np.ndarray,
    weight: np.ndarray,
    n_cells: int,
    n_threads: int,
    progress: Progress | None,
) -> np.ndarray:
    training = ensemble.training
    values, own_row = subjects
    check_result_size(len(values), n_cells)
    sums, counts = np.zeros((len(values), n_cells)), np.zeros(len(values), np.int64)
    outcomes = training.event, training.tie_group, cell, weight

    def add(batch: Batch, part: slice) -> None:
        walk.add_jumps(*batch, values[part], own_row[part], *outcomes, sums[part], counts[part])

    # Threads share out the subjects, not the trees, so every sum runs in the order of the trees.
    size = min(-(-len(values) // n_threads), _MOST_SUBJECTS)
    parts = [slice(start, start + size) for start in range(0, len(values), size)]
    wanted = values if len(values) < ensemble.settings.subsample_size else None
    with (
        closing(ensemble.map(lambda batch: batch, wanted, n_threads)) as batches,
        ThreadPoolExecutor(n_threads) as pool,
    ):
        for done, batch in enumerate(batches, 1):
            list(pool.map(add, repeat(batch), parts))
            if progress:
                progress(done, ensemble.n_batches)
    # Every subject is out of bag for at least one tree of each pair, so no count is zero.
    sums /= counts[:, None]
    return sums
