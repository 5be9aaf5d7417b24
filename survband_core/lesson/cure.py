"""The guided curve and its two parts, in invented studies whose true curve is known.

The population is chosen so that each part has something to get wrong. Four markers each raise the
hazard a little, which trees follow badly. One subtype's events come in a late wave, which a Cox
model follows badly.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survband_core.bands import Band
from survband_core.estimators import GuidedSurvivalForest, Insight
from survband_core.simulation import Source, proportional
from survband_core.threads import Progress

PARTS = ("guide", "neighbours", "both")
N_STUDIES = 10
TIMES = np.linspace(0, 5, 101)[1:]
_MARKERS = [f"marker {j}" for j in range(1, 5)]
PATIENT = pd.DataFrame([{"late subtype": 1.0} | dict.fromkeys(_MARKERS, 0.8)])


def _covariates(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    X = pd.DataFrame(generator.random((n_rows, PATIENT.shape[1])), columns=PATIENT.columns)
    return X.assign(**{"late subtype": X["late subtype"].round()})


def _failure(X: pd.DataFrame) -> Any:
    late = X["late subtype"].to_numpy() > 0
    return proportional(X[_MARKERS].sum(axis=1) - 2, np.where(late, 5, 0.7), np.where(late, 4, 3))


POPULATION = Source(_covariates, _failure, follow_up=6, censoring_rate=0.05)


@dataclass(frozen=True, eq=False)
class Cure:
    """Survival at ``TIMES``. Each of ``curves`` has a row a study, and each study a band."""

    curves: dict[str, np.ndarray]
    bands: list[Band]

    @property
    def true(self) -> np.ndarray:
        return _failure(PATIENT).sf(TIMES)

    def bias(self, part: str) -> float:
        """The largest gap between the truth and the mean of the studies."""
        return float(abs(self.curves[part].mean(axis=0) - self.true).max())

    @property
    def held(self) -> list[bool]:
        """By band: where supported, to a tenth of a point, as the first risks are 1 in 10⁹."""
        return [
            bool(
                np.all(
                    abs(self.true.clip(x.lower, x.upper) - self.true) < 0.001,
                    where=x.supported_until >= TIMES,
                )
            )
            for x in self.bands
        ]


def try_cure(n_rows: int, seed: int, alpha: float, progress: Progress | None = None) -> Cure:
    found: list[tuple[np.ndarray, ...]] = []
    bands = []
    for number in range(N_STUDIES):
        X, y, _ = POPULATION.draw(n_rows, np.random.default_rng([seed, number]))
        forest = GuidedSurvivalForest(random_state=number).fit(X, y)
        insight = Insight(forest)
        neighbours = _product_limit(insight.weights(PATIENT), y)
        bands.append(forest.predict_band(PATIENT, TIMES, alpha)[0].survival())
        found.append((insight.guides_survival(PATIENT, TIMES), neighbours, bands[-1].estimate))
        if progress:
            progress(number + 1, N_STUDIES)
    return Cure(dict(zip(PARTS, np.swapaxes(found, 0, 1), strict=True)), bands)


def _product_limit(weights: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Kaplan–Meier's curve with these weights, at ``TIMES``. No two events are tied."""
    order = np.argsort(y["time"])
    weights, y = weights[order], y[order]
    at_risk = np.maximum(np.cumsum(weights[::-1])[::-1], np.finfo(float).tiny)
    survival = np.append(1, np.cumprod(1 - y["event"] * weights / at_risk))
    return survival[np.searchsorted(y["time"], TIMES, "right")]
