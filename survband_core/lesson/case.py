"""One subject, and the forest that is grown to answer for them alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from survband_core.cohort import Cohort, Encoding, default_grid
from survband_core.forest import Ensemble, Leaves, Neighbours, Settings, Training, prepare_ensemble
from survband_core.threads import Progress, count_threads

# The paper's k. Trees on more rows than this would keep a class waiting.
MOST_PER_TREE = 500


@dataclass(frozen=True, eq=False)
class Case:
    encoding: Encoding
    training: Training
    settings: Settings
    subject: np.ndarray  # encoded

    @property
    def grid(self) -> np.ndarray:
        return default_grid(self.training.time[self.training.event > 0])

    def grow(self, n_pairs: int, progress: Progress | None = None) -> list[Leaves]:
        """The subject's leaf in every tree. Only the branches that lead there are grown."""
        neighbours = Neighbours(Ensemble(self.training, self.settings, n_pairs))
        (chunks,) = neighbours.find(self.subject[None], count_threads(-1), progress)
        return list(chunks)


def prepare_case(
    X: Any, y: np.ndarray, subject: Any, subsample_size: int | None, node_size: int, seed: int
) -> Case:
    """The trees are those of a ``PairedSurvivalForest`` with its other settings left alone."""
    parameters = {
        "subsample_size": subsample_size,
        "min_samples_leaf": node_size,
        "min_samples_split": None,
        "max_features": "half",
        "random_state": seed,
    }
    encoding, ensemble = prepare_ensemble(X, y, parameters)
    return Case(encoding, ensemble.training, ensemble.settings, encoding.encode(subject)[0])


def hold_out(cohort: Cohort, row: int, node_size: int) -> Case:
    """The case of one row of a cohort, with all the others to learn from."""
    others = np.arange(len(cohort.y)) != row
    subsample_size = MOST_PER_TREE if others.sum() > 2 * MOST_PER_TREE else None
    X = cohort.X
    return prepare_case(
        X.loc[others], cohort.y[others], X.iloc[[row]], subsample_size, node_size, 0
    )
