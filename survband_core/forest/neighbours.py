"""Finds each subject's leaves across an ensemble, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from survband_core.forest.batch import Leaves, in_chunks
from survband_core.forest.ensemble import Ensemble
from survband_core.threads import Progress

HELD_BYTES = 256 * 2**20
# What Python spends on a pair of small arrays.
_RUN_OVERHEAD = 1000


@dataclass(frozen=True, eq=False)
class _Streamed:
    """Leaves too large to hold, which are found afresh on every pass."""

    ensemble: Ensemble
    subject: np.ndarray
    n_threads: int
    advance: Callable[[int], None]

    def __iter__(self) -> Iterator[Leaves]:
        return in_chunks(self._runs(), self.ensemble.chunk_size)

    def _runs(self) -> Iterator[Leaves]:
        subject = self.subject
        runs = self.ensemble.map(lambda batch: batch.leaves(subject), subject[None], self.n_threads)
        with closing(runs):
            for run in runs:
                self.advance(0)  # no news, but a chance to cancel
                yield run


@dataclass(eq=False)
class Neighbours:
    """Remembers the latest subjects' leaves wherever finding them means regrowing trees."""

    ensemble: Ensemble
    _recent: dict[bytes, list[Leaves]] = field(default_factory=dict)

    def __reduce__(self) -> tuple[type, tuple[Ensemble]]:
        return Neighbours, (self.ensemble,)

    def find(
        self, subjects: np.ndarray, n_threads: int, progress: Progress | None = None
    ) -> Iterator[Iterable[Leaves]]:
        """Each subject's leaves, which may be passed over any number of times."""
        n_batches = self.ensemble.n_batches
        done, total = 0, len(subjects) * (n_batches + 1)

        def advance(steps: int) -> None:
            nonlocal done
            done = min(done + steps, total)
            if progress:
                progress(done, total)

        start = 0
        while start < len(subjects):
            known = self._recent.get(subjects[start].tobytes())
            found: list[Iterable[Leaves]] = [known] if known else []
            found = found or list(self._gather(subjects[start:], n_threads, advance))
            found = found or [_Streamed(self.ensemble, subjects[start], n_threads, advance)]
            for leaves in found:
                yield leaves
                start += 1
                advance(max(1, start * (n_batches + 1) - done))

    def _gather(
        self, subjects: np.ndarray, n_threads: int, advance: Callable[[int], None]
    ) -> list[list[Leaves]]:
        """The leaves of as many of the first subjects as fit; perhaps of none."""
        # Regrown trees are shared by many subjects. Kept ones cost nothing to visit again.
        least = 2 * self.ensemble.n_pairs * (8 + 4 * self.ensemble.settings.min_leaf)
        most = 1 if self.ensemble.all_kept else max(1, HELD_BYTES // (2 * least))
        group = subjects[:most]
        runs: list[list[Leaves]] = [[] for _ in group]
        used = 0
        batches = self.ensemble.map(
            lambda batch: [batch.leaves(subject) for subject in group[: len(runs)]],
            group,
            1 if self.ensemble.all_kept else n_threads,
        )
        with closing(batches):
            for found in batches:
                for own, run in zip(runs, found, strict=False):
                    own.append(run)
                    used += run.nbytes + _RUN_OVERHEAD
                while used > HELD_BYTES:
                    used -= sum(run.nbytes + _RUN_OVERHEAD for run in runs.pop())
                if not runs:
                    return []
                advance(1)
        for own in runs:
            own[:] = in_chunks(own, self.ensemble.chunk_size)
        if not self.ensemble.all_kept:
            self._remember({row.tobytes(): own for row, own in zip(group, runs, strict=False)})
        return runs

    def _remember(self, latest: dict[bytes, list[Leaves]]) -> None:
        # Replaced whole, so that threads that share a forest need no lock.
        recent, used = {}, 0
        for key, leaves in (latest | self._recent).items():
            used += sum(chunk.nbytes for chunk in leaves)
            if used <= HELD_BYTES:
                recent[key] = leaves
        self._recent = recent
