"""The fitted models of all the causes, and subjects' curves from them."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from survband_core.bands import (
    Account,
    Baseline,
    Cells,
    Competing,
    Course,
    EventOrder,
    Neighbourhood,
    Overlap,
)
from survband_core.blas import one_blas_thread
from survband_core.checks import check_result_size
from survband_core.cohort import thin
from survband_core.estimators.guiding.model import GuidedModel
from survband_core.forest import HonestWeights
from survband_core.threads import Progress, map_in_order, part_of

Result = TypeVar("Result")

# Pairs are dealt to this many groups, whose disagreement shows the noise from having few trees.
_GROUPS = 8
_WEIGHTS_AT_ONCE = 2**22  # numbers, on each thread
_MORE_TIMES = 40  # for an incidence, as what a jump does to it depends on when the jump comes
_REMEMBERED_BYTES = 96 * 2**20


class Target(NamedTuple):
    """The curve that is wanted: of any event or one cause, for those event-free at the start."""

    cause: int | None = None
    start: float = 0.0


@dataclass(eq=False)
class CauseModels:
    """The latest subjects are remembered, so that their bands for all causes share one look-up."""

    by_cause: dict[int, GuidedModel]  # in the order in which tied events take their turns
    usual_start: float
    _recent: dict[tuple[bytes, bytes, float], Competing] = field(default_factory=dict)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return CauseModels, (self.by_cause, self.usual_start)

    @property
    def commonest(self) -> GuidedModel:
        return list(self.by_cause.values())[-1]

    def extended(self, n_pairs: int, n_threads: int, progress: Progress | None) -> "CauseModels":
        grown, count = {}, len(self.by_cause)
        for number, (cause, model) in enumerate(self.by_cause.items()):
            trees = model.ensemble.extended(n_pairs, n_threads, part_of(progress, number, count))
            grown[cause] = replace(model, honest=HonestWeights(trees, count))
        return CauseModels(grown, self.usual_start)

    def hazards(
        self,
        subjects: np.ndarray,
        grid: np.ndarray,
        target: Target,
        n_threads: int,
        progress: Progress | None,
    ) -> np.ndarray:
        """−log(1 − the chance of the event), shaped (subjects, times)."""
        check_result_size(len(subjects), len(grid))
        if target.cause is not None and target.cause not in self.by_cause:
            return np.zeros((len(subjects), len(grid)))  # a fold may have had all its events
        order, place = self.order(grid, target.start), self._place(target)

        def curve(causes: Sequence[Neighbourhood]) -> np.ndarray:
            return Course.of(order, causes).curve(place) if causes[1:] else causes[0].curve.hazard

        return np.array(self.map(curve, subjects, order, 1, n_threads, progress))

    def with_accounts(
        self,
        use: Callable[[Account], Result],
        subjects: np.ndarray,
        grid: np.ndarray,
        target: Target,
        n_threads: int,
        progress: Progress | None,
    ) -> list[Result]:
        """use(account) for each subject."""
        order, place = self.order(grid, target.start), self._place(target)
        asked, recent = (grid.tobytes(), target.start), self._recent
        known = [recent.get((subject.tobytes(), *asked)) for subject in subjects]

        def look_up(causes: Sequence[Neighbourhood]) -> Result:
            found = Competing.of(order, causes)
            if causes[1:]:
                self._remember((causes[0].subject.tobytes(), *asked), found)
            return use(found.account(place))

        new = subjects[[each is None for each in known]]
        results = iter(self.map(look_up, new, order, _GROUPS, n_threads, progress))
        with one_blas_thread():
            return [use(each.account(place)) if each else next(results) for each in known]

    def compare(
        self,
        pair: np.ndarray,
        grid: np.ndarray,
        target: Target,
        n_threads: int,
        progress: Progress | None,
    ) -> tuple[list[Account], Overlap]:
        """Two subjects' accounts, and what they have in common."""
        order, place = self.order(grid, target.start), self._place(target)
        both = self.map(lambda causes: causes, pair, order, _GROUPS, n_threads, progress)
        with one_blas_thread():
            return _compared(both, order, place)

    def compare_arms(
        self,
        use: Callable[[list[Account], Overlap], Result],
        subjects: np.ndarray,
        against: float,
        grid: np.ndarray,
        target: Target,
        n_threads: int,
        progress: Progress | None,
    ) -> list[Result]:
        """use(what `compare` gives) for each subject, in their own arm and in the one `against`."""
        order, place = self.order(grid, target.start), self._place(target)

        def look_up(causes: Sequence[Neighbourhood]) -> Result:
            pairs = zip(self.by_cause.values(), causes, strict=True)
            others = [model.in_arm(own, against) for model, own in pairs]
            both, overlap = _compared([causes, others], order, place)
            return use(both, overlap._replace(of_arms=True))

        return self.map(look_up, subjects, order, _GROUPS, n_threads, progress)

    def order(self, grid: np.ndarray, start: float) -> EventOrder:
        guides, times = [model.guide for model in self.by_cause.values()], grid
        if len(guides) > 1:
            events = np.sort(np.concatenate([guide.timeline.times for guide in guides]))
            times = np.union1d(
                grid, thin(events[(start < events) & (events < grid[-1])], _MORE_TIMES)
            )
        cells = [Cells(guide, times, start, self.usual_start) for guide in guides]
        return EventOrder(cells, np.searchsorted(times, grid))

    def map(
        self,
        use: Callable[[Sequence[Neighbourhood]], Result],
        subjects: np.ndarray,
        order: EventOrder,
        n_groups: int,
        n_threads: int,
        progress: Progress | None,
    ) -> list[Result]:
        """use(each cause's neighbourhood) for each subject. A chunk of them shares the walk down
        the trees."""
        models = list(self.by_cause.values())
        n_rows, n_groups = models[0].training.n_rows, min(n_groups, models[0].ensemble.n_pairs)
        everyone = [Baseline(own, np.ones(n_rows)) for own in order.cells]
        most = _WEIGHTS_AT_ONCE // (n_groups * n_rows * len(models))
        size = int(np.clip(most, 1, 128 // n_groups))

        # By chunk: its batches of trees so far. One more step is for its subjects' curves.
        steps = dict.fromkeys(range(0, len(subjects), size), 0)
        total = len(steps) * (sum(model.ensemble.n_batches for model in models) + 1)

        def report() -> None:
            if progress:
                progress(sum(steps.values()), total)

        def work(first: int, stop: np.ndarray) -> list[Result]:
            def batch_done() -> None:
                steps[first] += 1
                if stop[0]:
                    raise CancelledError

            chunk = subjects[first : first + size]
            by_cause = [
                model.neighbourhoods(baseline, chunk, n_groups, batch_done)
                for model, baseline in zip(models, everyone, strict=True)
            ]
            return [use(own) for own in zip(*by_cause, strict=True) if not stop[0]]

        found = []
        with one_blas_thread(), closing(map_in_order(work, steps, n_threads, report)) as chunks:
            for first, results in zip(steps, chunks, strict=True):
                found += results
                steps[first] += 1
                report()
        if progress and not steps:
            progress(1, 1)
        return found

    def _place(self, target: Target) -> int | None:
        return None if target.cause is None else list(self.by_cause).index(target.cause)

    def _remember(self, key: tuple[bytes, bytes, float], found: Competing) -> None:
        # Replaced whole, so that threads that share a forest need no lock.
        recent, used = {}, 0
        for own, each in ({key: found} | self._recent).items():
            used += each.nbytes
            if used <= _REMEMBERED_BYTES:
                recent[own] = each
        self._recent = recent


def _compared(
    both: Sequence[Sequence[Neighbourhood]], order: EventOrder, place: int | None
) -> tuple[list[Account], Overlap]:
    first, second = (Competing.of(order, causes) for causes in both)
    by_cause = [mine.covariances_with(theirs) for mine, theirs in zip(*both, strict=True)]
    counted = slice(None) if place is None else slice(place, place + 1)
    weights = (np.concatenate([x.weights for x in causes[counted]]) for causes in both)
    overlap = Overlap.of(first.between(second, place, by_cause), *weights)
    return [first.account(place), second.account(place)], overlap
