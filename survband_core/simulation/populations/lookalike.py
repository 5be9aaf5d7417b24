"""Populations that look like a real cohort, and whose true curves are known.

A flexible model that shares nothing with the guide, the teacher, is fitted to the cohort's events,
and another to its censoring. Both may change with time. New outcomes are drawn from them.
"""

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer
from threadpoolctl import threadpool_limits

from survband_core.cohort import outcome_array
from survband_core.simulation.populations.population import Drawn
from survband_core.simulation.populations.survset import cohorts, load_cohort

TEACHERS = ("boosting", "network")
_MOST_ROWS = 10_000  # that a teacher learns from
_PERIODS, _KNOTS_PER_PERIOD = 8, 5
_JITTER = 0.02  # of the rows: how far in rank a drawn number lies from its row's own


@dataclass(frozen=True, eq=False)
class Taught:
    """A hazard that is the cohort's, times a ratio for each patient and period."""

    knots: np.ndarray
    baseline: np.ndarray  # the cohort's cumulative hazard at the knots, and straight between
    edges: np.ndarray  # the periods', on the scale of that hazard
    model: Any

    def hazard(self, Z: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Cumulative, shaped (patients, times)."""
        spent = _spent(np.interp(times, self.knots, self.baseline), self.edges)
        return self._ratios(Z) @ spent.T

    def draw(self, Z: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """Infinite for whoever outlasts the last knot."""
        ratios, due = self._ratios(Z), generator.exponential(size=len(Z))
        steps = ratios * np.diff(self.edges)
        before = np.cumsum(steps, axis=1) - steps
        reached = (np.clip(due[:, None] - before, 0, steps) / ratios).sum(axis=1)
        time = np.interp(reached, self.baseline, self.knots)
        return np.where(due < steps.sum(axis=1), time, np.inf)

    def _ratios(self, Z: np.ndarray) -> np.ndarray:
        # One period at a time, since all of a large cohort's together would take gigabytes.
        tables = (np.insert(Z, Z.shape[1], period, axis=1) for period in range(len(self.edges) - 1))
        with threadpool_limits(1):
            return np.column_stack([self.model.predict(rows) for rows in tables])


@dataclass(frozen=True, eq=False)
class Lookalike:
    rows: pd.DataFrame
    failure: Taught
    censoring: Taught | None  # None where hardly anyone was censored
    follow_up: float

    def covariates(self, n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
        """The cohort's rows, with each number moved a little, so that copies are not alike."""
        X = self.rows.iloc[generator.integers(len(self.rows), size=n_rows)].reset_index(drop=True)
        for name in X.select_dtypes("number"):
            known, own = np.sort(self.rows[name].dropna()), X[name].to_numpy()
            if len(np.unique(known)) > 10:
                low, high = (np.searchsorted(known, own, side) for side in ("left", "right"))
                rank = generator.uniform(low, high) + generator.normal(
                    0, _JITTER * len(known), n_rows
                )
                moved = known[np.clip(rank, 0, len(known) - 1).astype(int)]
                X[name] = np.where(np.isnan(own), own, moved)
        return X

    def draw(self, n_rows: int, generator: np.random.Generator) -> Drawn:
        """A cohort with fewer than two events is drawn again."""
        while True:
            X = self.covariates(n_rows, generator)
            Z, end = _numbers(X), np.full(n_rows, self.follow_up)
            failure = self.failure.draw(Z, generator)
            if self.censoring:
                end = np.minimum(end, self.censoring.draw(Z, generator))
            if np.sum(failure <= end) >= min(2, n_rows):
                return Drawn(X, outcome_array(failure <= end, np.minimum(failure, end)))

    def truth(
        self, X: pd.DataFrame, times: np.ndarray, start: float = 0, cause: int = 0
    ) -> np.ndarray:
        hazards = self.failure.hazard(_numbers(X), np.append(start, times))
        return hazards[:, 1:] - hazards[:, :1]


@dataclass(frozen=True)
class Rota:
    """The real cohorts of one side, whose lookalikes take the repeats in turn."""

    held_back: bool
    fewest_rows: int

    @property
    def names(self) -> list[str]:
        return cohorts(self.held_back, fewest_rows=self.fewest_rows)

    def turn(self, number: int) -> tuple[str, str]:
        """The cohort and its teacher, who changes from cohort to cohort and from round to round."""
        names = self.names
        rounds, position = divmod(number, len(names))
        return names[position], TEACHERS[(rounds + position) % 2]


@cache
def lookalike(name: str, teacher: str) -> Lookalike:
    """Teaching takes seconds, so each process does it once."""
    return learn(*load_cohort(name), teacher)


def learn(X: pd.DataFrame, y: np.ndarray, teacher: str) -> Lookalike:
    chosen = np.random.default_rng(0).permutation(len(y))[:_MOST_ROWS]
    Z, event, time = _numbers(X)[chosen], y["event"][chosen], y["time"][chosen]
    time = np.maximum(time, time[time > 0].min() / 2)
    censoring = _teach(Z, ~event, time, "boosting") if np.sum(~event) >= 10 else None
    return Lookalike(X, _teach(Z, event, time, teacher), censoring, float(time.max()))


def _numbers(X: pd.DataFrame) -> np.ndarray:
    return pd.get_dummies(X).to_numpy(float)


def _spent(hazard: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """How much of each cumulative hazard falls in each period."""
    return np.clip(hazard[:, None] - edges[:-1], 0, np.diff(edges))


def _teach(Z: np.ndarray, event: np.ndarray, time: np.ndarray, teacher: str) -> Taught:
    """Poisson regression on a row for each patient and period."""
    times, count = np.unique(time[event], return_counts=True)
    so_far = np.cumsum(count / (len(time) - np.searchsorted(np.sort(time), times)))
    shares = np.linspace(0, 1, _PERIODS * _KNOTS_PER_PERIOD + 1)[1:]
    at = np.searchsorted(times, np.quantile(time[event], shares, method="inverted_cdf"))
    knots, baseline = np.append(0, times[np.unique(at)]), np.append(0, so_far[np.unique(at)])
    edges = np.append(0, so_far[np.unique(at[_KNOTS_PER_PERIOD - 1 :: _KNOTS_PER_PERIOD])])

    spent = _spent(np.interp(time, knots, baseline), edges)
    patient, period = np.nonzero(spent > 1e-9)
    is_last = np.append(np.diff(patient) > 0, True)
    rows, exposure = np.column_stack([Z[patient], period]), spent[patient, period]
    rates = event[patient] * is_last / exposure
    fit = _boosting if teacher == "boosting" else _network
    with threadpool_limits(1):
        return Taught(knots, baseline, edges, fit(rows, rates, exposure, patient % 4 == 0))


def _boosting(rows: np.ndarray, rates: np.ndarray, exposure: np.ndarray, test: np.ndarray) -> Any:
    """As many trees as suit held-out patients best, but enough for covariates to matter."""
    model = HistGradientBoostingRegressor(
        loss="poisson",
        learning_rate=0.08,
        max_iter=250,
        max_depth=3,
        min_samples_leaf=40,
        l2_regularization=5,
        early_stopping=False,
        random_state=0,
    )
    rows = np.where(np.isnan(rows[~test]).all(axis=0), 0, rows)
    model.fit(rows[~test], rates[~test], exposure[~test])
    losses = [_loss(own, rates[test], exposure[test]) for own in model.staged_predict(rows[test])]
    return model.set_params(max_iter=max(20, 1 + int(np.argmin(losses)))).fit(rows, rates, exposure)


def _network(rows: np.ndarray, rates: np.ndarray, exposure: np.ndarray, test: np.ndarray) -> Any:
    """With the weight decay that suits held-out patients best."""
    scaling = make_pipeline(
        QuantileTransformer(n_quantiles=50, random_state=0), SimpleImputer(add_indicator=True)
    )
    scaled = scaling.fit_transform(rows)

    def fitted(decay: float, used: np.ndarray) -> MLPRegressor:
        # scikit-learn divides both the loss and the decay by the total weight.
        model = MLPRegressor("poisson", (12,), "tanh", solver="lbfgs", alpha=decay, random_state=0)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return model.set_params(max_iter=120).fit(scaled[used], rates[used], exposure[used])

    def loss(decay: float) -> float:
        return _loss(fitted(decay, ~test).predict(scaled[test]), rates[test], exposure[test])

    return make_pipeline(scaling, fitted(min((2.0, 5.0, 12.0), key=loss), test | ~test))


def _loss(predicted: np.ndarray, rates: np.ndarray, exposure: np.ndarray) -> float:
    return float(exposure @ (predicted - rates * np.log(predicted)))
