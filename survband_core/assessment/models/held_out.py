"""A model's predictions for the patients tested, none of whom it has seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import Design
from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.assessment.progress import part_of
from survband_core.threads import Progress


class Fitted(Protocol):
    def chances(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        """Of the event by each of the sorted times, shaped (patients, times)."""


Kind = TypeVar("Kind", bound=Fitted, covariant=True)


@dataclass(frozen=True, eq=False)
class Baseline:
    """No covariates: everyone gets the training patients' own curve."""

    outcomes: FollowUp

    def chances(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        return np.tile(self.outcomes.incidence(times), (len(X), 1))


@dataclass(frozen=True, eq=False)
class HeldOutModel(Generic[Kind]):
    design: Design
    fits: Sequence[Kind]  # one for each of the design's parts

    def chances(
        self, times: np.ndarray, X: pd.DataFrame | None = None, progress: Progress | None = None
    ) -> np.ndarray:
        """`X` stands in for some of the tested patients' covariates; its index says whose."""
        X = self.design.tested.X if X is None else X
        part = self.design.part_of_tested[X.index]
        chances = np.empty((len(X), len(times)))
        for number, fit in enumerate(self.fits):
            if (own := part == number).any():
                chances[own] = fit.chances(X[own], times)
            if progress:
                progress(number + 1, len(self.fits))
        return chances


def fit_parts(
    design: Design,
    fit: Callable[[pd.DataFrame, FollowUp, Progress], Kind],
    progress: Progress | None = None,
) -> HeldOutModel[Kind]:
    fits, built = [], design.built
    for number, rows in enumerate(design.training_rows):
        report = part_of(progress, number, number + 1, len(design.training_rows))
        fits.append(fit(built.X.iloc[rows], built.outcomes[rows], report))
        report(1, 1)
    return HeldOutModel(design, fits)
