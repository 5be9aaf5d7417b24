"""The guided forest, whose band aims at the true curve."""

import warnings
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from survband_core.bands import CAUTIONS, FEW_EVENTS, Band, check_band_options, guided_band
from survband_core.blas import one_blas_thread
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import whole_number
from survband_core.cohort import thin
from survband_core.estimators.base import BandForest
from survband_core.estimators.folds import Folds
from survband_core.estimators.guided_model import (
    GuidedModel,
    fit_model,
    usual_subsample_size,
    with_usual_leaves,
)
from survband_core.forest import EncodedSubjects, Ensemble, prepare_ensemble
from survband_core.threads import Progress

# Pairs are dealt to this many groups, whose disagreement shows the noise from having few trees.
_GROUPS = 8
_RISK_TIMES = 100
_SCALES = ("cumulative_hazard", "survival")


class GuidedSurvivalForest(BandForest):
    """A survival forest whose simultaneous confidence band aims at the true curve.

    A penalised Cox model, the guide, carries each neighbour's experience over to the subject, so
    that leaves can be large. The forest's weights mend what the guide gets wrong. The evidence
    that the band holds is from simulation; heed each band's ``flags``.

    Parameters
    ----------
    n_pairs : int
        The forest has twice as many trees.
    subsample_size : int or None
        The rows that each tree is grown on, at most half of them. All the others count in its
        leaves. None means half, or 2,500 and slowly more in a cohort of over 5,000.
    min_samples_leaf : "auto" or int
        The fewest of a tree's own rows in a leaf. "auto" makes a leaf cover about 1.5 √n of the
        n rows, and more where events are few.
    max_features : "half", "sqrt", int, float or None
        The covariates tried at each node, as a rule, a number or a share. None means all.
    random_state : int, None, or a NumPy generator
        A whole number gives the same results on any number of threads.
    n_jobs : int or None
        Threads. -1 means one for each core.

    Attributes
    ----------
    converged_ : bool
        Whether the guide's fit converged. If not, ``fit`` warns and every band is flagged.
    subsample_size_, min_samples_leaf_, max_features_ : int
        As they were used.
    event_times_, unique_times_, n_features_in_, feature_names_in_
        As for :class:`PairedSurvivalForest`.

    Notes
    -----
    Survival is averaged over a value that is unknown, so a subject of whom nothing is known gets
    about the cohort's curve. Methods that take ``progress`` can be cancelled through it, as for
    :class:`PairedSurvivalForest`.
    """

    methods = ("guided",)

    def __init__(
        self,
        n_pairs: int = 250,
        subsample_size: int | None = None,
        min_samples_leaf: int | str = "auto",
        max_features: int | float | str | None = "half",
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.n_pairs = n_pairs
        self.subsample_size = subsample_size
        self.min_samples_leaf = min_samples_leaf
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: ArrayLike, *, progress: Progress | None = None) -> Self:
        """Fit the guide and grow the trees.

        Parameters
        ----------
        X : pandas.DataFrame or array of shape (subjects, covariates)
            Numbers, text or categories, with gaps allowed.
        y : structured array
            The event indicator first and the time second, as in scikit-survival.
        """
        n_pairs = whole_number("n_pairs", self.n_pairs, 1, MAX_PAIRS)
        usual = isinstance(self.min_samples_leaf, str)
        if usual and self.min_samples_leaf != "auto":
            raise ValueError(
                f'min_samples_leaf must be "auto" or a whole number, not {self.min_samples_leaf!r}.'
            )
        leaf = 1 if usual else self.min_samples_leaf
        parameters = self.get_params() | {"min_samples_leaf": leaf, "min_samples_split": None}
        encoding, empty = prepare_ensemble(X, y, parameters)
        training, settings = empty.training, empty.settings
        if self.subsample_size is None:
            size = max(usual_subsample_size(training.n_rows), settings.min_split)
            settings = replace(settings, subsample_size=size)
        if usual:
            settings = with_usual_leaves(settings, training)
        model = fit_model(Ensemble(training, settings), n_pairs, self._threads, progress)

        self._model, self._folds = model, Folds(model.ensemble, usual)
        self._describe(encoding, model.ensemble)
        self.min_samples_leaf_, self.converged_ = settings.min_leaf, model.guide.converged
        if training.event.sum() < FEW_EVENTS:
            warnings.warn(CAUTIONS["few_events"], UserWarning, stacklevel=2)
        if not self.converged_:
            warnings.warn(CAUTIONS["not_converged"], UserWarning, stacklevel=2)
        return self

    def add_pairs(self, n_more: int, *, progress: Progress | None = None) -> Self:
        """Extend the forest, and raise ``n_pairs``. It equals a fresh fit of the larger size."""
        ensemble = self._extended(n_more, progress)
        self._model = GuidedModel(ensemble, self._model.guide)
        self._folds = Folds(ensemble, self._folds.usual_leaves)
        self.n_pairs = ensemble.n_pairs
        return self

    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's cumulative hazard, with a band that aims to hold the true curve at all
        times at once, up to its ``supported_until``.

        Parameters
        ----------
        X : pandas.DataFrame or array
            Subjects who were not among the training rows. Columns are matched by name.
        times : array-like or None
            In any order. None means the event times, thinned evenly by rank to at most 200.
        alpha : float
            One minus the confidence level.
        method : {"guided"}
        n_draws : int
            The normal vectors simulated to find the critical value.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        (grid, order), seed = self._grid(times), self._ensemble.settings.seed
        return self._model.map(
            lambda subject: self._placed(
                guided_band([subject], order, float(alpha), n_draws, seed)
            ),
            self._encode(X),
            grid,
            _GROUPS,
            self._threads,
            progress,
        )

    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        scale: str = "cumulative_hazard",
        progress: Progress | None = None,
    ) -> Band:
        """A band for a's curve minus b's, which is an association and not a treatment effect.

        ``scale`` is "cumulative_hazard" or "survival". Each row is a Series, a dict, a flat array
        or a table of one row, and the other arguments are those of :meth:`predict_band`.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        if not isinstance(scale, str) or scale not in _SCALES:
            raise ValueError(f'scale must be "cumulative_hazard" or "survival", not {scale!r}.')
        (grid, order), seed = self._grid(times), self._ensemble.settings.seed
        rows = self._encode_pair(row_a, row_b)
        both = self._model.map(lambda each: each, rows, grid, _GROUPS, self._threads, progress)
        with one_blas_thread():
            band = guided_band(both, order, float(alpha), n_draws, seed, scale == "survival")
        return self._placed(band)

    @property
    def _ensemble(self) -> Ensemble:
        check_is_fitted(self)
        return self._model.ensemble

    def _hazards(
        self, subjects: EncodedSubjects, grid: np.ndarray, progress: Progress | None = None
    ) -> np.ndarray:
        if (subjects.own_row < self._ensemble.training.n_rows).any():
            return self._folds.hazards(subjects, grid, self._threads, progress)
        return self._model.hazards(subjects.values, grid, self._threads, progress)

    def _risks(self, subjects: EncodedSubjects, progress: Progress | None = None) -> np.ndarray:
        # The chance of having had the event, averaged over the training events' times. A sum of
        # hazards would be ruled by late times, when the few who are left decide it.
        training = self._ensemble.training
        times = thin(training.time[training.event > 0], _RISK_TIMES)
        grid, counts = np.unique(times, return_counts=True)
        return -(np.expm1(-self._hazards(subjects, grid, progress)) * counts).sum(axis=1) / len(
            times
        )
