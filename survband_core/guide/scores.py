"""Each covariate as the guide's straight columns, on scales that one penalty suits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from survband_core.forest import Training

# Rarer levels than these share no column, and so count as average.
_MOST_LEVELS = 60


@dataclass(frozen=True, eq=False)
class Number:
    """The normal score of a value's mid-rank, so that skew and outliers do no harm.

    A gap counts as the median, and a value beyond those seen as the nearest of them.
    """

    covariate: int
    values: np.ndarray
    scores: np.ndarray

    def __call__(self, column: np.ndarray) -> np.ndarray:
        scores = np.where(np.isnan(column), 0, np.interp(column, self.values, self.scores))
        steep = np.isinf(scores)  # between two values so close that the slope overflows
        scores[steep] = self.scores[np.searchsorted(self.values, column[steep])]
        return scores


@dataclass(frozen=True, eq=False)
class Indicator:
    """Of one level, or with NaN of a gap in a number. It is centred."""

    covariate: int
    code: float
    share: float
    scale: float = 1.0

    def __call__(self, column: np.ndarray) -> np.ndarray:
        marked = np.isnan(column) if np.isnan(self.code) else column == self.code
        return self.scale * (marked - self.share)


Score = Number | Indicator


def straight_columns(scores: Sequence[Score], values: np.ndarray) -> np.ndarray:
    """From encoded covariates, shaped (covariates, rows), to (scores, rows)."""
    columns = [score(values[score.covariate]) for score in scores]
    return np.reshape(columns, (len(scores), values.shape[1]))


def scores_of(training: Training, covariate: int) -> list[Score]:
    """A covariate that never varies has none."""
    column = training.values[covariate]
    known = column[~np.isnan(column)]
    values, counts = np.unique(known, return_counts=True)
    if training.n_levels[covariate]:
        # The order must not depend on the levels' names, so ties go to the earlier row.
        first_rows = np.unique(known, return_index=True)[1]
        common = np.lexsort((first_rows, -counts))[:_MOST_LEVELS]
        # Of two levels, one column stands for both.
        scale, kept = (np.sqrt(2), len(values) - 1) if len(values) <= 2 else (1.0, len(values))
        return [
            Indicator(covariate, values[i], counts[i] / len(known), scale) for i in common[:kept]
        ]
    scores: list[Score] = []
    if len(values) > 1:
        mid_ranks = (np.cumsum(counts) - counts / 2) / len(known)
        scores.append(Number(covariate, values, ndtri(mid_ranks)))
    if 0 < len(known) < len(column):
        scores.append(Indicator(covariate, np.nan, 1 - len(known) / len(column)))
    return scores
