"""A forest's trees: those that fit in memory are kept, and the rest regrown when needed.

A tree is a pure function of the data, the settings and its pair's number, and batches begin at
fixed pairs. So no result depends on the number of threads, on what was kept, or on whether the
forest was grown in one go.
"""

import threading
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from survband_core.forest.batch import Batch
from survband_core.forest.kernel import cpu
from survband_core.forest.settings import Settings
from survband_core.forest.training import Training
from survband_core.threads import Progress, map_in_order

Result = TypeVar("Result")

KEPT_BYTES = 512 * 2**20

Grower: Any = import_module(
    ".kernel.grow_avx2" if cpu.has_avx2() else ".kernel.grow_baseline", __package__
).Grower


@dataclass(frozen=True, eq=False)
class Ensemble:
    training: Training
    settings: Settings
    n_pairs: int = 0
    kept: tuple[Batch, ...] = ()  # the first batches

    @property
    def batch_size(self) -> int:
        """Pairs in a batch: some tens of milliseconds of work, or one pair if that is more."""
        work = self.settings.subsample_size * max(3, self.settings.max_features)
        return min(max(2**18 // work, 1), 256)

    @property
    def chunk_size(self) -> int:
        """Pairs whose leaves are worked on together. A leaf may hold a whole subsample."""
        return min(max(2**22 // self.settings.subsample_size, 1), 512)

    @property
    def n_batches(self) -> int:
        return -(-self.n_pairs // self.batch_size)

    @property
    def all_kept(self) -> bool:
        return len(self.kept) == self.n_batches

    def extended(self, n_pairs: int, n_threads: int, progress: Progress | None) -> "Ensemble":
        """An ensemble of this many pairs. This one is left as it is, whatever happens."""
        kept = [batch for batch in self.kept if batch.n_pairs == self.batch_size]
        ensemble = replace(self, n_pairs=n_pairs, kept=tuple(kept))
        used, total = sum(batch.nbytes for batch in kept), n_pairs - self.n_pairs
        with closing(ensemble.map(lambda batch: batch, None, n_threads, len(kept))) as batches:
            for batch in batches:
                used += batch.nbytes
                if used > KEPT_BYTES:
                    break
                kept.append(batch)
                # Whole trees cost more than regrown branches: a small share is not worth growing.
                if used / len(kept) * ensemble.n_batches > 2 * KEPT_BYTES:
                    break
                done = len(kept) * self.batch_size - self.n_pairs
                if progress and 0 < done < total:
                    progress(done, total)
        if progress:
            progress(total, total)
        return replace(ensemble, kept=tuple(kept))

    def map(
        self,
        use: Callable[[Batch], Result],
        subjects: np.ndarray | None,
        n_threads: int,
        skip: int = 0,
    ) -> Generator[Result, None, None]:
        """use(batch) for each batch in turn, after the first `skip`. Close it when done.

        Given subjects, a regrown tree has only the branches that lead to them.
        """
        local = threading.local()

        def work(number: int, stop: np.ndarray) -> Any:
            if number < len(self.kept):
                return use(self.kept[number])
            if not hasattr(local, "grower"):
                local.grower = Grower(self.training, self.settings)
            first = number * self.batch_size
            n_pairs = min(self.batch_size, self.n_pairs - first)
            arrays = local.grower.grow(first, n_pairs, subjects, stop)
            return None if stop[0] else use(Batch(*arrays))

        return map_in_order(work, range(skip, self.n_batches), n_threads)

    def batches(self) -> Generator[Batch, None, None]:
        """Whole trees, for a caller who is already on a thread of its own."""
        yield from self.kept
        if not self.all_kept:
            yield from self.map(lambda batch: batch, None, 1, len(self.kept))

    def subsamples(self, pair: int) -> tuple[np.ndarray, np.ndarray]:
        return Grower(self.training, self.settings).subsamples(pair)
