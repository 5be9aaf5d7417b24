"""Covariates that are too many to have a coefficient each, carried as their leading components.

All the components have one prior variance, so this is ridge regression on the pooled columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.utils.extmath import randomized_svd

from survband_core.guide.scores import Score

MOST_COMPONENTS = 300


@dataclass(frozen=True, eq=False)
class Pool:
    scores: Sequence[Score]
    directions: np.ndarray  # (components, scores), orthonormal
    scale: float  # which gives a typical row's scores the length one

    @property
    def size(self) -> int:
        return len(self.directions)

    @cached_property
    def covariates(self) -> np.ndarray:
        """By score."""
        return np.array([score.covariate for score in self.scores])

    def rows(self, columns: np.ndarray) -> np.ndarray:
        """From the scores' columns, shaped (scores, rows), to (rows, scores)."""
        return np.ascontiguousarray(self.scale * columns.T)

    def components(self, rows: np.ndarray) -> np.ndarray:
        """Shaped (components, rows)."""
        # Row by row, or the rounding would depend on how many other subjects there are.
        return np.transpose([self.directions @ row for row in rows])


def make_pool(scores: Sequence[Score], columns: np.ndarray) -> Pool:
    """`columns` are the scores' own, shaped (scores, rows)."""
    size = min(MOST_COMPONENTS, *columns.shape)
    directions = randomized_svd(columns.T, size, n_iter=1, random_state=0)[2]
    scale = float(np.sqrt(columns.shape[1]) / np.linalg.norm(columns))
    return Pool(scores, np.ascontiguousarray(directions), scale)
