"""The patients whose bands are judged in a repeat, and the pairs of them who are compared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from survband_core.simulation.populations.population import Population, Source

N_RANDOM = 10  # of the fixed patients: the rest are from the edges
_CANDIDATES = 2000
_FRESH_CANDIDATES = 200

# A patient from the edge: a quantile of risk, or values to set in a patient drawn at random.
Edge = float | Mapping[str, Any]


class Question(NamedTuple):
    patients: pd.DataFrame
    pairs: tuple[tuple[int, int], ...]  # positions among them
    scales: tuple[str, ...]  # of the pairs' differences
    start: float | None = None  # None is the forest's usual one


class Patients(Protocol):
    def ask(self, population: Population, generator: np.random.Generator) -> list[Question]: ...


@dataclass(frozen=True, eq=False)
class Fixed:
    """Ten drawn at random, then four from the edges. They are the same in every repeat."""

    source: Source
    edges: tuple[Edge, Edge, Edge, Edge]
    seed: int
    unknown: Mapping[int, str] = field(default_factory=dict)  # columns, by the patient's position

    # Two pairs drawn at random, one with an edge, and two edges.
    PAIRS = (0, 1), (2, 3), (4, 12), (10, 11)

    def ask(self, population: Population, generator: np.random.Generator) -> list[Question]:
        return [Question(self.table.copy(), self.PAIRS, ("survival", "cumulative_hazard"))]

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = self.source.covariates(_CANDIDATES, np.random.default_rng(self.seed))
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
        for position, column in self.unknown.items():
            patients.loc[position, column] = np.nan
        return patients


@dataclass(frozen=True)
class Fresh:
    """Drawn at random in each repeat."""

    count: int
    later: float | None = None  # as many again are asked about from this start

    def ask(self, population: Population, generator: np.random.Generator) -> list[Question]:
        X, y, _ = population.draw(_FRESH_CANDIDATES, generator)
        pairs = (0, 1), (2, 3), (4, 5)
        questions = [Question(X.head(self.count), pairs, ("survival",))]
        if self.later is not None:
            # A later start is asked for by those who have reached it.
            survivors = X[y["time"] > self.later].tail(self.count)
            questions.append(Question(survivors, pairs, ("survival",), self.later))
        return questions
