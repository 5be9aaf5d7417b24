"""One cause's guide and trees."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event

import numpy as np

from survband_core.bands import Baseline, FollowUp, Neighbourhood
from survband_core.blas import one_blas_thread
from survband_core.forest import Ensemble, HonestWeights, Settings, Training
from survband_core.guide import Gaps, Guide, fit_guide
from survband_core.threads import Progress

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
    training: Training  # the guide's. With delayed entry the trees have the rows in another order
    follow_up: FollowUp
    has_rivals: bool

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(self.guide, self.training, self.has_rivals)

    @cached_property
    def _weights(self) -> HonestWeights:
        return HonestWeights(self.ensemble)

    @cached_property
    def _row_in_trees(self) -> np.ndarray:
        return self.ensemble.training.position[np.argsort(self.training.position)]

    def weights(
        self, subjects: np.ndarray, n_groups: int, batch_done: Callable[[], object] = lambda: None
    ) -> np.ndarray:
        """Shaped (subjects, groups of pairs, the guide's rows)."""
        weights = self._weights.of(subjects, self._gaps.unknown(subjects), n_groups, batch_done)
        if self.training is self.ensemble.training:
            return weights
        return weights.take(self._row_in_trees, axis=2)

    def neighbourhoods(
        self,
        everyone: Baseline,
        subjects: np.ndarray,
        n_groups: int,
        batch_done: Callable[[], object],
    ) -> Iterator[Neighbourhood]:
        weights = self.weights(subjects, n_groups, batch_done)
        fillings = self._gaps.fillings(subjects, self._gaps.unknown(subjects))
        for own in zip(subjects, fillings, weights, strict=True):
            yield Neighbourhood.of(everyone, self.follow_up, *own)


def fit_together(
    training: Training, empty: Ensemble, n_pairs: int, n_threads: int, progress: Progress | None
) -> tuple[Ensemble, Guide]:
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
            guide = pool.submit(fit_guide, training, pause)
            grown = grown or trees()
            while wait([guide], 0.1).not_done:
                # Its number of steps is not known beforehand.
                report(n_pairs + n_pairs * steps // (steps + 10), total)
        finally:
            cancelled.set()
    report(total, total)
    return grown, guide.result()
