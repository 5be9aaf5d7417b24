"""What the study asks of a population, and the usual kind: one event, followed from time 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy import special, stats

from survband_core.cohort import outcome_array

Covariates = Callable[[int, np.random.Generator], pd.DataFrame]
# Takes a table of patients, and gives a frozen SciPy distribution with one entry a row.
Law = Callable[[pd.DataFrame], Any]


class Drawn(NamedTuple):
    X: pd.DataFrame
    y: np.ndarray
    entry: np.ndarray | None = None


class Population(Protocol):
    def draw(self, n_rows: int, generator: np.random.Generator) -> Drawn: ...

    def truth(
        self, X: pd.DataFrame, times: np.ndarray, start: float = 0, cause: int = 0
    ) -> np.ndarray:
        """The cumulative hazard of any event, or else the cause's incidence, for those who are
        event-free at the start. Shaped (patients, times)."""


@dataclass(frozen=True, eq=False)
class Source:
    covariates: Covariates
    failure: Law
    follow_up: float  # τ
    censoring_rate: float  # λ
    whole_times: bool = False  # times are recorded in whole units, so they tie
    gappy: tuple[str, ...] = ()  # columns that lose a tenth of their values at random
    # Equally likely copies of a one-row table, with the column filled in given the others.
    completions: Callable[[pd.DataFrame, str], pd.DataFrame] | None = None

    def draw(self, n_rows: int, generator: np.random.Generator) -> Drawn:
        X = self.covariates(n_rows, generator)
        with np.errstate(over="ignore"):  # a Weibull of tiny shape: never, which is censored
            failure = self.failure(X).rvs(size=n_rows, random_state=generator)
        end = np.minimum(generator.exponential(1 / self.censoring_rate, n_rows), self.follow_up)
        if self.whole_times:
            failure, end = np.ceil(failure), np.ceil(end)
        for column in self.gappy:
            X[column] = X[column].mask(generator.random(n_rows) < 0.1)
        return Drawn(X, outcome_array(failure <= end, np.minimum(failure, end)))

    def truth(
        self, X: pd.DataFrame, times: np.ndarray, start: float = 0, cause: int = 0
    ) -> np.ndarray:
        """With `completions`, a patient may lack one value, and survival is averaged over it."""
        times = np.append(start, times)[:, None]
        times = np.floor(times) if self.whole_times else times
        hazards = -self.failure(X).logsf(times).T
        if self.completions:
            for row, column in np.argwhere(X.isna()):
                logs = self.failure(self.completions(X.iloc[[row]], X.columns[column])).logsf(times)
                hazards[row] = np.log(logs.shape[1]) - special.logsumexp(logs, axis=1)
        return np.maximum(hazards[:, 1:] - hazards[:, :1], 0)


def proportional(log_hazard_ratio: Any, shape: Any, scale: Any) -> Any:
    """Weibull times with the cumulative hazard (t / scale)^shape × the hazard ratio."""
    ratio = np.asarray(log_hazard_ratio, float)
    return stats.weibull_min(shape, scale=scale * np.exp(-ratio / shape))
