"""Populations with competing events or delayed entry, as in benchmarks/tables/guided.md."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from survband_core.cohort import outcome_array
from survband_core.simulation.populations.fates import Destiny, Race
from survband_core.simulation.populations.population import Covariates, Drawn, Law, proportional
from survband_core.simulation.populations.scenarios import SCENARIOS

Entry = Callable[[pd.DataFrame, np.random.Generator], np.ndarray]


@dataclass(frozen=True, eq=False)
class Fated:
    covariates: Covariates
    fate: Race | Destiny
    follow_up: float  # the longest, from entry
    censoring_rate: float
    later: float  # the later start that is tried
    entry: Entry | None = None
    whole_times: bool = False

    def draw(self, n_rows: int, generator: np.random.Generator) -> Drawn:
        """Whoever has an event before they would have entered is never seen."""
        X = self.covariates(5 * n_rows, generator)
        code, time = self.fate.draw(X, generator)
        entry = self.entry(X, generator) if self.entry else np.zeros(len(X))
        stay = np.minimum(generator.exponential(1 / self.censoring_rate, len(X)), self.follow_up)
        if self.whole_times:
            time, entry, stay = np.ceil(time), np.floor(entry), np.ceil(stay)
        seen = np.flatnonzero(time > entry)[:n_rows]
        y = outcome_array(code * (time <= entry + stay), np.minimum(time, entry + stay))
        rows = X.iloc[seen].reset_index(drop=True)
        return Drawn(rows, y[seen], entry[seen] if self.entry else None)

    def truth(
        self, X: pd.DataFrame, times: np.ndarray, start: float = 0, cause: int = 0
    ) -> np.ndarray:
        times = np.append(start, times)
        found = self.fate.incidences(X, np.floor(times) if self.whole_times else times)
        since = (found[:, 1:] - found[:, :1]) / (1 - found[:, 0].sum(axis=0))
        if cause:
            return since[cause - 1].T
        # Rounding can take the sum to 1, or just past it.
        return -np.log1p(-np.minimum(since.sum(axis=0), np.nextafter(1, 0))).T


def six_normals(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    values = generator.standard_normal((n_rows, 6))
    return pd.DataFrame(values, columns=[f"x{j}" for j in range(1, 7)])


def _risk(X: pd.DataFrame, *effects: float) -> np.ndarray:
    return X.to_numpy()[:, : len(effects)] @ effects


def _weibull(shape: float, scale: float, *effects: float) -> Law:
    return lambda X: proportional(_risk(X, *effects), shape, scale)


def _ageing(rate_at_80: float, doubling: float, *effects: float) -> Law:
    """Gompertz's law: the hazard doubles every so many years of age."""
    scale = doubling / np.log(2)
    at_birth = rate_at_80 * np.exp(-80 / scale)
    return lambda X: stats.gompertz(at_birth * scale * np.exp(_risk(X, *effects)), scale=scale)


def _step(X: pd.DataFrame) -> Any:
    return proportional(1.2 * ((X["x1"] > 0) & (X["x2"] > 0)), 1.2, 6)


def _uniform(low: float, high: float) -> Entry:
    """Any part of the range below 0 enters at 0."""
    return lambda X, generator: np.maximum(generator.uniform(low, high, len(X)), 0)


def _referral(X: pd.DataFrame, generator: np.random.Generator) -> np.ndarray:
    """Nobody is there from the first day, and those with more nodes come sooner."""
    return generator.exponential(24 / np.sqrt(X["Positive nodes"].to_numpy(float)))


_GBSG2, _CROSSING = SCENARIOS["gbsg2"], SCENARIOS["4"]
_FIRST, _SECOND = _weibull(1.2, 7, 0.5, -0.4, 0.3), _weibull(0.9, 10, 0.3, 0.4, 0, -0.4)
_TWO, _THREE = Race([_FIRST, _SECOND]), Race([_FIRST, _SECOND, _weibull(2, 9, 0, 0, 0, 0, 0.5)])
_ELDERLY = Race([_weibull(1, 110, 0, 0.5, 0.3), _weibull(1.3, 12, 0.9, 0, 0, 0.3)])
_RARE = Race([_weibull(1, 150, 0.4, 0.4), _FIRST])
_DESTINY = Destiny(
    lambda X: special.expit(0.8 * X["x1"] + 0.5 * X["x2"] * X["x3"]).to_numpy(),
    (
        lambda X: stats.lognorm(0.8, scale=2.5 * np.exp(-_risk(X, 0.2, 0.3))),
        _weibull(1.5, 7, 0, 0, 0, 0.5),
    ),
)
_DEATH = _ageing(0.06, 8, 0.4, -0.3, 0.2)
_DEMENTIA = Race([_ageing(0.025, 5.5, 0.2, 0, 0, 0.5), _DEATH])

# By name and rows.
OUTCOMES = {
    ("causes-straight", 900): Fated(six_normals, _TWO, 8, 0.1, 2),
    ("causes-elderly", 1400): Fated(six_normals, _ELDERLY, 25, 0.03, 5),
    ("causes-destiny", 900): Fated(six_normals, _DESTINY, 8, 0.1, 2),
    ("causes-yearly", 800): Fated(six_normals, _THREE, 8, 0.1, 2, whole_times=True),
    ("causes-rare", 400): Fated(six_normals, _RARE, 8, 0.1, 2),
    ("entry-straight", 900): Fated(six_normals, Race([_FIRST]), 8, 0.1, 2, _uniform(-2, 4)),
    ("entry-age", 900): Fated(six_normals, Race([_DEATH]), 12, 0.04, 80, _uniform(60, 85)),
    ("entry-referral", 686): Fated(
        _GBSG2.covariates, Race([_GBSG2.failure]), 84, 1 / 80, 24, _referral
    ),
    ("entry-step", 400): Fated(six_normals, Race([_step]), 8, 0.1, 2, _uniform(0, 4)),
    ("both-straight", 900): Fated(six_normals, _TWO, 8, 0.1, 2, _uniform(-2, 4)),
    ("both-age", 1200): Fated(six_normals, _DEMENTIA, 12, 0.04, 80, _uniform(60, 85), True),
    ("start-gbsg2", 686): Fated(_GBSG2.covariates, Race([_GBSG2.failure]), 84, 1 / 80, 24),
    ("start-scenario4", 500): Fated(_CROSSING.covariates, Race([_CROSSING.failure]), 2, 0.25, 0.5),
}
