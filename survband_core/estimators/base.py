"""What every forest offers, so that whoever asks need not know which one answers."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted
from sksurv.metrics import concordance_index_censored

from survband_core.bands import Band, as_functions
from survband_core.capacity import MAX_PAIRS, MAX_TIMES
from survband_core.checks import as_pair, whole_number
from survband_core.cohort import (
    Encoding,
    Outcomes,
    check_times,
    default_grid,
    match_times,
    split_outcomes,
    thin_around_events,
    with_tolerance,
)
from survband_core.forest import EncodedSubjects, Ensemble, Settings
from survband_core.threads import Progress, count_threads


class BandForest(BaseEstimator, ABC):
    """Bands, differences and held-out predictions, with scikit-survival's usual methods.

    A subclass fills in the abstract methods. The rest follow from its hazards and risks.
    """

    methods: ClassVar[tuple[str, ...]]  # the bands that it gives, its default first
    n_pairs: int
    n_jobs: int | None
    start_: float

    @abstractmethod
    def fit(
        self,
        X: Any,
        y: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> Self: ...

    @abstractmethod
    def add_pairs(self, n_more: int, *, progress: Progress | None = None) -> Self: ...

    @abstractmethod
    def predict_band(
        self,
        X: Any,
        times: ArrayLike | None = ...,
        alpha: float = ...,
        method: str = ...,
        n_draws: int = ...,
        *,
        progress: Progress | None = None,
    ) -> list[Band]: ...

    @abstractmethod
    def predict_difference(
        self,
        row_a: Any,
        row_b: Any,
        times: ArrayLike | None = ...,
        alpha: float = ...,
        method: str = ...,
        n_draws: int = ...,
        *,
        progress: Progress | None = None,
    ) -> Band: ...

    @property
    @abstractmethod
    def _ensemble(self) -> Ensemble: ...

    @abstractmethod
    def _hazards(
        self, subjects: EncodedSubjects, grid: np.ndarray, progress: Progress | None = None
    ) -> np.ndarray:
        """Cumulative hazards at sorted times. Nothing learnt from a subject's own row counts."""

    @abstractmethod
    def _risks(self, subjects: EncodedSubjects, progress: Progress | None = None) -> np.ndarray:
        """Likewise, risk scores."""

    def subsamples(self, b: int) -> tuple[np.ndarray, np.ndarray]:
        """The row positions that the two trees of pair ``b`` were grown on, counted from 0."""
        return self._ensemble.subsamples(whole_number("b", b, 0, self._ensemble.n_pairs - 1))

    def predict(self, X: Any) -> np.ndarray:
        """A risk score for each subject. Higher means sooner, as in scikit-survival."""
        return self._risks(self._new(X))

    def score(self, X: Any, y: ArrayLike) -> float:
        """Harrell's concordance index."""
        return float(concordance_index_censored(*split_outcomes(y), self.predict(X))[0])

    def predict_cumulative_hazard_function(self, X: Any, return_array: bool = False) -> np.ndarray:
        """A step function for each subject; or a row each, of values at ``unique_times_``."""
        curves = self._hazards(self._new(X), self.unique_times_)
        return curves if return_array else as_functions(self.unique_times_, curves, 0.0)

    def predict_survival_function(self, X: Any, return_array: bool = False) -> np.ndarray:
        """exp(−H), in the form of :meth:`predict_cumulative_hazard_function`."""
        curves = np.exp(-self.predict_cumulative_hazard_function(X, return_array=True))
        return curves if return_array else as_functions(self.unique_times_, curves, 1.0)

    def predict_oob(self, *, progress: Progress | None = None) -> np.ndarray:
        """Each training row's risk score, from a model that did not see it."""
        return self._risks(self._own(), progress)

    def predict_oob_cumulative_hazard(
        self, times: ArrayLike | None = None, *, progress: Progress | None = None
    ) -> np.ndarray:
        """Each training row's cumulative hazard from a model that did not see it, shaped
        (rows, times). ``times`` is as in :meth:`predict_band`."""
        grid, order = self._grid(times)
        return self._hazards(self._own(), grid, progress)[:, order]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.allow_nan = tags.input_tags.categorical = tags.input_tags.string = True
        return tags

    @property
    def _threads(self) -> int:
        return count_threads(self.n_jobs)

    def _encode(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        return self._encoding.encode(X)

    def _encode_pair(self, row_a: Any, row_b: Any) -> np.ndarray:
        return as_pair(self._encode(row_a), self._encode(row_b))

    def _new(self, X: Any) -> EncodedSubjects:
        return EncodedSubjects.new(self._ensemble.training, self._encode(X))

    def _own(self, rows: np.ndarray | slice = slice(None)) -> EncodedSubjects:
        """Training rows, numbered as the user gave them."""
        return EncodedSubjects.out_of_bag(self._ensemble.training, rows)

    def _events_after(self, start: float) -> np.ndarray:
        """Each training event's time, in order. A start of 0 has them all."""
        times = self._each_event
        return times[times > with_tolerance(start)] if start else times

    def _grid(
        self, times: ArrayLike | None, start: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The sorted distinct times, and where each one asked for is among them."""
        check_is_fitted(self)
        if times is None:
            asked = default_grid(self._events_after(self.start_ if start is None else start))
        else:
            asked = match_times(check_times(times), self.event_times_)
        if len(asked) > MAX_TIMES:
            raise ValueError(
                f"{len(asked):,} times were asked for, and the limit is {MAX_TIMES:,}. Use a "
                "coarser grid, or leave times out for the default."
            )
        grid, order = np.unique(asked, return_inverse=True)
        return grid, order

    def _placed(self, band: Band) -> Band:
        """The band, knowing whether the curve moves again after its last time."""
        reaches = with_tolerance(band.times.max()) >= self.event_times_[-1]
        return replace(band, reaches_last_event=bool(reaches))

    def _more_pairs(self, n_more: int) -> int:
        n_pairs = self._ensemble.n_pairs
        return n_pairs + whole_number("n_more", n_more, 1, MAX_PAIRS - n_pairs)

    def _describe(self, encoding: Encoding, settings: Settings, outcomes: Outcomes) -> None:
        """Set the attributes that every fitted forest has."""
        self._encoding, self._each_event = encoding, np.sort(outcomes.time[outcomes.event])
        self.event_times_ = np.unique(self._each_event)
        times = np.unique(outcomes.time)
        self.unique_times_ = thin_around_events(times, MAX_TIMES, self._each_event)
        self.causes_, self.start_ = outcomes.causes, 0.0
        self.subsample_size_, self.max_features_ = settings.subsample_size, settings.max_features
        names = [covariate.name for covariate in encoding.covariates]
        self.n_features_in_ = len(names)
        if all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
