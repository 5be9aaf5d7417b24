"""How events come about in a population, and so each patient's true incidences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survband_core.simulation.populations.population import Law

_STEPS = 1500  # in summing an incidence


@dataclass(frozen=True)
class Race:
    """Each cause has a time of its own, and the earliest happens."""

    laws: Sequence[Law]

    def draw(self, X: pd.DataFrame, generator: np.random.Generator) -> tuple[Any, Any]:
        times = np.array([law(X).rvs(size=len(X), random_state=generator) for law in self.laws])
        return 1 + times.argmin(axis=0), times.min(axis=0)

    def incidences(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        """Shaped (causes, times, patients). Each short step's fall in survival is shared out
        as the causes' hazards rise."""
        fine = np.union1d(times, times.max() * np.linspace(0, 1, _STEPS) ** 2)
        hazards = -np.array([law(X).logsf(fine[:, None]) for law in self.laws])
        rises, falls = np.diff(hazards, axis=1), -np.diff(np.exp(-hazards.sum(axis=0)), axis=0)
        steps = falls * rises / np.maximum(rises.sum(axis=0), 1e-300)
        so_far = np.cumsum(np.pad(steps, [(0, 0), (1, 0), (0, 0)]), axis=1)
        return so_far[:, np.searchsorted(fine, times)]


@dataclass(frozen=True)
class Destiny:
    """Which of two causes it will be is settled first, and then when. Neither's hazard is then
    proportional, nor depends on its own covariates alone."""

    chance_of_first: Callable[[pd.DataFrame], np.ndarray]
    laws: tuple[Law, Law]

    def draw(self, X: pd.DataFrame, generator: np.random.Generator) -> tuple[Any, Any]:
        first = generator.random(len(X)) < self.chance_of_first(X)
        times = [law(X).rvs(size=len(X), random_state=generator) for law in self.laws]
        return 2 - first, np.where(first, *times)

    def incidences(self, X: pd.DataFrame, times: np.ndarray) -> np.ndarray:
        chance = self.chance_of_first(X)
        shares = zip((chance, 1 - chance), self.laws, strict=True)
        return np.array([share * law(X).cdf(times[:, None]) for share, law in shares])
