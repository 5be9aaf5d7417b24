"""A forest's predictions for its own training rows, each made without that row."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.estimators.base import BandForest
from survband_core.forest import EncodedSubjects, Settings


@dataclass(frozen=True, eq=False)
class HeldOut:
    forest: BandForest
    rows: np.ndarray  # numbered as the user gave them

    @cached_property
    def subjects(self) -> EncodedSubjects:
        return EncodedSubjects.out_of_bag(self.forest._ensemble.training, self.rows)

    @property
    def n_levels(self) -> np.ndarray:
        return self.forest._encoding.n_levels

    @property
    def names(self) -> list[Hashable]:
        return [covariate.name for covariate in self.forest._encoding.covariates]

    @cached_property
    def risk(self) -> np.ndarray:
        return self.forest._risks(self.subjects)

    def risk_given(self, values: np.ndarray) -> np.ndarray:
        """The same rows' risks, had they these encoded covariates instead."""
        return self.forest._risks(self.subjects._replace(values=values))

    def survival(self, times: np.ndarray) -> np.ndarray:
        return np.exp(-self.forest._hazards(self.subjects, times))

    def split_counts(self) -> np.ndarray:
        """How often the kept trees split on each covariate."""
        counts = np.zeros(self.forest.n_features_in_)
        for batch in self.forest._ensemble.kept:
            counts += np.bincount(batch.split_covariates, minlength=len(counts))
        return counts


def tree_settings(forest: BandForest) -> Settings:
    """The numbers that a fitted forest's parameters came to."""
    return forest._ensemble.settings
