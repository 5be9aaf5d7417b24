"""Held-out predictions for the guided forest.

Out-of-bag trees would not do, for the guide has seen every row. So the rows are dealt into folds,
and each fold is predicted by a guide and trees that were fitted without it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from survband_core.checks import check_result_size
from survband_core.cohort import Outcomes
from survband_core.estimators.guiding.causes import CauseModels, Target
from survband_core.estimators.guiding.plan import Plan
from survband_core.forest import EncodedSubjects, Training
from survband_core.threads import Progress

N_FOLDS = 5
_MOST_PAIRS = 50  # a curve settles long before its band does


@dataclass(frozen=True, eq=False)
class Folds:
    whole: Training  # for its covariates, and its numbering of the rows
    outcomes: Outcomes  # in the user's order
    plan: Plan
    _models: dict[int, CauseModels | None] = field(default_factory=dict)

    @cached_property
    def _fold(self) -> np.ndarray:
        """By row of Training, then for a row that it lacks. It goes by the user's row numbers,
        and so not by any outcome."""
        fold = np.zeros(self.whole.n_rows + 1, int)
        dealt = np.random.default_rng(self.plan.settings.seed).permutation(self.whole.n_rows)
        fold[self.whole.position] = dealt % N_FOLDS
        return fold

    def hazards(
        self,
        subjects: EncodedSubjects,
        grid: np.ndarray,
        target: Target,
        n_threads: int,
        progress: Progress | None,
    ) -> np.ndarray:
        check_result_size(len(subjects.values), len(grid))
        hazards = np.zeros((len(subjects.values), len(grid)))
        for number in range(N_FOLDS):
            fitting, predicting = (_part(progress, 2 * number + half) for half in (0, 1))
            own = np.flatnonzero(self._fold[subjects.own_row] == number)
            if len(own) and number not in self._models:
                self._models[number] = self._fit_without(number, n_threads, fitting)
            if len(own) and (models := self._models[number]):
                values = subjects.values[own]
                hazards[own] = models.hazards(values, grid, target, n_threads, predicting)
            predicting(1, 1)
        return hazards

    def _fit_without(self, number: int, n_threads: int, progress: Progress) -> CauseModels | None:
        """None if every event is in that fold: the others then know of no hazard."""
        whole, settings = self.whole, self.plan.settings
        kept = self._fold[whole.position] != number
        rows, outcomes = whole.position[kept], self.outcomes[kept]
        if not outcomes.causes:
            return None
        size = min(settings.subsample_size, len(rows) // 2)
        settings = replace(settings, subsample_size=size, min_leaf=min(settings.min_leaf, size))
        n_pairs = min(self.plan.n_pairs, _MOST_PAIRS)
        plan = replace(self.plan, settings=settings, n_pairs=n_pairs, for_bands=False)
        return plan.fit(whole.values.T[rows], whole.n_levels, outcomes, n_threads, progress)


def _part(progress: Progress | None, number: int) -> Progress:
    """Reports one of the equal parts of the work: a fit and a prediction for each fold."""
    report = progress or (lambda done, total: None)
    return lambda done, total: report(100 * number + 100 * done // total, 200 * N_FOLDS)
