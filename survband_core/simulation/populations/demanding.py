"""Made-up populations for the largest cohorts and the widest tables.

Each kind has populations to develop the guided band on, and one that is held back from that.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

from survband_core.simulation.populations.population import Source, proportional


def _ward(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    stage = generator.choice(4, n_rows, p=[0.3, 0.3, 0.25, 0.15])
    return pd.DataFrame(
        {
            "age": np.round(generator.normal(63, 11, n_rows)),
            "male": generator.integers(2, size=n_rows).astype(float),
            "stage": pd.Categorical.from_codes(stage, pd.Index(["I", "II", "III", "IV"])),
            "size": np.round(np.exp(generator.normal(2.8 + 0.15 * stage, 0.45))),
            "nodes": generator.negative_binomial(1, 1 / (1.5 + stage)).astype(float),
            "marker": np.exp(generator.standard_normal(n_rows)),
            "treated": generator.integers(2, size=n_rows).astype(float),
        }
    )


def _smooth_risk(X: pd.DataFrame) -> Any:
    return (
        0.025 * (X["age"] - 63)
        + 0.15 * X["male"]
        + 0.3 * (X["stage"].cat.codes - 1.25)
        + 0.35 * (np.log(X["size"]) - 3)
        + 0.2 * np.log1p(X["nodes"])
        + 0.2 * np.log(X["marker"])
        - 0.3 * X["treated"]
    )


def _tangled(X: pd.DataFrame) -> Any:
    """Thresholds, and effects of three covariates together."""
    late, old, high = X["stage"].cat.codes >= 2, X["age"] > 70, X["marker"] > 1.5
    risk = (
        _smooth_risk(X)
        + 0.35 * old
        + 0.3 * (X["size"] > 20)
        - 0.6 * X["treated"] * high * late
        + 0.5 * X["male"] * (X["nodes"] >= 3) * (X["age"] < 60)
        + 0.45 * ((X["size"] > 30) & ~high & (X["treated"] == 0))
        + 0.35 * np.tanh((X["age"] - 63) / 10) * np.tanh(np.log(X["marker"])) * (2 * X["male"] - 1)
    )
    return proportional(risk - 0.35, 1.2, 7)


def _knotted(X: pd.DataFrame) -> Any:
    """Other thresholds and threes, a window, and a shape of curve that goes with two covariates."""
    stage, marker, large = X["stage"].cat.codes, np.log(X["marker"]), X["size"] > 25
    risk = (
        _smooth_risk(X)
        + 0.4 * (X["nodes"] >= 4)
        - 0.3 * X["age"].between(50, 62)
        + 0.55 * ((marker > 0) & large & (X["age"] > 65))
        - 0.5 * X["treated"] * (1 - X["male"]) * (stage >= 1)
        + 0.4 * ((marker < -0.5) & (X["nodes"] == 0) & (X["male"] == 1))
        + 0.3 * np.sin(2 * marker) * (2 * X["treated"] - 1) * ~large
    )
    return proportional(risk - 0.1, np.where((stage == 3) & (X["treated"] == 0), 0.95, 1.2), 7)


def _snarled(X: pd.DataFrame) -> Any:
    """Others again, a hump in one group, and a shape of curve that goes with age and sex."""
    stage, size, old = X["stage"].cat.codes, np.log(X["size"]) - 3, X["age"] > 68
    risk = (
        _smooth_risk(X)
        + 0.35 * (X["marker"] > 2)
        - 0.3 * (X["size"] <= 15)
        + 0.5 * X["male"] * old * (stage <= 1)
        - 0.55 * X["treated"] * (X["nodes"] >= 2) * (X["marker"] < 1)
        + 0.4 * ((X["age"] < 55) & (stage >= 2) & (X["size"] > 22))
        + 0.5 * np.exp(-(((X["age"] - 60) / 6) ** 2)) * (1 - X["male"]) * (X["marker"] > 0.7)
        + 0.3 * np.tanh(2 * size) * np.tanh(X["nodes"] - 1) * (2 * X["treated"] - 1)
    )
    return proportional(risk - 0.15, np.where(old & (X["male"] == 0), 1.4, 1.2), 7)


def _fading(X: pd.DataFrame) -> Any:
    """Proportional odds, with a bend in age."""
    risk = _smooth_risk(X) + 0.04 * ((X["age"] - 63) / 10) ** 2
    return stats.fisk(1.4, scale=5.5 * np.exp(-1.2 * risk.to_numpy() / 1.4))


def _assays(
    n_columns: int, tie: float, n_rows: int, generator: np.random.Generator
) -> pd.DataFrame:
    """Normal, each correlated at `tie` with the one before."""
    noise = generator.standard_normal((n_rows, n_columns))
    noise[:, 0] /= np.sqrt(1 - tie**2)
    values = signal.lfilter([np.sqrt(1 - tie**2)], [1, -tie], noise, axis=1)
    return pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(n_columns)])


def _modules(n_columns: int, n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    """Normal, in groups of 25 that are correlated at 0.4."""
    shared = generator.standard_normal((n_rows, -(-n_columns // 25))).repeat(25, axis=1)
    own = generator.standard_normal((n_rows, n_columns))
    values = np.sqrt(0.4) * shared[:, :n_columns] + np.sqrt(0.6) * own
    return pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(n_columns)])


def _acting(effects: list[float], apart: int, X: pd.DataFrame) -> Any:
    return proportional(X.to_numpy()[:, ::apart][:, : len(effects)] @ effects, 1.2, 5)


def wide(n_columns: int, held_back: bool) -> Source:
    """Six covariates matter; or, held back, eight in different groups."""
    if held_back:
        failure = partial(_acting, [0.55, -0.45, 0.4, -0.3, 0.3, 0.25, -0.2, 0.2], 30)
        return Source(partial(_modules, n_columns), failure, 8, 0.1)
    failure = partial(_acting, [0.5, -0.4, 0.4, 0.3, -0.3, 0.3], 10)
    return Source(partial(_assays, n_columns, 0.5), failure, 8, 0.1)


TANGLED = Source(_ward, _tangled, 10, 0.08)
SMOOTH = Source(_ward, lambda X: proportional(_smooth_risk(X), 1.2, 7), 10, 0.08)
KNOTTED = Source(_ward, _knotted, 10, 0.08)
# These two are held back.
SNARLED = Source(_ward, _snarled, 10, 0.08)
FADING = Source(_ward, _fading, 10, 0.08)
