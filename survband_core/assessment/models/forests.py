"""Either forest, as the check fits it and asks it."""

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import clone

from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.cohort import NOT_ASKED, outcome_array
from survband_core.estimators import (
    BandForest,
    GuidedSurvivalForest,
    HeldOut,
    PairedSurvivalForest,
    product_limit_chances,
    tree_settings,
)
from survband_core.formula import Formula, parts_of
from survband_core.messages import Refusal
from survband_core.threads import Progress

# A curve settles long before its band does, so a fold needs few pairs: fewer in a large cohort.
_GUIDED_PAIRS, _PUBLISHED_PAIRS, _PAIRS_TIMES_ROWS = 50, (50, 250), 300_000


class Forest:
    def __init__(self, settings: BandForest, n_parts: int = 1) -> None:
        """A forest that is one of `n_parts` has that share of the pairs."""
        self._settings, self._n_parts = settings, n_parts
        self._published = isinstance(settings, PairedSurvivalForest)

    def fit(self, X: pd.DataFrame, outcomes: FollowUp, progress: Progress | None = None) -> Self:
        if self._published and (outcomes.has_competing or outcomes.has_entry):
            what = "competing events" if outcomes.has_competing else "delayed entry"
            raise Refusal(f"the paper's method does not allow for {what}")
        self.fitted = clone(self._settings).set_params(**self._within(*X.shape))
        # Time is counted from the start, when enough are at risk, so no forest has to choose one.
        self._start, self._cause = (
            outcomes.start,
            outcomes.cause if outcomes.has_competing else None,
        )
        events = outcomes.given if outcomes.has_competing else outcomes.event
        entry = np.maximum(outcomes.entry - self._start, 0) if outcomes.has_entry else None
        y = outcome_array(events, outcomes.time - self._start)
        self.fitted.fit(X, y, progress=progress, entry=entry)
        self._seen = {name: own.dropna().unique() for name, own in _unordered(X).items()}
        return self

    def chances(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        X, times = self._as_known(X), np.maximum(times - self._start, 0)
        if isinstance(self.fitted, PairedSurvivalForest):
            return product_limit_chances(self.fitted, X, times)
        return self.fitted.predict_chance(X, times, cause=self._cause, start=0)

    def as_formula(self) -> "AsItStands":
        """Of the guided forest."""
        assert isinstance(self.fitted, GuidedSurvivalForest)
        return AsItStands(self.fitted.to_formula(), self._cause, self._start, self._start)

    def limits(self, X: pd.DataFrame, time: float, progress: Progress) -> np.ndarray:
        """The guided chance by one time, its lower limit and its upper, shaped (3, patients)."""
        forest, at = self.fitted, [time - self._start]
        if self._cause is None:
            bands = forest.predict_band(X, at, start=0, progress=progress)
        else:
            bands = forest.predict_incidence(X, self._cause, at, start=0, progress=progress)
        figures = np.array([[x.estimate[0], x.lower[0], x.upper[0]] for x in bands]).T
        return -np.expm1(-figures) if self._cause is None else figures

    def settings_text(self) -> str:
        own = tree_settings(self.fitted)
        return (
            f"{self.fitted.n_pairs:,} pairs of trees, each on {own.subsample_size:,} patients, "
            f"with leaves of at least {own.min_leaf:,} and {own.max_features:,} covariates tried "
            "at each split"
        )

    def split_counts(self) -> np.ndarray:
        return HeldOut(self.fitted, np.arange(0), self._cause).split_counts()

    def _as_known(self, X: pd.DataFrame) -> pd.DataFrame:
        """A level that no training patient had counts as unknown."""
        X = X.copy()
        for name, levels in self._seen.items():
            X[name] = X[name].where(X[name].isin(levels))
        return X

    def _within(self, n_rows: int, n_covariates: int) -> dict[str, Any]:
        """The settings, cut down to what these patients and covariates allow."""
        own = self._settings.get_params()
        most = _GUIDED_PAIRS
        if self._published:
            most = int(np.clip(_PAIRS_TIMES_ROWS // n_rows, *_PUBLISHED_PAIRS))
        size = min(own["subsample_size"] or n_rows, n_rows // 2)
        limits = {
            "n_pairs": most * (1 if self._n_parts > 1 else 4),
            "subsample_size": size,
            "min_samples_leaf": max(size // 2, 1),
            "min_samples_split": size,
            "max_features": n_covariates,
        }
        return {
            name: min(own[name], limit)
            for name, limit in limits.items()
            if isinstance(own.get(name), Integral)
        }


@dataclass(frozen=True, eq=False)
class AsItStands:
    """A formula, asked as a forest is. It averages over covariates that the patients lack."""

    formula: Formula
    cause: int | None
    start: float
    origin: float = 0.0  # the time that the formula calls 0

    @property
    def until(self) -> float:
        return self.origin + parts_of(self.formula).times[-1]

    def chances(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        X = X.reindex(columns=self.formula.feature_names_in_, fill_value=NOT_ASKED)
        start = max(self.start - self.origin, self.formula.start_)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of rare levels
            times = np.maximum(times - self.origin, 0)
            return self.formula.predict_chance(X, times, cause=self.cause, start=start)


def _unordered(X: pd.DataFrame) -> pd.DataFrame:
    return X[[name for name, own in X.select_dtypes("category").items() if not own.cat.ordered]]
