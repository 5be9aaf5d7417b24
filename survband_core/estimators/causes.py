"""A guide and trees for each cause, fitted to one set of rows: all of them, or all but a fold."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from survband_core.bands import Baseline, Cells, Competing, Estimate, EventOrder, FollowUp
from survband_core.blas import one_blas_thread
from survband_core.checks import check_result_size
from survband_core.cohort import Outcomes
from survband_core.estimators.guided_model import GuidedModel, fit_together, with_usual_leaves
from survband_core.forest import Ensemble, Settings, for_trees, prepare_training
from survband_core.threads import Progress, map_in_order, part_of

Result = TypeVar("Result")

_WEIGHTS_AT_ONCE = 2**22  # numbers, on each thread
_FEWEST_CELLS = 40  # for an incidence, as what a jump does to it depends on when the jump comes


class Target(NamedTuple):
    """The curve that is wanted: of any event or one cause, for those event-free at the start."""

    cause: int | None = None
    start: float = 0.0


@dataclass(frozen=True, eq=False)
class CauseModels:
    by_cause: dict[int, GuidedModel]  # in the order in which tied events take their turns
    usual_start: float

    @property
    def commonest(self) -> GuidedModel:
        return list(self.by_cause.values())[-1]

    def extended(self, n_pairs: int, n_threads: int, progress: Progress | None) -> "CauseModels":
        grown = {}
        for number, (cause, model) in enumerate(self.by_cause.items()):
            report = part_of(progress, number, len(self.by_cause))
            ensemble = model.ensemble.extended(n_pairs, n_threads, report)
            grown[cause] = replace(model, ensemble=ensemble)
        return replace(self, by_cause=grown)

    def map(
        self,
        use: Callable[[Estimate], Result],
        subjects: np.ndarray,
        grid: np.ndarray,
        target: Target,
        n_groups: int,
        n_threads: int,
        progress: Progress | None,
    ) -> list[Result]:
        """use(estimate) for each subject. Those of a chunk share the walk down the trees."""
        models = list(self.by_cause.values())
        n_rows, n_groups = models[0].training.n_rows, min(n_groups, models[0].ensemble.n_pairs)
        fewest = _FEWEST_CELLS if len(models) > 1 else 0
        cells = [Cells(x.guide, grid, target.start, self.usual_start, fewest) for x in models]
        everyone, order = [Baseline(own, np.ones(n_rows)) for own in cells], EventOrder(cells)
        place = None if target.cause is None else list(self.by_cause).index(target.cause)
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
            return [
                use(own[0] if len(own) == 1 else Competing(order, own, place))
                for own in zip(*by_cause, strict=True)
                if not stop[0]
            ]

        found = []
        with one_blas_thread(), closing(map_in_order(work, steps, n_threads, report)) as chunks:
            for first, results in zip(steps, chunks, strict=True):
                found += results
                steps[first] += 1
                report()
        return found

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
        curves = self.map(lambda each: each.hazard, subjects, grid, target, 1, n_threads, progress)
        return np.array(curves)


@dataclass(frozen=True)
class Plan:
    """How to fit, whichever rows it is to."""

    settings: Settings
    usual_leaves: bool  # if so, each cause's follow from its number of events
    n_pairs: int
    usual_start: float

    def fit(
        self,
        values: np.ndarray,
        n_levels: np.ndarray,
        outcomes: Outcomes,
        n_threads: int,
        progress: Progress | None,
    ) -> CauseModels:
        """Every row must have some time at risk."""
        causes, models = _in_turn(outcomes), {}
        for number, cause in enumerate(causes):
            time = _time_seen(outcomes, causes[:number])
            training = prepare_training(
                values, n_levels, outcomes.code == cause, time, outcomes.entry
            )
            settings = self.settings
            if self.usual_leaves:
                settings = with_usual_leaves(settings, training)
            empty = Ensemble(for_trees(training), settings)
            report = part_of(progress, number, len(causes))
            trees, guide = fit_together(training, empty, self.n_pairs, n_threads, report)
            # Moving a time by the least step leaves the true times in order.
            follow_up = FollowUp(np.sort(outcomes.time), training.entry)
            models[cause] = GuidedModel(trees, guide, training, follow_up, len(causes) > 1)
        return CauseModels(models, self.usual_start)


def _in_turn(outcomes: Outcomes) -> list[int]:
    """The rarest first, as it takes the fewest from the rest. The codes themselves play no part."""
    events = outcomes.code[outcomes.event]
    codes, first, counts = np.unique(events, return_index=True, return_counts=True)
    return codes[np.lexsort((first, counts))].tolist()


def _time_seen(outcomes: Outcomes, earlier: Sequence[int]) -> np.ndarray:
    """Other causes censor: at a tied time, just before this one if their turn is earlier."""
    time = outcomes.time
    return np.where(np.isin(outcomes.code, earlier), np.nextafter(time, -np.inf), time)
