"""One subject, and the forest that is grown to answer for them alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import Cohort
from ..data.encoding import Encoding, learn_encoding
from ..forest.batch import Leaves, in_chunks
from ..forest.grove import Grove
from ..forest.neighbours import Neighbours
from ..forest.outcomes import default_grid, split_outcomes
from ..forest.settings import Settings, resolve_settings
from ..forest.threads import Progress, count_threads
from ..forest.training import Training, prepare_training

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
        return default_grid(np.unique(self.training.time[self.training.event > 0]))

    def grow(self, n_pairs: int, progress: Progress | None = None) -> Leaves:
        """The subject's leaf in every tree. Only the branches that lead there are grown."""
        neighbours = Neighbours(Grove(self.training, self.settings, n_pairs))
        (chunks,) = neighbours.find(self.subject[None], count_threads(-1), progress)
        (leaves,) = in_chunks(chunks, n_pairs)
        return leaves


def prepare_case(
    X: Any, y: np.ndarray, subject: Any, subsample_size: int | None, node_size: int, seed: int
) -> Case:
    """The trees are those of a ``PairedSurvivalForest`` with its other settings left alone."""
    encoding = learn_encoding(X)
    training = prepare_training(encoding.encode(X), encoding.n_levels, *split_outcomes(y))
    parameters = {
        "subsample_size": subsample_size,
        "min_samples_leaf": node_size,
        "min_samples_split": None,
        "max_features": "half",
        "random_state": seed,
    }
    settings = resolve_settings(parameters, training.n_rows, len(encoding.covariates))
    return Case(encoding, training, settings, encoding.encode(subject)[0])


def hold_out(cohort: Cohort, row: int, node_size: int) -> Case:
    """The case of one row of a cohort, with all the others to learn from."""
    others = np.arange(len(cohort.y)) != row
    subsample_size = MOST_PER_TREE if others.sum() > 2 * MOST_PER_TREE else None
    X = cohort.X
    return prepare_case(
        X.loc[others], cohort.y[others], X.iloc[[row]], subsample_size, node_size, 0
    )


def first_pairs(leaves: Leaves, n_pairs: int) -> list[Leaves]:
    """The leaves of a smaller forest, in the chunks that the bands are worked out from."""
    chunk_pairs, chunks = 512, []
    for first in range(0, n_pairs, chunk_pairs):
        starts = leaves.starts[2 * first : 2 * min(first + chunk_pairs, n_pairs) + 1]
        chunks.append(Leaves(leaves.rows[starts[0] : starts[-1]], starts - starts[0]))
    return chunks
