"""What a fitted guided forest can tell of how it comes to a curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survband_core.estimators.guided import GuidedSurvivalForest
from survband_core.threads import Progress


@dataclass(frozen=True)
class Insight:
    forest: GuidedSurvivalForest

    def strengths(self) -> np.ndarray:
        """For each covariate, how much its terms in the guide vary the training rows' log
        hazards: a standard deviation."""
        guide = self.forest._model.guide
        model, (_, first, second) = guide.model, guide.terms.description.T
        strengths = np.zeros(self.forest.n_features_in_)
        for covariate in np.union1d(first, second):
            own = (first == covariate) | (second == covariate)
            mask = np.concatenate([own[:width] for _, width in model.blocks])
            strengths[covariate] = model.logs(mask * guide.beta, model.columns).var(axis=1).mean()
        return np.sqrt(strengths)

    def weights(self, subject: Any) -> np.ndarray:
        """How much each training row counts in this subject's curve. They add up to one."""
        forest = self.forest
        (weights,) = forest._model.map(
            lambda each: each.weights, forest._encode(subject), forest.event_times_[:1], 1, 1, None
        )
        return weights[forest._ensemble.training.position]

    def survival(self, X: Any, times: ArrayLike, progress: Progress | None = None) -> np.ndarray:
        """The curves of ``predict_band`` without their bands, shaped (subjects, times)."""
        grid, order = self.forest._grid(times)
        return np.exp(-self.forest._hazards(self.forest._new(X), grid, progress)[:, order])
