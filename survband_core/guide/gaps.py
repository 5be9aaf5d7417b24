"""What the guide makes of a subject's unknown values.

Survival is averaged over the values that training rows like the subject have. So the less is known,
the nearer the curve comes to the cohort's. But where the training rows that lack a covariate fare
plainly differently from the rest, a gap in it is news, and counts as a value of its own.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import softmax

from survband_core.forest import Training
from survband_core.guide.fitting import Guide, null_likelihood, score_test
from survband_core.guide.terms import STRAIGHT

N_DONORS = 128
_TELLING = 9.0  # χ² of the log-rank test between the rows with a gap and those without
_FEWEST_ROWS = 20
_MOST_PATTERNS = 16


@dataclass(frozen=True, eq=False)
class _Donors:
    """For one set of unknown covariates: the rows, in order of the risk that those add."""

    rows: np.ndarray
    risk: np.ndarray  # centred
    known: np.ndarray  # the guide's straight columns for the other covariates
    slopes: np.ndarray  # which predict that risk from them
    left_over: float  # the variance of the risk about that prediction
    order: np.ndarray  # in which to give the chosen rows

    def like(self, columns: np.ndarray, centre: np.ndarray) -> np.ndarray:
        """Rows whose risks are spread as they would be among subjects with these columns."""
        expected, overall = (columns - centre)[self.known] @ self.slopes, self.risk.var() + 1e-12
        left_over = np.clip(self.left_over, overall / 100, overall)
        chances = softmax((self.risk**2 / overall - (self.risk - expected) ** 2 / left_over) / 2)
        places = np.searchsorted(np.cumsum(chances), (np.arange(N_DONORS) + 0.5) / N_DONORS)
        return self.rows[places[self.order]]


@dataclass(frozen=True, eq=False)
class Gaps:
    """With `has_rivals`, the fillings of all causes' guides line up: their risks go together as
    they do in one sample of the rows."""

    guide: Guide
    training: Training
    has_rivals: bool = False
    _by_pattern: dict[bytes, _Donors] = field(default_factory=dict)

    def unknown(self, subjects: np.ndarray) -> np.ndarray:
        """Which values to average over. A level that no training row has is one of them."""
        gaps = self._is_gap(subjects)
        unseen = (self.training.n_levels > 0) & (subjects < 0)
        all_unknown = (gaps | unseen).all(axis=1, keepdims=True)
        return unseen | (gaps & (all_unknown | ~self._telling) if gaps.any() else gaps)

    def fillings(self, subjects: np.ndarray, unknown: np.ndarray) -> list[np.ndarray]:
        """For each subject, the guide's columns for each way of filling in what is unknown."""
        terms = self.guide.terms
        fillings = list(terms.columns(subjects.T)[:, None])
        for i in np.flatnonzero(unknown[:, terms.description[:, 1]].any(axis=1)):
            rows = self._donors(unknown[i]).like(fillings[i][0], self._centre)
            donated = self.training.values[:, rows]
            fillings[i] = terms.columns(
                np.where(unknown[i, :, None], donated, subjects[i, :, None])
            )
        return fillings

    def _is_gap(self, values: np.ndarray) -> np.ndarray:
        n_levels = self.training.n_levels
        return np.isnan(values) | ((n_levels > 0) & (values == n_levels))

    @cached_property
    def _training_gaps(self) -> np.ndarray:
        return self._is_gap(self.training.values.T)

    @cached_property
    def _telling(self) -> np.ndarray:
        null = null_likelihood(self.guide.timeline)
        return np.array(
            [
                gaps.sum() >= _FEWEST_ROWS and score_test(null, gaps.astype(float)) > _TELLING
                for gaps in self._training_gaps.T
            ]
        )

    @cached_property
    def _centre(self) -> np.ndarray:
        return self.guide.model.columns.mean(axis=0)

    def _donors(self, unknown: np.ndarray) -> _Donors:
        donors = self._by_pattern.get(unknown.tobytes())
        if donors is None:
            if len(self._by_pattern) >= _MOST_PATTERNS:
                self._by_pattern.clear()
            donors = self._by_pattern[unknown.tobytes()] = self._find_donors(unknown)
        return donors

    def _find_donors(self, unknown: np.ndarray) -> _Donors:
        columns, (kind, first, second) = self.guide.model.columns, self.guide.terms.description.T
        own = unknown[first] & unknown[second]
        known = np.flatnonzero((kind == STRAIGHT) & ~own)
        risk = columns @ (own * self.guide.beta[: len(own)])
        order = np.arange(N_DONORS)
        if self.has_rivals:
            sample = np.random.default_rng(0).choice(self.training.position, N_DONORS)
            order = np.argsort(np.argsort(risk[sample], kind="stable"))
        rows = np.flatnonzero(~self._training_gaps[:, unknown].any(axis=1))
        if unknown.all() or len(rows) < _FEWEST_ROWS:
            rows = np.arange(len(risk))
        rows = rows[np.argsort(risk[rows], kind="stable")]
        risk = risk[rows] - risk[rows].mean()
        predictors = columns[np.ix_(rows, known)] - self._centre[known]
        # A ridge of one row for each predictor keeps many of them from fitting noise.
        gram = predictors.T @ predictors + len(known) * np.eye(len(known))
        slopes = np.linalg.solve(gram, predictors.T @ risk)
        return _Donors(rows, risk, known, slopes, float(np.var(risk - predictors @ slopes)), order)
