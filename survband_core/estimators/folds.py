"""Held-out predictions for the guided forest.

Out-of-bag trees would not do, for the guide has seen every row. So the rows are dealt into folds,
and each fold is predicted by a guide and trees that were fitted without it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from survband_core.checks import check_result_size
from survband_core.estimators.guided_model import GuidedModel, fit_model, with_usual_leaves
from survband_core.forest import EncodedSubjects, Ensemble, prepare_training
from survband_core.threads import Progress

N_FOLDS = 5
_MOST_PAIRS = 50  # a curve settles long before its band does


@dataclass(frozen=True, eq=False)
class Folds:
    whole: Ensemble
    usual_leaves: bool
    _models: dict[int, GuidedModel | None] = field(default_factory=dict)

    @cached_property
    def _fold(self) -> np.ndarray:
        """By row of Training. It goes by the user's row numbers, and so not by any outcome."""
        training = self.whole.training
        fold = np.empty(training.n_rows, int)
        dealt = np.random.default_rng(self.whole.settings.seed).permutation(training.n_rows)
        fold[training.position] = dealt % N_FOLDS
        return fold

    def hazards(
        self, subjects: EncodedSubjects, grid: np.ndarray, n_threads: int, progress: Progress | None
    ) -> np.ndarray:
        check_result_size(len(subjects.values), len(grid))
        hazards = np.zeros((len(subjects.values), len(grid)))
        for number in range(N_FOLDS):
            fitting, predicting = (_part(progress, 2 * number + half) for half in (0, 1))
            own = np.flatnonzero(self._fold[subjects.own_row] == number)
            if len(own) and number not in self._models:
                self._models[number] = self._fit_without(number, n_threads, fitting)
            if len(own) and (model := self._models[number]):
                hazards[own] = model.hazards(subjects.values[own], grid, n_threads, predicting)
            predicting(1, 1)
        return hazards

    def _fit_without(self, number: int, n_threads: int, progress: Progress) -> GuidedModel | None:
        """None if every event is in that fold: the others then know of no hazard."""
        whole, settings = self.whole.training, self.whole.settings
        rows = whole.position[self._fold[whole.position] != number]
        event = whole.event[rows] > 0
        if not event.any():
            return None
        training = prepare_training(whole.values.T[rows], whole.n_levels, event, whole.time[rows])
        size = min(settings.subsample_size, len(rows) // 2)
        settings = replace(settings, subsample_size=size, min_leaf=min(settings.min_leaf, size))
        if self.usual_leaves:
            settings = with_usual_leaves(settings, training)
        n_pairs = min(self.whole.n_pairs, _MOST_PAIRS)
        return fit_model(Ensemble(training, settings), n_pairs, n_threads, progress)


def _part(progress: Progress | None, number: int) -> Progress:
    """Reports one of the equal parts of the work: a fit and a prediction for each fold."""
    report = progress or (lambda done, total: None)
    return lambda done, total: report(100 * number + 100 * done // total, 200 * N_FOLDS)
