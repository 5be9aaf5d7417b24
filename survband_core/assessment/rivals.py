"""What the forest is measured against: a Cox model, and no covariates at all.

Both are cross-validated, so that they too predict only for subjects whom they have not seen.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.nonparametric import kaplan_meier_estimator

FOLDS = 5
MOST_COX_COLUMNS = 150
# On standardised columns: slight, but it keeps collinear or separating ones finite.
_RIDGE = 1.0
_ITERATIONS = 50


@dataclass(frozen=True, eq=False)
class CrossValidated:
    """A subject's survival is their fold's baseline curve to the power exp(risk)."""

    risk: np.ndarray
    fold: np.ndarray
    baselines: tuple[tuple[np.ndarray, np.ndarray], ...]  # times and survival

    def survival(self, times: np.ndarray) -> np.ndarray:
        # A curve starts at one, and stays level after its fold's last time.
        curves = np.array(
            [
                np.append(1.0, values)[np.searchsorted(steps, times, side="right")]
                for steps, values in self.baselines
            ]
        )
        return curves[self.fold] ** np.exp(np.clip(self.risk, -500, 500))[:, None]


def deal_folds(y: np.ndarray, seed: int) -> np.ndarray:
    """Each subject's fold, with the events shared evenly."""
    event = y["event"]
    strata = event if np.sum(~event) >= FOLDS else np.ones(len(y), bool)
    fold = np.empty(len(y), int)
    splitter = StratifiedKFold(FOLDS, shuffle=True, random_state=seed % 2**32)
    for number, (_, test) in enumerate(splitter.split(fold, strata)):
        fold[test] = number
    return fold


def without_covariates(y: np.ndarray, fold: np.ndarray) -> CrossValidated:
    rest = (y[fold != number] for number in range(FOLDS))
    curves = tuple(kaplan_meier_estimator(part["event"], part["time"]) for part in rest)
    return CrossValidated(np.zeros(len(y)), fold, curves)


def cox_model(
    values: np.ndarray,
    n_levels: np.ndarray,
    y: np.ndarray,
    fold: np.ndarray,
    fold_done: Callable[[], object],
) -> CrossValidated | str:
    """The predictions, or the reason why there are none. `values` are encoded covariates."""
    n_columns = int(np.maximum(n_levels, 1).sum())
    if n_columns > MOST_COX_COLUMNS:
        return f"the covariates make {n_columns:,} columns, and it is tried on {MOST_COX_COLUMNS}"
    risk, baselines = np.empty(len(y)), []
    for number in range(FOLDS):
        test = fold == number
        fill = SimpleImputer(strategy="median", add_indicator=True, keep_empty_features=True)
        spread = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
        prepare = make_pipeline(
            make_column_transformer((fill, n_levels == 0), (spread, n_levels > 0)),
            StandardScaler(),
        )
        cox = CoxPHSurvivalAnalysis(alpha=_RIDGE, n_iter=_ITERATIONS)
        try:
            with np.errstate(over="raise", invalid="raise"):
                cox.fit(prepare.fit_transform(values[~test]), y[~test])
                risk[test] = cox.predict(prepare.transform(values[test]))
        except (ValueError, ArithmeticError):
            return "its fit failed, which extreme values or very few events can cause"
        baselines.append((cox.baseline_survival_.x, cox.baseline_survival_.y))
        fold_done()
    return CrossValidated(risk, fold, tuple(baselines))
