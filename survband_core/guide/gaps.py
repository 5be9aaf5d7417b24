"""What the guide makes of a subject's unknown values.

Survival is averaged over the values that training rows like the subject have. So the less is known,
the nearer the curve comes to the cohort's. But where the training rows that lack a covariate fare
plainly differently from the rest, a gap in it is news, and counts as a value of its own.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from survband_core.forest import Training
from survband_core.guide.fitting import Guide
from survband_core.guide.screening import null_likelihood, score_test
from survband_core.guide.terms import POOLED, STRAIGHT, Described

N_DONORS = 128
UNASKED = -np.inf  # the code of a value that is averaged over, whatever a gap in it would tell
_TELLING = 9.0  # χ² of the log-rank test between the rows with a gap and those without
_FEWEST_ROWS = 20
_MOST_PATTERNS = 32


@dataclass(frozen=True, eq=False)
class _Donors:
    """Predictive mean matching, for one set of unknown covariates and one quantity that they bear
    on. Rows are alike if the other covariates predict about the same quantity for them."""

    quantity: np.ndarray  # by row
    known: np.ndarray  # the guide's columns for the other covariates
    slopes: np.ndarray
    predicted: np.ndarray  # by row

    def like(self, columns: np.ndarray) -> np.ndarray:
        """Rows whose quantities are spread as they would be among subjects with these columns."""
        apart = abs(self.predicted - columns[self.known] @ self.slopes)
        rows = np.flatnonzero(apart < 1e-12)  # those that match exactly, as in one category
        if len(rows) < _FEWEST_ROWS:
            count = int(len(apart) ** (2 / 3))
            rows = np.flatnonzero(apart <= np.partition(apart, count - 1)[count - 1] + 1e-12)
        rows = rows[np.argsort(self.quantity[rows], kind="stable")]
        return rows[(2 * np.arange(N_DONORS) + 1) * len(rows) // (2 * N_DONORS)]


@dataclass(frozen=True, eq=False)
class Gaps:
    """With `has_rivals`, the fillings of all causes' guides line up: their risks go together as
    they do in one sample of the rows. `followed` has how long patients like each row are followed,
    if that differs."""

    guide: Guide
    training: Training
    has_rivals: bool = False
    followed: np.ndarray | None = None
    _by_pattern: dict[tuple[bool, bytes], _Donors] = field(default_factory=dict)

    def unknown(self, subjects: np.ndarray) -> np.ndarray:
        """Which values to average over. A level that no training row has is one of them."""
        gaps = self._is_gap(subjects)
        unasked = subjects == UNASKED
        unseen = (self.training.n_levels > 0) & (subjects < 0) & ~unasked
        if not gaps.any():
            return unseen | unasked
        # Whoever lacks more than any patient did was not asked, and that tells nothing.
        lacking = (gaps | unseen).sum(axis=1, keepdims=True)
        not_asked = lacking > min(self._most_gaps, subjects.shape[1] - 1)
        return unseen | unasked | (gaps & (not_asked | ~self.telling))

    def as_gaps(self, subjects: np.ndarray) -> np.ndarray:
        """With what was not asked coded as a gap is, for the trees and the terms."""
        n_levels = self.training.n_levels
        return np.where(subjects == UNASKED, np.where(n_levels > 0, n_levels, np.nan), subjects)

    def fillings(self, subjects: np.ndarray, unknown: np.ndarray) -> list[Described]:
        """Each subject, once for each way of filling in what is unknown of them."""
        terms, subjects = self.guide.terms, self.as_gaps(subjects)
        fillings = list(map(Described, *(each[:, None] for each in terms.describe(subjects.T))))
        for i in np.flatnonzero(unknown.any(axis=1)):
            if terms.share_of(unknown[i]).any():
                donors = self._donors(unknown[i])
                rows = donors.like(fillings[i].columns[0])
                if self.has_rivals:
                    sample = np.random.default_rng(0).choice(self.training.position, N_DONORS)
                    rows = rows[np.argsort(np.argsort(donors.quantity[sample], kind="stable"))]
                fillings[i] = terms.describe(self._donated(subjects[i], unknown[i], rows))
        return fillings

    def filled_for_follow_up(self, subject: np.ndarray) -> np.ndarray:
        """The subject's values, shaped (covariates, fillings), with those that are unknown filled
        in so as to give the right spread of follow-up, rather than of risk."""
        unknown, subject = self.unknown(subject[None])[0], self.as_gaps(subject)
        if not unknown.any():
            return subject[:, None]
        columns = self.guide.terms.describe(subject[:, None]).columns[0]
        return self._donated(subject, unknown, self._donors(unknown, self.followed).like(columns))

    def _donated(self, subject: np.ndarray, unknown: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return np.where(unknown[:, None], self.training.values[:, rows], subject[:, None])

    def _is_gap(self, values: np.ndarray) -> np.ndarray:
        n_levels = self.training.n_levels
        return np.isnan(values) | ((n_levels > 0) & (values == n_levels))

    @cached_property
    def _training_gaps(self) -> np.ndarray:
        return self._is_gap(self.training.values.T)

    @cached_property
    def _most_gaps(self) -> int:
        return int(self._training_gaps.sum(axis=1).max())

    @cached_property
    def telling(self) -> np.ndarray:
        """By covariate: whether a gap in it is a value of its own."""
        null = null_likelihood(self.guide.timeline)
        return np.array(
            [
                gaps.sum() >= _FEWEST_ROWS and score_test(null, gaps.astype(float)) > _TELLING
                for gaps in self._training_gaps.T
            ]
        )

    def _donors(self, unknown: np.ndarray, followed: np.ndarray | None = None) -> _Donors:
        """By follow-up, or else by the risk that the unknown covariates add."""
        key = followed is None, unknown.tobytes()
        if (donors := self._by_pattern.get(key)) is None:
            if len(self._by_pattern) >= _MOST_PATTERNS:
                self._by_pattern.clear()
            quantity = self._added_risk(unknown) if followed is None else followed
            donors = self._by_pattern[key] = self._match(quantity, unknown)
        return donors

    def _added_risk(self, unknown: np.ndarray) -> np.ndarray:
        shares, beta = self.guide.terms.share_of(unknown), self.guide.beta
        return self.guide.model.columns @ ((shares > 0.5) * beta[: len(shares)])

    def _match(self, quantity: np.ndarray, unknown: np.ndarray) -> _Donors:
        terms = self.guide.terms
        is_straight = np.isin(terms.kinds, [STRAIGHT, POOLED])
        known = np.flatnonzero(is_straight & (terms.share_of(unknown) <= 0.5))
        predictors = self.guide.model.columns[:, known]
        centred = predictors - predictors.mean(axis=0)
        # A ridge of one row for each predictor keeps many of them from fitting noise.
        gram = centred.T @ centred + len(known) * np.eye(len(known))
        slopes = np.linalg.solve(gram, centred.T @ quantity)
        return _Donors(quantity, known, slopes, predictors @ slopes)
