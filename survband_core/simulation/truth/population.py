"""A population to draw cohorts from, and the fixed patients whose bands are judged."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from survband_core.simulation.scenarios import Source

N_RANDOM = 10
_CANDIDATES = 2000

# A patient from the edge: a quantile of risk, or values to set in a patient drawn at random.
Edge = float | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Gaps:
    """Values that are unknown in some of the patients."""

    columns: Mapping[int, str]  # by the patient's position
    # Equally likely copies of a one-row table, with the column filled in given the others.
    completions: Callable[[pd.DataFrame, str], pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Population:
    source: Source
    n_rows: int
    edges: tuple[Edge, Edge, Edge, Edge]
    patient_seed: int
    held_back: bool = False  # not looked at while the guided band was developed
    gaps: Gaps | None = None

    def draw(self, generator: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
        return self.source.draw(self.n_rows, generator)

    def patients(self) -> pd.DataFrame:
        """Ten drawn at random, then four from the edges. Always the same."""
        return self._patients.copy()

    @property
    def is_edge(self) -> np.ndarray:
        return np.arange(N_RANDOM + len(self.edges)) >= N_RANDOM

    def true_hazard(self, times: np.ndarray) -> np.ndarray:
        """−log S(t), one row a patient. S is averaged over a value that is unknown."""
        times = np.asarray(times, float)
        times = (np.floor(times) if self.source.whole_times else times)[:, None]
        hazards = -self.source.failure(self._complete).logsf(times).T
        for position, failure in self._mixtures.items():
            logs = failure.logsf(times)
            hazards[position] = np.log(logs.shape[1]) - special.logsumexp(logs, axis=1)
        return np.maximum(hazards, 0)

    @cached_property
    def _complete(self) -> pd.DataFrame:
        rows = self.source.covariates(_CANDIDATES, np.random.default_rng(self.patient_seed))
        times = np.linspace(0, self.source.follow_up, 50)[:, None]
        by_risk = np.argsort(self.source.failure(rows).cdf(times).mean(0).round(9), kind="stable")
        chosen = [
            by_risk[int(edge * _CANDIDATES)] if isinstance(edge, float) else position
            for position, edge in enumerate(self.edges, N_RANDOM)
        ]
        patients = rows.iloc[[*range(N_RANDOM), *chosen]].reset_index(drop=True)
        for position, edge in enumerate(self.edges, N_RANDOM):
            for column, value in ({} if isinstance(edge, float) else edge).items():
                patients.loc[position, column] = value
        return patients

    @cached_property
    def _patients(self) -> pd.DataFrame:
        patients = self._complete.copy()
        for position, column in (self.gaps.columns if self.gaps else {}).items():
            patients.loc[position, column] = np.nan
        return patients

    @cached_property
    def _mixtures(self) -> dict[int, Any]:
        if self.gaps is None:
            return {}
        return {
            position: self.source.failure(
                self.gaps.completions(self._patients.iloc[[position]], column)
            )
            for position, column in self.gaps.columns.items()
        }


def proportional(log_hazard_ratio: Any, shape: Any, scale: Any) -> Any:
    """Weibull times with the cumulative hazard (t / scale)^shape × the hazard ratio."""
    ratio = np.asarray(log_hazard_ratio, float)
    return stats.weibull_min(shape, scale=scale * np.exp(-ratio / shape))
