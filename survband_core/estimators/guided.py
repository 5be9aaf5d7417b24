"""The guided forest, whose band aims at the true curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survband_core.bands import Band, Estimate, as_incidence, check_band_options, guided_band
from survband_core.blas import one_blas_thread
from survband_core.cohort import check_cause
from survband_core.estimators.causes import Target
from survband_core.estimators.guided_curves import GuidedCurves
from survband_core.threads import Progress

# Pairs are dealt to this many groups, whose disagreement shows the noise from having few trees.
_GROUPS = 8
_SCALES = ("cumulative_hazard", "survival", "incidence")


class GuidedSurvivalForest(GuidedCurves):
    """A survival forest whose simultaneous confidence band aims at the true curve.

    A penalised Cox model, the guide, carries each neighbour's experience over to the subject, so
    that leaves can be large. The forest's weights mend what the guide gets wrong. The evidence
    that the band holds is from simulation; heed each band's ``flags``. It allows for competing
    events and delayed entry.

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
    causes_ : tuple of int
        The codes of the events that occur: (1,) unless they compete.
    start_ : float
        Where curves start. It is 0 unless delayed entry leaves too few at risk; ``fit`` then warns.
    left_out_ : numpy.ndarray
        The positions of any rows whose entry equals their exit.
    converged_ : bool
        Whether the guide's fit converged. If not, ``fit`` warns and every band is flagged.
    subsample_size_, min_samples_leaf_, max_features_ : int
        As they were used. The leaves are the commonest cause's.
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

    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's cumulative hazard of any event, with a band that aims to hold the true
        curve at all times at once, up to its ``supported_until``.

        Parameters
        ----------
        X : pandas.DataFrame or array
            Subjects who were not among the training rows. Columns are matched by name.
        times : array-like or None
            In any order. None means the event times after the start, thinned to at most 200.
        alpha : float
            One minus the confidence level.
        method : {"guided"}
        n_draws : int
            The normal vectors simulated to find the critical value.
        start : float or None
            The curve is for those who are still free of every event at this time. None means
            ``start_``. Times keep their origin: five years on from a start of 2 is time 7.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        return self._bands(X, times, self._target(None, start), alpha, n_draws, progress)

    def predict_incidence(
        self,
        X: Any,
        cause: int = 1,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        n_draws: int = 1000,
        *,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> list[Band]:
        """Each subject's chance of having had this cause's event before any other, with its band.

        All causes' incidences, and the survival of :meth:`predict_band`, add up to 1. The other
        arguments are that method's.
        """
        check_band_options(alpha, "guided", n_draws, self.methods)
        target = self._target(cause, start)
        check_cause(cause, self.causes_)
        return self._bands(X, times, target, alpha, n_draws, progress)

    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = None,
        alpha: float = 0.05,
        method: str = "guided",
        n_draws: int = 1000,
        *,
        scale: str | None = None,
        cause: int | None = None,
        start: float | None = None,
        progress: Progress | None = None,
    ) -> Band:
        """A band for a's curve minus b's, which is an association and not a treatment effect.

        Given a ``cause``, the curves are its incidences. Otherwise they are for any event, and
        ``scale`` is "cumulative_hazard", the default, or "survival". Each row is a Series, a dict,
        a flat array or a table of one row. The other arguments are those of :meth:`predict_band`.
        """
        check_band_options(alpha, method, n_draws, self.methods)
        if scale is not None and (not isinstance(scale, str) or scale not in _SCALES):
            raise ValueError(
                'scale must be "cumulative_hazard" or "survival", or with a cause "incidence", '
                f"not {scale!r}."
            )
        if scale is not None and (scale == "incidence") != (cause is not None):
            raise ValueError(
                'A cause is compared on the scale "incidence", and only a cause is. '
                "Give a cause and no scale, or for any event a scale and no cause."
            )
        target = self._target(cause, start)
        (grid, order), rows = self._grid(times, target.start), self._encode_pair(row_a, row_b)
        both = self._models.map(lambda x: x, rows, grid, target, _GROUPS, self._threads, progress)
        with one_blas_thread():
            return self._band(both, order, target, alpha, n_draws, scale == "survival")

    def _bands(
        self,
        X: Any,
        times: ArrayLike | None,
        target: Target,
        alpha: float,
        n_draws: int,
        progress: Progress | None,
    ) -> list[Band]:
        grid, order = self._grid(times, target.start)
        return self._models.map(
            lambda subject: self._band([subject], order, target, alpha, n_draws),
            self._encode(X),
            grid,
            target,
            _GROUPS,
            self._threads,
            progress,
        )

    def _band(
        self,
        subjects: Sequence[Estimate],
        order: np.ndarray,
        target: Target,
        alpha: float,
        n_draws: int,
        on_survival: bool = False,
    ) -> Band:
        on_survival |= target.cause is not None and len(subjects) == 2
        seed = self._ensemble.settings.seed
        band = self._placed(guided_band(subjects, order, float(alpha), n_draws, seed, on_survival))
        return band if target.cause is None else as_incidence(band, target.cause)
