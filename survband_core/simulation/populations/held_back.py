"""The populations that were written before the guided band, and first run once it was fixed.

All are cancer cohorts followed in years, with the same clinical covariates.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from survband_core.simulation.populations.patients import Edge, Fixed
from survband_core.simulation.populations.population import Covariates, Law, Source, proportional

_N_IDLE = 40
_N_COMPLETIONS = 1000


def _marker(X: pd.DataFrame, noise: np.ndarray) -> np.ndarray:
    return np.exp(1.2 + 0.3 * X["stage"].cat.codes.to_numpy() + 0.8 * noise)


def _albumin(X: pd.DataFrame, noise: np.ndarray) -> np.ndarray:
    return 40 - 0.1 * (X["age"].to_numpy() - 62) + 4 * noise


def _grade(X: pd.DataFrame, noise: np.ndarray) -> pd.Categorical:
    codes = np.digitize(0.3 * X["stage"].cat.codes.to_numpy() + noise, [-0.4, 0.9])
    return pd.Categorical.from_codes(codes, pd.Index(["low", "middle", "high"]), ordered=True)


# Each is age or stage plus normal noise of its own, so its law given all the rest is known.
_MEASURED: dict[str, Callable[[pd.DataFrame, np.ndarray], Any]] = {
    "marker": _marker,
    "albumin": _albumin,
    "grade": _grade,
}


def clinic(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    def category(levels: list[str], shares: list[float], ordered: bool = False) -> pd.Categorical:
        codes = generator.choice(len(levels), n_rows, p=shares)
        return pd.Categorical.from_codes(codes, pd.Index(levels), ordered=ordered)

    X = pd.DataFrame(
        {
            "age": np.round(25 + 65 * generator.beta(4.5, 3.4, n_rows)),
            "sex": category(["female", "male"], [0.45, 0.55]),
            "stage": category(["I", "II", "III", "IV"], [0.25, 0.35, 0.28, 0.12], ordered=True),
            "site": category(["A", "B", "C", "D"], [0.4, 0.3, 0.2, 0.1]),
            "treated": category(["no", "yes"], [0.5, 0.5]),
            "bmi": 26 * np.exp(0.16 * generator.standard_normal(n_rows)),
        }
    )
    for column, measure in _MEASURED.items():
        X[column] = measure(X, generator.standard_normal(n_rows))
    return X


def _with_idle(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    """A panel of assays that do not matter, in correlated groups of five."""
    X = clinic(n_rows, generator)
    shared = generator.standard_normal((n_rows, _N_IDLE // 5)).repeat(5, axis=1)
    assays = 0.6 * shared + 0.8 * generator.standard_normal((n_rows, _N_IDLE))
    return X.join(pd.DataFrame(assays, columns=[f"assay{j + 1}" for j in range(_N_IDLE)]))


def _completions(patient: pd.DataFrame, column: str) -> pd.DataFrame:
    copies = patient.iloc[[0] * _N_COMPLETIONS].reset_index(drop=True)
    noise = stats.norm.ppf((np.arange(_N_COMPLETIONS) + 0.5) / _N_COMPLETIONS)
    return copies.assign(**{column: _MEASURED[column](copies, noise)})


def _by_level(column: pd.Series, effects: list[float]) -> np.ndarray:
    return np.array(effects)[column.cat.codes.to_numpy()]


def _usual_risk(X: pd.DataFrame) -> np.ndarray:
    return np.asarray(
        0.025 * (X["age"] - 62)
        + _by_level(X["stage"], [-0.5, -0.15, 0.3, 0.9])
        + _by_level(X["grade"], [-0.25, 0, 0.3])
        + _by_level(X["treated"], [0.15, -0.15])
        + 0.3 * (np.log(X["marker"]) - 1.6)
        - 0.04 * (X["albumin"] - 40)
    )


def _curved_risk(X: pd.DataFrame) -> np.ndarray:
    """Age bends upwards, weight is U-shaped, the marker levels off, and the treatment works
    better the higher the marker."""
    decades, high = (X["age"] - 62) / 10, X["marker"] / (X["marker"] + 5) - 0.5
    return np.asarray(
        0.25 * decades
        + 0.07 * decades**2
        + 0.5 * (1 - np.exp(-((np.log(X["bmi"] / 26) / 0.25) ** 2)))
        + _by_level(X["stage"], [-0.6, -0.3, 0.1, 0.7])
        + _by_level(X["site"], [0, -0.3, 0.25, 0.1])
        + high * _by_level(X["treated"], [2.0, 0.6])
        + _by_level(X["treated"], [0.1, -0.25])
    )


def _crossing(X: pd.DataFrame) -> Any:
    # The treatment costs lives early and saves them later, and a high grade strikes early.
    shape = _by_level(X["treated"], [1.4, 0.9]) * _by_level(X["grade"], [1.2, 1, 0.85])
    return proportional(_usual_risk(X), shape, 6)


def _fading(X: pd.DataFrame) -> Any:
    # Proportional odds: hazard ratios fade with time.
    return stats.fisk(1.5, scale=5 * np.exp(-1.3 * _curved_risk(X) / 1.5))


def _usual(scale: float) -> Law:
    return lambda X: proportional(_usual_risk(X), 1.15, scale)


def _held_back(
    seed: int,
    failure: Law,
    edges: tuple[Edge, Edge] = ({"age": 84.0}, {"marker": 32.0}),
    covariates: Covariates = clinic,
    censoring_rate: float = 0.08,
    unknown: Mapping[int, str] | None = None,
    **details: Any,
) -> Fixed:
    source = Source(covariates, failure, 10, censoring_rate, completions=_completions, **details)
    return Fixed(source, (0.02, 0.98, *edges), seed, unknown or {})


_CROSSING_EDGES = {"treated": "yes", "grade": "high"}, {"treated": "no", "grade": "low"}
_CURVED_EDGES = {"bmi": 18.7}, {"marker": 32.0, "treated": "no"}
_UNKNOWN = {1: "marker", 4: "grade", 7: "albumin", 9: "marker", 12: "grade"}

# By name and rows: each population with its patients.
HELD_BACK = {
    ("crossing", 800): _held_back(11, _crossing, _CROSSING_EDGES),
    ("idle", 600): _held_back(12, _usual(7), covariates=_with_idle),
    ("gaps", 800): _held_back(13, _usual(7), unknown=_UNKNOWN, gappy=tuple(_MEASURED)),
    ("censored", 1000): _held_back(14, _usual(14), censoring_rate=0.35),
    ("yearly", 800): _held_back(15, _usual(6), whole_times=True),
    ("smooth", 700): _held_back(16, lambda X: proportional(_curved_risk(X), 1.3, 7), _CURVED_EDGES),
    ("smooth", 5000): _held_back(17, _fading, _CURVED_EDGES),
}
