"""The rival: a Cox model with straight effects, one for each cause where events compete.

It is fitted by the guide's Newton method, which halves a step that overshoots and says whether it
converged. scikit-survival's only warns when it diverges.
"""

from typing import Self

import numpy as np
import pandas as pd

from survband_core.assessment.measures.follow_up import COMPETING, EVENT, FollowUp
from survband_core.assessment.models.plain_cox import cox_model, in_time_order
from survband_core.cohort import thin, with_tolerance
from survband_core.guide import maximise
from survband_core.messages import Refusal

MOST_COLUMNS = 150
_RIDGE = 1.0  # on standardised columns: slight, but it keeps collinear or separating ones finite
_WILD = 10  # times the range of the middle nine tenths, beyond that range
_CELLS = 300


def usual_range(values: pd.Series) -> tuple[float, float]:
    """The least and greatest of the values that are not wild."""
    known = values.dropna().to_numpy(float)
    if not len(known):
        return -np.inf, np.inf
    low, high = np.quantile(known, [0.05, 0.95], method="inverted_cdf")
    others = abs(known[known != low] - low)
    reach = _WILD * (high - low or (np.median(others) if len(others) else 0))
    usual = known[(known >= low - reach) & (known <= high + reach)]
    return float(usual.min()), float(usual.max())


def wild_values(values: pd.Series, training: pd.Series) -> pd.Series:
    """Those of `values` that lie far beyond the training patients' usual ones."""
    low, high = usual_range(training)
    reach = high - low
    return values[(values < low - reach) | (values > high + reach)] if reach else values[:0]


class Cox:
    """With `tame`, a wild value counts as the nearest usual one, so that it cannot rule the fit."""

    def __init__(self, tame: bool = True) -> None:
        self._tame = tame

    def fit(self, X: pd.DataFrame, outcomes: FollowUp) -> Self:
        self._X = X
        numbers = X.select_dtypes(exclude="category")
        self._ranges = {name: usual_range(own) for name, own in numbers.items()}
        with np.errstate(over="ignore", invalid="ignore"):
            columns = self._columns(X)
            self._centre, self._scale = columns.mean(axis=0), columns.std(axis=0)
        if columns.shape[1] > MOST_COLUMNS:
            raise Refusal(
                f"the covariates make {columns.shape[1]:,} columns, and it is tried on at most "
                f"{MOST_COLUMNS}"
            )
        if not np.isfinite(self._scale).all():
            raise Refusal("a covariate's values are too large to fit it to")
        self._scale[self._scale == 0] = np.inf
        columns = (columns - self._centre) / self._scale
        causes = [EVENT, COMPETING] if outcomes.has_competing else [EVENT]
        self._causes = [_Cause(columns, outcomes, cause) for cause in causes]
        self._cells = thin(outcomes.steps, _CELLS)
        return self

    def chances(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        columns = (self._columns(X) - self._centre) / self._scale
        if len(self._causes) == 1:
            return -np.expm1(-self._causes[0].hazards(columns, times))
        grid = np.union1d(self._cells, times)
        own, other = (np.diff(each.hazards(columns, grid), prepend=0) for each in self._causes)
        both = own + other
        ending = -np.diff(np.exp(-np.cumsum(both, axis=1)), prepend=1)
        share = np.divide(own, both, out=np.zeros_like(own), where=both > 0)
        return np.cumsum(ending * share, axis=1)[:, np.searchsorted(grid, times)]

    def _columns(self, X: pd.DataFrame) -> np.ndarray:
        """A column for each level. A missing number gets the median and a flag."""
        columns = []
        for name, known in self._X.items():
            values = X[name]
            if name not in self._ranges:
                columns += [values == level for level in known.dropna().unique()]
            elif known.notna().any():
                low, high = self._ranges[name]
                if self._tame:
                    wild = wild_values(values, known)
                    values = values.mask(values.index.isin(wild.index), values.clip(low, high))
                columns.append(values.fillna(known.median()))
            if known.isna().any():
                columns.append(values.isna())
        return np.column_stack(columns).astype(float)


class _Cause:
    def __init__(self, columns: np.ndarray, outcomes: FollowUp, cause: int) -> None:
        model = cox_model(columns, outcomes, cause)
        columns, outcomes = model.columns, outcomes[in_time_order(outcomes, cause)]
        event = outcomes.code == cause
        best = maximise(model, np.full(model.size, _RIDGE))
        if not best.converged:
            raise Refusal("its fit did not converge, which very few events can cause")
        self._beta, self._times = best.beta, outcomes.time[event]
        self._baseline = np.append(
            0, np.cumsum(self._jumps(self._ratios(columns), outcomes, event))
        )

    def hazards(self, columns: np.ndarray, times: np.ndarray) -> np.ndarray:
        so_far = np.searchsorted(self._times, with_tolerance(times), side="right")
        return np.outer(self._ratios(columns), self._baseline[so_far])

    def _ratios(self, columns: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(columns @ self._beta, -40, 40))

    def _jumps(self, ratios: np.ndarray, outcomes: FollowUp, event: np.ndarray) -> np.ndarray:
        """By event. Of d tied ones, the k-th sees k / d of them gone (Efron), so that exp(−H)
        agrees with the product-limit estimate however coarse the times."""

        def from_then(values: np.ndarray) -> np.ndarray:
            order = np.argsort(values, kind="stable")
            sums = np.append(np.cumsum(ratios[order][::-1])[::-1], 0)
            return sums[np.searchsorted(values[order], self._times)]

        _, first, group, count = np.unique(
            self._times, return_index=True, return_inverse=True, return_counts=True
        )
        gone = (np.arange(len(group)) - first[group]) / count[group]
        tied = np.bincount(group, ratios[event])[group]
        return 1 / np.maximum(
            from_then(outcomes.time) - from_then(outcomes.entry) - gone * tied, 1e-18
        )
