"""A forest's predictions for its own training rows, each made without that row."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from survband_core.estimators.base import BandForest
from survband_core.estimators.guided import GuidedSurvivalForest
from survband_core.forest import EncodedSubjects, Settings


@dataclass(frozen=True, eq=False)
class HeldOut:
    """For one cause or any event, and from the forest's usual start or another."""

    forest: BandForest
    rows: np.ndarray  # numbered as the user gave them
    cause: int | None = None
    start: float | None = None

    @cached_property
    def subjects(self) -> EncodedSubjects:
        return self.forest._own(self.rows)

    @property
    def n_levels(self) -> np.ndarray:
        return self.forest._encoding.n_levels

    @property
    def names(self) -> list[Hashable]:
        return [covariate.name for covariate in self.forest._encoding.covariates]

    @cached_property
    def risk(self) -> np.ndarray:
        return self.forest._risks(self.subjects, **self._target)

    def survival(self, times: np.ndarray) -> np.ndarray:
        """The chance of not having had the event, at sorted times."""
        return np.exp(-self.forest._hazards(self.subjects, times, **self._target))

    def chance(self, times: np.ndarray) -> np.ndarray:
        return 1 - self.survival(times)

    def split_counts(self) -> np.ndarray:
        """How often the kept trees split on each covariate."""
        counts = np.zeros(self.forest.n_features_in_)
        forest = self.forest
        for batch in (
            forest._model_of(self.cause).ensemble
            if isinstance(forest, GuidedSurvivalForest)
            else forest._ensemble
        ).kept:
            counts += np.bincount(batch.split_covariates, minlength=len(counts))
        return counts

    @cached_property
    def _target(self) -> dict[str, Any]:
        if isinstance(self.forest, GuidedSurvivalForest):
            return {"target": self.forest._target(self.cause, self.start)}
        if self.cause not in (None, 1) or self.start:
            raise ValueError("A cause or a later start needs GuidedSurvivalForest.")
        return {}


def tree_settings(forest: BandForest) -> Settings:
    """The numbers that a fitted forest's parameters came to."""
    return forest._ensemble.settings
