"""Populations whose true curves are known: the paper's four, and two on real covariates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from survband_core.cohort import load_sample
from survband_core.simulation.populations.patients import Question
from survband_core.simulation.populations.population import Law, Population, Source

N_TARGETS = 3
# The subjects whose bands are studied: three targets, then a twin of the middle one, who differs
# only in covariates that do not matter.
TWIN = N_TARGETS
COMPARISONS = {"different": (0, 2), "same": (1, TWIN)}
_PAPER_COLUMNS = [f"x{j}" for j in range(1, 7)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario(Source):
    """A population with its own patients, who are the same in every repeat."""

    subjects: Callable[[], pd.DataFrame]

    def ask(self, population: Population, generator: np.random.Generator) -> list[Question]:
        return [Question(self.subjects(), tuple(COMPARISONS.values()), ("cumulative_hazard",))]

    def true_hazard(self, times: np.ndarray) -> np.ndarray:
        """−log S(t), one row for each of `subjects`."""
        return self.truth(self.subjects(), times)


def _uniform(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(generator.random((n_rows, 6)), columns=_PAPER_COLUMNS)


def _paper_subjects() -> pd.DataFrame:
    targets = [[x, 0.5, 0.5, 0.5, 0.5, 0.5] for x in (0.25, 0.5, 0.75)]
    return pd.DataFrame([*targets, [0.5, 0.25, 0.75, 0.25, 0.75, 0.25]], columns=_PAPER_COLUMNS)


def _paper(failure: Callable[[np.ndarray], Any], follow_up: float, rate: float) -> Scenario:
    return Scenario(
        _uniform, lambda X: failure(X["x1"].to_numpy()), follow_up, rate, subjects=_paper_subjects
    )


@cache
def _sample_rows(name: str) -> pd.DataFrame:
    return load_sample(name).X


def _on_sample(
    name: str,
    failure: Law,
    twin_differs: dict[str, object],
    **details: Any,
) -> Scenario:
    """Rows are drawn with replacement from a sample's. The targets are its rows at the quartiles
    of risk, the highest risk first."""

    def covariates(n_rows: int, generator: np.random.Generator) -> pd.DataFrame:
        rows = _sample_rows(name)
        return rows.iloc[generator.integers(len(rows), size=n_rows)].reset_index(drop=True)

    def subjects() -> pd.DataFrame:
        rows = _sample_rows(name)
        by_risk = np.argsort(failure(rows).median().round(9), kind="stable")
        chosen = rows.iloc[by_risk[len(rows) * np.array([1, 2, 3, 2]) // 4]].reset_index(drop=True)
        for column, value in twin_differs.items():
            chosen.loc[TWIN, column] = value
        return chosen

    return Scenario(covariates, failure, subjects=subjects, whole_times=True, **details)


def _veteran_days(X: pd.DataFrame) -> Any:
    # Proportional hazards, with effects of about the size seen in the trial.
    cell = {"squamous": 0.0, "large cell": 0.4, "small cell": 0.8, "adenocarcinoma": 1.1}
    risk = X["Cell type"].map(cell).to_numpy(float) - 0.03 * (X["Karnofsky score"].to_numpy() - 60)
    return stats.weibull_min(1.1, scale=200 * np.exp(-risk / 1.1))


def _gbsg2_months(X: pd.DataFrame) -> Any:
    # Log-normal times, so hazards are not proportional.
    log_median = (
        4.4
        - 0.45 * np.log(X["Positive nodes"])
        + 0.12 * np.log1p(X["Progesterone receptor (fmol)"])
        - 0.15 * X["Tumour grade"].cat.codes
        + 0.3 * (X["Hormone therapy"] == "yes")
    )
    return stats.lognorm(1.0, scale=np.exp(log_median.to_numpy(float) - 0.2))


SCENARIOS = {
    "1": _paper(lambda x: stats.gamma(2 * x), 2.5, 0.25),
    "2": _paper(lambda x: stats.lognorm(x, scale=np.e), 7.5, 0.1),
    "3": _paper(lambda x: stats.lognorm(1.0, scale=np.exp(x - 0.5)), 7.5, 0.1),
    "4": _paper(lambda x: stats.weibull_min(5 * x), 2.0, 0.25),
    "veteran": _on_sample(
        "veteran",
        _veteran_days,
        {"Age": 45.0, "Months from diagnosis": 20.0},
        follow_up=1000,
        censoring_rate=1 / 1500,
        gappy=("Karnofsky score", "Cell type", "Age"),
    ),
    "gbsg2": _on_sample(
        "gbsg2",
        _gbsg2_months,
        {"Age": 70.0, "Tumour size (mm)": 50.0},
        follow_up=84,
        censoring_rate=1 / 80,
        gappy=("Progesterone receptor (fmol)", "Tumour grade", "Tumour size (mm)"),
    ),
}
