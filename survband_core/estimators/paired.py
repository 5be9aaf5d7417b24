"""The paper's forest, with its two bands and the pooled one."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from survband_core.bands import (
    CAUTIONS,
    METHODS,
    Band,
    band_families,
    check_band_options,
    has_heavy_ties,
    hazard_moments,
)
from survband_core.blas import one_blas_thread
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import check_result_size, whole_number
from survband_core.cohort import Outcomes, check_outcomes
from survband_core.estimators.base import BandForest
from survband_core.forest import (
    EncodedSubjects,
    Ensemble,
    Leaves,
    Neighbours,
    mean_hazards,
    mean_risks,
    prepare_ensemble,
)
from survband_core.threads import Progress

_REMEDY = " Its class is GuidedSurvivalForest."


class PairedSurvivalForest(BandForest):
    """A random survival forest that gives simultaneous confidence bands.

    Trees are grown in pairs, on subsamples that share no subject. How much the two trees of a
    pair agree gives an unbiased estimate of the covariance of the forest's curve.

    Parameters
    ----------
    n_pairs : int
        B in the paper. The forest has twice as many trees.
    subsample_size : int or None
        k: the rows that each tree sees, at most half of them. None means half.
    min_samples_leaf : int
        The node size: the fewest subjects in a leaf.
    min_samples_split : int or None
        The fewest subjects in a node that may split. None means twice the node size.
    max_features : "half", "sqrt", int, float or None
        mtry: the covariates tried at each node, as a rule, a number or a share. None means all.
    random_state : int, None, or a NumPy generator
        A whole number gives the same results on any number of threads.
    n_jobs : int or None
        Threads. -1 means one for each core.

    Attributes
    ----------
    event_times_ : numpy.ndarray
        The distinct times of the training events.
    unique_times_ : numpy.ndarray
        The distinct training times, thinned evenly by rank to at most 2,000.
    subsample_size_, max_features_ : int
        k and mtry as they were used.
    n_features_in_ : int
    feature_names_in_ : numpy.ndarray
        Only after fitting to a DataFrame whose column names are strings.

    Notes
    -----
    Heavily tied times, and leaves with too few events, give a ``UserWarning`` and flag the band.

    Methods that take ``progress`` call ``progress(done, total)`` now and then, on the calling
    thread. An exception raised there cancels the work and leaves the forest as it was.
    """

    methods = METHODS

    def __init__(
        self,
        n_pairs: int = 10_000,
        subsample_size: int | None = None,
        min_samples_leaf: int = 5,
        min_samples_split: int | None = None,
        max_features: int | float | str | None = "half",
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.n_pairs = n_pairs
        self.subsample_size = subsample_size
        self.min_samples_leaf = min_samples_leaf
        self.min_samples_split = min_samples_split
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> Self:
        """Grow the trees.

        Parameters
        ----------
        X : pandas.DataFrame or array of shape (subjects, covariates)
            Numbers, text or categories, with gaps allowed.
        y : structured array
            The event indicator first and the time second, as in scikit-survival.
        entry : array, optional
            A landmark, which is the same for everyone. Delayed entry is refused, as are competing
            events: they need the guided forest.
        """
        start = _require_plain(y, entry)
        n_pairs = whole_number("n_pairs", self.n_pairs, 1, MAX_PAIRS)
        encoding, empty = prepare_ensemble(X, y, self.get_params())
        ensemble = empty.extended(n_pairs, self._threads, progress)

        self._neighbours = Neighbours(ensemble)
        outcomes = Outcomes(ensemble.training.event, ensemble.training.time)
        self._describe(encoding, ensemble.settings, outcomes)
        self.start_ = start
        return self

    def _placed(self, band: Band) -> Band:
        return replace(super()._placed(band), start=self.start_)

    def add_pairs(self, n_more: int, *, progress: Progress | None = None) -> Self:
        """Extend the forest, and raise ``n_pairs``. It equals a fresh fit of the larger size."""
        ensemble = self._ensemble.extended(self._more_pairs(n_more), self._threads, progress)
        self._neighbours = Neighbours(ensemble)
        self.n_pairs = self._ensemble.n_pairs
        return self

    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "smoothed",
        n_draws: int = 1000,
        *,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's cumulative hazard, with a band that holds at all times at once.

        Parameters
        ----------
        X : pandas.DataFrame or array
            Subjects who were not among the training rows. Columns are matched by name.
        times : array-like or None
            In any order. None means the event times, thinned evenly by rank to at most 200.
        alpha : float
            One minus the confidence level.
        method : {"smoothed", "projected", "pooled"}
            The first two are the paper's, and cover the curve that the forest gives on average.
            The pooled band aims at the true curve, up to ``supported_until``.
        n_draws : int
            M: the normal vectors simulated to find the critical value.
        """
        check_band_options(alpha, method, n_draws)
        grid, order = self._grid(times)
        bands = [
            self._band([leaves], grid, order, alpha, method, n_draws)
            for leaves in self._leaves(self._encode(X), progress)
        ]
        _warn_of_flags(bands)
        return bands

    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "smoothed",
        n_draws: int = 1000,
        *,
        progress: Progress | None = None,
    ) -> Band:
        """A band for H(t | a) − H(t | b), which is an association and not a treatment effect.

        Each row is a Series, a dict, a flat array or a table of one row. The other arguments are
        those of :meth:`predict_band`. ``excludes_zero`` of the result says when the two differ.
        """
        check_band_options(alpha, method, n_draws)
        grid, order = self._grid(times)
        both = list(self._leaves(self._encode_pair(row_a, row_b), progress))
        band = self._band(both, grid, order, alpha, method, n_draws)
        _warn_of_flags([band])
        return band

    def predict_covariance(
        self, X: Any, times: ArrayLike | None = None, *, progress: Progress | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Cumulative hazards, shaped (subjects, times), and their unbiased covariances, shaped
        (subjects, times, times). These are not corrected: a variance may be negative."""
        grid, order = self._grid(times)
        subjects, size = self._encode(X), len(order)
        check_result_size(len(subjects), size * size)
        means, covariances = np.empty((len(subjects), size)), np.empty((len(subjects), size, size))
        for i, leaves in enumerate(self._leaves(subjects, progress)):
            moments = hazard_moments([leaves], self._ensemble.training, grid)
            means[i], covariances[i] = moments.mean[order], moments.covariance[np.ix_(order, order)]
        return means, covariances

    @property
    def _ensemble(self) -> Ensemble:
        check_is_fitted(self)
        return self._neighbours.ensemble

    def _hazards(
        self, subjects: EncodedSubjects, grid: np.ndarray, progress: Progress | None = None
    ) -> np.ndarray:
        self._warn_of_ties()
        return mean_hazards(self._ensemble, subjects, grid, self._threads, progress)

    def _risks(self, subjects: EncodedSubjects, progress: Progress | None = None) -> np.ndarray:
        self._warn_of_ties()
        return mean_risks(self._ensemble, subjects, self.event_times_, self._threads, progress)

    def _warn_of_ties(self) -> None:
        if has_heavy_ties(self._ensemble.training):
            warnings.warn(CAUTIONS["tied_times"] + _REMEDY, UserWarning, stacklevel=4)

    def _leaves(
        self, subjects: np.ndarray, progress: Progress | None
    ) -> Iterator[Iterable[Leaves]]:
        return self._neighbours.find(subjects, self._threads, progress)

    def _band(
        self,
        subjects: Sequence[Iterable[Leaves]],
        grid: np.ndarray,
        order: np.ndarray,
        alpha: float,
        method: str,
        n_draws: int,
    ) -> Band:
        training, seed = self._ensemble.training, self._ensemble.settings.seed
        with one_blas_thread():
            families = band_families(subjects, training, grid, [method], n_draws, seed)
            return self._placed(families[method].band(float(alpha), order))


def _require_plain(y: Any, entry: ArrayLike | None) -> float:
    """The time at which the curves start."""
    outcomes = check_outcomes(y, entry)
    if entry is not None and not (outcomes.common_entry and outcomes.ever_at_risk.all()):
        raise ValueError(
            "PairedSurvivalForest, the paper's method, does not allow for delayed entry. "
            "Use GuidedSurvivalForest, which does."
        )
    highest, field = max(outcomes.causes, default=0), y.dtype.names[0]
    if y.dtype[0] != np.dtype(bool):
        remedy = (
            "Use GuidedSurvivalForest if its codes are competing events, which "
            "PairedSurvivalForest, the paper's method, does not allow for. Otherwise convert it."
            if highest > 1
            else "Convert it, or use GuidedSurvivalForest, which takes codes."
        )
        raise ValueError(
            f'The first field of y, "{field}", must be True where the event happened and False '
            f"where follow-up was censored, but it holds {y.dtype[0]} values. {remedy}"
        )
    return outcomes.common_entry or 0.0


def _warn_of_flags(bands: Sequence[Band]) -> None:
    """Once for each flag, however many bands have it."""
    for flag in dict.fromkeys(flag for band in bands for flag in band.flags):
        count = sum(flag in band.flags for band in bands)
        whose = f'{count:,} of {len(bands):,} bands are flagged "{flag}". ' * (len(bands) > 1)
        warnings.warn(whose + CAUTIONS[flag] + _REMEDY, UserWarning, stacklevel=3)
