"""The forest's mean curves for many subjects at once, without their covariance."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import repeat

import numpy as np

from ..checks import check_result_size
from .batch import Batch
from .grove import Grove
from .kernel import walk
from .threads import Progress

# In one call of the kernel, which cannot be interrupted.
_MOST_SUBJECTS = 4096


def mean_hazards(
    grove: Grove,
    subjects: np.ndarray | None,
    grid: np.ndarray,
    n_threads: int,
    progress: Progress | None = None,
) -> np.ndarray:
    """Cumulative hazards at sorted times. Without subjects: the training rows', out of bag."""
    cells, weights = grove.training.cells(grid), np.ones(grove.training.n_rows)
    jumps = _mean_jumps(grove, subjects, cells, weights, len(grid), n_threads, progress)
    return np.cumsum(jumps, axis=1, out=jumps)


def mean_risks(
    grove: Grove,
    subjects: np.ndarray | None,
    event_times: np.ndarray,
    n_threads: int,
    progress: Progress | None = None,
) -> np.ndarray:
    """The cumulative hazard summed over all event times, without storing it at any."""
    training = grove.training
    times_left = (len(event_times) - training.cells(event_times)).astype(float)
    one_cell = np.zeros(training.n_rows, np.int32)
    return _mean_jumps(grove, subjects, one_cell, times_left, 1, n_threads, progress)[:, 0]


def _mean_jumps(
    grove: Grove,
    subjects: np.ndarray | None,
    cell: np.ndarray,
    weight: np.ndarray,
    n_cells: int,
    n_threads: int,
    progress: Progress | None,
) -> np.ndarray:
    training = grove.training
    if subjects is None:
        walkers, own_row = training.values.T[training.position], training.position
    else:
        walkers, own_row = subjects, np.full(len(subjects), training.n_rows, np.int32)
    walkers = np.ascontiguousarray(walkers)
    check_result_size(len(walkers), n_cells)
    sums, counts = np.zeros((len(walkers), n_cells)), np.zeros(len(walkers), np.int64)
    outcomes = training.event, training.tie_group, cell, weight

    def add(batch: Batch, part: slice) -> None:
        walk.add_jumps(*batch, walkers[part], own_row[part], *outcomes, sums[part], counts[part])

    # Threads share out the subjects, not the trees, so every sum runs in the order of the trees.
    size = min(-(-len(walkers) // n_threads), _MOST_SUBJECTS)
    parts = [slice(start, start + size) for start in range(0, len(walkers), size)]
    few = subjects is not None and len(subjects) < grove.settings.subsample_size
    with (
        closing(grove.map(lambda batch: batch, subjects if few else None, n_threads)) as batches,
        ThreadPoolExecutor(n_threads) as pool,
    ):
        for done, batch in enumerate(batches, 1):
            list(pool.map(add, repeat(batch), parts))
            if progress:
                progress(done, grove.n_batches)
    # Every subject is out of bag for at least one tree of each pair, so no count is zero.
    sums /= counts[:, None]
    return sums
