"""A guide and its trees, fitted to one set of rows: all of them, or all but a fold."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import TypeVar

import numpy as np

from survband_core.bands import Baseline, Cells, Neighbourhood
from survband_core.blas import one_blas_thread
from survband_core.checks import check_result_size
from survband_core.forest import Ensemble, HonestWeights, Settings, Training
from survband_core.guide import Gaps, Guide, fit_guide
from survband_core.threads import Progress, map_in_order

Result = TypeVar("Result")

_WEIGHTS_AT_ONCE = 2**22  # numbers, on each thread
_EVENTS_PER_LEAF = 4  # at least: of the cohort's, in the share of it that a leaf covers


def usual_subsample_size(n_rows: int) -> int:
    """Half the rows, in all but large cohorts. There a tree needs only enough to place its cuts:
    all the other rows count in its leaves."""
    return min(n_rows // 2, max(2500, 16 * math.isqrt(n_rows)))


def with_usual_leaves(settings: Settings, training: Training) -> Settings:
    """Leaves that each cover about 1.5 √n of the n rows, and more where events are few."""
    share = max(1.5 / math.sqrt(training.n_rows), _EVENTS_PER_LEAF / training.event.sum())
    size = settings.subsample_size
    leaf = min(max(round(share * size), 3), size)
    return replace(settings, min_leaf=leaf, min_split=2 * leaf)


@dataclass(frozen=True, eq=False)
class GuidedModel:
    ensemble: Ensemble
    guide: Guide

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(self.guide, self.ensemble.training)

    @cached_property
    def _weights(self) -> HonestWeights:
        return HonestWeights(self.ensemble)

    def map(
        self,
        use: Callable[[Neighbourhood], Result],
        subjects: np.ndarray,
        grid: np.ndarray,
        n_groups: int,
        n_threads: int,
        progress: Progress | None,
    ) -> list[Result]:
        """use(neighbourhood) for each subject. Those of a chunk share the walk down the trees."""
        training, n_groups = self.ensemble.training, min(n_groups, self.ensemble.n_pairs)
        everyone = Baseline(Cells(self.guide, grid), np.ones(training.n_rows))
        size = int(np.clip(_WEIGHTS_AT_ONCE // (n_groups * training.n_rows), 1, 128 // n_groups))

        # By chunk: its batches of trees so far. One more step is for its subjects' curves.
        steps = dict.fromkeys(range(0, len(subjects), size), 0)

        def report() -> None:
            if progress:
                progress(sum(steps.values()), len(steps) * (self.ensemble.n_batches + 1))

        def work(start: int, stop: np.ndarray) -> list[Result]:
            def batch_done() -> None:
                steps[start] += 1
                if stop[0]:
                    raise CancelledError

            chunk = subjects[start : start + size]
            unknown = self._gaps.unknown(chunk)
            weights = self._weights.of(chunk, unknown, n_groups, batch_done)
            each = zip(chunk, self._gaps.fillings(chunk, unknown), weights, strict=True)
            return [
                use(Neighbourhood(everyone, training.time, *own)) for own in each if not stop[0]
            ]

        found = []
        with one_blas_thread(), closing(map_in_order(work, steps, n_threads, report)) as chunks:
            for start, results in zip(steps, chunks, strict=True):
                found += results
                steps[start] += 1
                report()
        return found

    def hazards(
        self, subjects: np.ndarray, grid: np.ndarray, n_threads: int, progress: Progress | None
    ) -> np.ndarray:
        check_result_size(len(subjects), len(grid))
        return np.array(self.map(lambda each: each.hazard, subjects, grid, 1, n_threads, progress))


def fit_model(
    empty: Ensemble, n_pairs: int, n_threads: int, progress: Progress | None
) -> GuidedModel:
    """The guide and the trees owe each other nothing, so with threads they are fitted together."""
    report, cancelled = progress or (lambda done, total: None), Event()
    total, steps = 2 * n_pairs, 0

    def pause() -> None:
        nonlocal steps
        steps += 1
        if cancelled.is_set():
            raise CancelledError

    def trees() -> Ensemble:
        return empty.extended(n_pairs, n_threads, lambda done, _: report(done, total))

    with one_blas_thread(), ThreadPoolExecutor(1, thread_name_prefix="survband") as pool:
        try:
            grown = trees() if n_threads == 1 else None
            guide = pool.submit(fit_guide, empty.training, pause)
            grown = grown or trees()
            while wait([guide], 0.1).not_done:
                # Its number of steps is not known beforehand.
                report(n_pairs + n_pairs * steps // (steps + 10), total)
        finally:
            cancelled.set()
    report(total, total)
    return GuidedModel(grown, guide.result())
