"""How a guide and trees are fitted for each cause, to all the rows or to all but a fold."""

import math
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from survband_core.bands import FollowUp
from survband_core.blas import one_blas_thread
from survband_core.cohort import Outcomes, usual_start
from survband_core.estimators.guiding.causes import CauseModels
from survband_core.estimators.guiding.model import GuidedModel
from survband_core.forest import (
    Ensemble,
    FollowUpEnds,
    HonestWeights,
    Settings,
    Training,
    for_trees,
    prepare_training,
    resolve_settings,
)
from survband_core.guide import Guide, Treatment, fit_guide
from survband_core.threads import Progress, part_of, with_helpers

_EVENTS_PER_LEAF = 4  # at least: of the cohort's, in the share of it that a leaf covers
_ROWS_FOR_HELPERS = 10_000  # with fewer, handing a guide's sums to threads costs what it saves


@dataclass(frozen=True)
class Plan:
    settings: Settings
    usual_leaves: bool  # if so, each cause's follow from its number of events
    n_pairs: int
    usual_start: float
    for_bands: bool = True  # if not, nothing is learnt that only a band needs
    treatment: Treatment | None = None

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
            report = part_of(progress, number, len(causes)) or (lambda done, total: None)
            models[cause] = self._fit_one(
                training, outcomes, cause == causes[-1], n_threads, report
            )
        return CauseModels(models, self.usual_start)

    def _fit_one(
        self,
        training: Training,
        outcomes: Outcomes,
        is_last: bool,
        n_threads: int,
        report: Progress,
    ) -> GuidedModel:
        """The guide and the trees owe each other nothing, so threads fit them together."""
        cancelled, total, steps = Event(), 2 * self.n_pairs, 0

        def pause() -> None:
            nonlocal steps
            steps += 1
            if cancelled.is_set():
                raise CancelledError

        def waiting() -> None:
            # The guide's number of steps is not known beforehand.
            report(self.n_pairs + self.n_pairs * steps // (steps + 30), total)

        def guided() -> Guide:
            with with_helpers(n_threads if training.n_rows >= _ROWS_FOR_HELPERS else 1):
                return fit_guide(training, pause, self.for_bands, self.treatment)

        def grow() -> tuple[HonestWeights, FollowUpEnds | None]:
            empty = Ensemble(for_trees(training), self._settings_for(training))
            trees = empty.extended(self.n_pairs, n_threads, lambda done, _: report(done, total))
            honest = HonestWeights(trees, len(outcomes.causes))
            honest.prepare(waiting)
            if not (is_last and self.for_bands):
                return honest, None
            censored = ~outcomes.event[np.argsort(training.position)]
            true_times = replace(training, time=outcomes.time[np.argsort(training.position)])
            ends = FollowUpEnds.learn(true_times, censored, self.settings, n_threads, waiting)
            return honest, ends

        with one_blas_thread(), ThreadPoolExecutor(1, thread_name_prefix="survband") as pool:
            try:
                grown = grow() if n_threads == 1 else None
                guide = pool.submit(guided)
                honest, ends = grown or grow()
                while wait([guide], 0.1).not_done:
                    waiting()
            finally:
                cancelled.set()
        report(total, total)
        # Moving a time by the least step leaves the true times in order.
        follow_up = FollowUp(np.sort(outcomes.time), training.entry)
        return GuidedModel(honest, guide.result(), training, follow_up, ends)

    def _settings_for(self, training: Training) -> Settings:
        """Usual leaves each cover about 2.5 √n of the n rows, and more where events are few."""
        if not self.usual_leaves:
            return self.settings
        share = max(2.5 / math.sqrt(training.n_rows), _EVENTS_PER_LEAF / training.event.sum())
        size = self.settings.subsample_size
        leaf = min(max(round(share * size), 3), size)
        return replace(self.settings, min_leaf=leaf, min_split=2 * leaf)


def make_plan(
    parameters: dict[str, Any], n_pairs: int, outcomes: Outcomes, n_covariates: int
) -> Plan:
    """`parameters` are the estimator's."""
    leaf, n_rows = parameters["min_samples_leaf"], len(outcomes.time)
    usual = isinstance(leaf, str)
    if usual and leaf != "auto":
        raise ValueError(f'min_samples_leaf must be "auto" or a whole number, not {leaf!r}.')
    nodes = {"min_samples_leaf": 1 if usual else leaf, "min_samples_split": None}
    settings = resolve_settings(parameters | nodes, n_rows, n_covariates)
    if parameters["subsample_size"] is None:
        size = max(usual_subsample_size(n_rows), settings.min_split)
        settings = replace(settings, subsample_size=size)
    return Plan(settings, usual, n_pairs, usual_start(outcomes))


def usual_subsample_size(n_rows: int) -> int:
    """Half the rows, in all but large cohorts. There a tree needs only enough to place its cuts:
    all the other rows count in its leaves."""
    return min(n_rows // 2, max(2500, 16 * math.isqrt(n_rows)))


def _in_turn(outcomes: Outcomes) -> list[int]:
    """The rarest first, as it takes the fewest from the rest. The codes themselves play no part."""
    events = outcomes.code[outcomes.event]
    codes, first, counts = np.unique(events, return_index=True, return_counts=True)
    return codes[np.lexsort((first, counts))].tolist()


def _time_seen(outcomes: Outcomes, earlier: Sequence[int]) -> np.ndarray:
    """Other causes censor: at a tied time, just before this one if their turn is earlier."""
    time = outcomes.time
    return np.where(np.isin(outcomes.code, earlier), np.nextafter(time, -np.inf), time)
