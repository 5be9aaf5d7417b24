"""A forest's predictions for its own training rows, each from the trees that did not see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.forest import EncodedSubjects, Ensemble, mean_hazards, mean_risks

SHUFFLES = 5


@dataclass(frozen=True, eq=False)
class OutOfBag:
    ensemble: Ensemble
    subjects: EncodedSubjects
    event_times: np.ndarray
    n_threads: int

    @cached_property
    def risk(self) -> np.ndarray:
        return self._risk_of(self.subjects)

    def survival(self, times: np.ndarray) -> np.ndarray:
        return np.exp(-mean_hazards(self.ensemble, self.subjects, times, self.n_threads))

    def shuffled_scores(self, covariate: int, score: Callable[[np.ndarray], float]) -> np.ndarray:
        """The risks' score after each of a few shufflings of one covariate among the subjects."""
        generator = np.random.default_rng([self.ensemble.settings.seed, covariate])
        shuffled = self.subjects._replace(values=self.subjects.values.copy())
        scores = np.empty(SHUFFLES)
        for i in range(SHUFFLES):
            generator.shuffle(shuffled.values[:, covariate])
            scores[i] = score(self._risk_of(shuffled))
        return scores

    def most_split_on(self, most: int) -> np.ndarray:
        """The positions of at most this many covariates, those that the kept trees use most."""
        counts = np.zeros(self.subjects.values.shape[1])
        for batch in self.ensemble.kept:
            counts += np.bincount(batch.split_covariates, minlength=len(counts))
        return np.sort(np.argsort(-counts, kind="stable")[:most])

    def _risk_of(self, subjects: EncodedSubjects) -> np.ndarray:
        return mean_risks(self.ensemble, subjects, self.event_times, self.n_threads)
