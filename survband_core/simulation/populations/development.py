"""The populations on which the guided band was developed."""

from typing import Any

import numpy as np
import pandas as pd

from survband_core.simulation.populations.patients import Fixed
from survband_core.simulation.populations.population import Source, proportional
from survband_core.simulation.populations.scenarios import SCENARIOS

_COLUMNS = [f"x{j}" for j in range(1, 9)]


def _normal(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(generator.standard_normal((n_rows, len(_COLUMNS))), columns=_COLUMNS)


def _five_effects(X: pd.DataFrame) -> np.ndarray:
    return X[_COLUMNS[:5]].to_numpy() @ [0.5, -0.4, 0.3, 0.3, -0.2]


def _step(X: pd.DataFrame) -> Any:
    return proportional(1.2 * ((X["x1"] > 0.5) & (X["x2"] > 0.5)), 1.2, 6)


def _curved(X: pd.DataFrame) -> Any:
    risk = 1.5 * np.sin(np.pi * X["x1"] * X["x2"]) + 4 * (X["x3"] - 0.5) ** 2 + X["x4"]
    return proportional(risk - 1.5, 1.2, 5)


_STRAIGHT = Source(_normal, lambda X: proportional(_five_effects(X), 1.2, 5), 8, 0.1)
_RARE = Source(_normal, lambda X: proportional(_five_effects(X), 1.2, 70), 8, 0.1)
_STEP = Source(SCENARIOS["1"].covariates, _step, 8, 0.1)
_CURVED = Source(SCENARIOS["1"].covariates, _curved, 8, 0.1)

_X1_EDGES = {"x1": 0.02}, {"x1": 0.98}, {"x1": 0.1}, {"x1": 0.9}
_NORMAL_EDGES = 0.02, 0.98, {"x1": -2.05}, {"x1": 2.05}
_GBSG2_EDGES = 0.02, 0.98, {"Positive nodes": 21.0}, {"Progesterone receptor (fmol)": 800.0}
# Just outside the step, just inside it, inside its corner, and as far inside as can be.
_STEP_EDGES = (
    {"x1": 0.45, "x2": 0.75},
    {"x1": 0.55, "x2": 0.75},
    {"x1": 0.6, "x2": 0.6},
    {"x1": 0.98, "x2": 0.98},
)

# By name and rows: each population with its patients.
DEVELOPMENT = {
    ("gbsg2", 686): Fixed(SCENARIOS["gbsg2"], _GBSG2_EDGES, 1),
    ("gbsg2", 200): Fixed(SCENARIOS["gbsg2"], _GBSG2_EDGES, 1),
    ("scenario1", 500): Fixed(SCENARIOS["1"], _X1_EDGES, 2),
    ("scenario2", 1000): Fixed(SCENARIOS["2"], _X1_EDGES, 3),
    ("scenario3", 1000): Fixed(SCENARIOS["3"], _X1_EDGES, 4),
    ("scenario4", 500): Fixed(SCENARIOS["4"], _X1_EDGES, 5),
    ("straight", 700): Fixed(_STRAIGHT, _NORMAL_EDGES, 6),
    ("step", 700): Fixed(_STEP, _STEP_EDGES, 7),
    ("curved", 800): Fixed(_CURVED, _X1_EDGES, 13),
    ("scenario3", 5000): Fixed(SCENARIOS["3"], _X1_EDGES, 4),
    ("step", 5000): Fixed(_STEP, _STEP_EDGES, 7),
    ("rare", 4000): Fixed(_RARE, _NORMAL_EDGES, 8),
}
