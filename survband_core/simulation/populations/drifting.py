"""Populations with a marker that drifts from visit to visit, taken at a landmark."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from survband_core.cohort import Cohort, Visits, change_name, outcome_array
from survband_core.simulation.populations.outcomes import six_normals
from survband_core.simulation.populations.population import Drawn

YEARS, LANDMARK = 9, 2.5
_LAST_VISIT = int(LANDMARK)
_PATHS = 1024  # of the marker's future, over which a true curve is averaged


@dataclass(frozen=True)
class Drifting:
    """The marker is measured yearly, and sets the hazard until the next visit. Each year it rises
    by the patient's own slope and by a random step.

    Only one of the two has a spread, so the latest value, with the change since the start if
    slopes differ, is all that the past says of the future.
    """

    slope_spread: float = 0
    step_spread: float = 0
    mean_slope: float = 0.15

    def _hazard(self, marker: np.ndarray, X: pd.DataFrame) -> np.ndarray:
        """``marker`` ends with the axes of patients and years."""
        others = 0.4 * X["x1"] - 0.3 * X["x2"]
        return 0.06 * np.exp(0.7 * marker + others.to_numpy()[:, None])

    def at_start(self, n_rows: int, generator: np.random.Generator) -> Cohort:
        X = six_normals(n_rows, generator).rename(columns={"x6": "marker"})
        slopes = generator.normal(self.mean_slope, self.slope_spread, (n_rows, 1))
        steps = generator.normal(slopes, self.step_spread, (n_rows, YEARS - 1))
        marker = np.column_stack([X["marker"], steps]).cumsum(axis=1)
        waits = generator.exponential(1 / self._hazard(marker, X))
        failure = np.where(waits < 1, np.arange(YEARS) + waits, np.inf).min(axis=1)
        end = np.minimum(generator.exponential(20, n_rows), YEARS)
        y = outcome_array(failure <= end, np.minimum(failure, end))
        patient, year = np.nonzero(np.arange(YEARS) < y["time"][:, None])
        values = pd.DataFrame({"marker": marker[patient, year]})
        visits = Visits(patient, year.astype(float), values, np.zeros(n_rows))
        return Cohort(X, y, tuple(map(str, range(n_rows))), "drifting", visits=visits)

    def draw(self, n_rows: int, generator: np.random.Generator) -> Drawn:
        """``n_rows`` begin, and fewer reach the landmark."""
        cohort = self.at_start(n_rows, generator).at_landmark(LANDMARK, self.slope_spread > 0)
        return Drawn(cohort.X, cohort.y, cohort.entry)

    def truth(
        self, X: pd.DataFrame, times: np.ndarray, start: float = LANDMARK, cause: int = 0
    ) -> np.ndarray:
        years = np.arange(_LAST_VISIT, YEARS)
        slopes = np.full(len(X), self.mean_slope)
        if self.slope_spread:
            slopes = X[change_name("marker")].to_numpy() / _LAST_VISIT
        steps = stats.qmc.MultivariateNormalQMC(np.zeros(len(years) - 1), seed=0).random(_PATHS)
        wander = self.step_spread * np.pad(steps, [(0, 0), (1, 0)]).cumsum(axis=1)
        marker = X[["marker"]].to_numpy() + slopes[:, None] * (years - _LAST_VISIT)
        exposure = np.clip(np.append(start, times) - years[:, None], 0, 1)
        exposure -= np.clip(LANDMARK - years[:, None], 0, 1)
        logs = special.logsumexp(-self._hazard(marker + wander[:, None], X) @ exposure, axis=0)
        return np.maximum(logs[:, :1] - logs[:, 1:], 0)


# By name and rows at the start.
DRIFTING = {
    ("landmark-wandering", 700): Drifting(step_spread=0.6),
    ("landmark-own-slope", 700): Drifting(slope_spread=0.35),
}
