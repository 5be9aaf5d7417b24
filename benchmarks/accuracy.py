"""Out-of-sample accuracy beside scikit-survival's forest, in five-fold cross-validation.

Both grow 100 trees with leaves of 15, and otherwise keep their defaults. We take the data as they
are; scikit-survival gets the categories one-hot encoded.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold
from sksurv import datasets
from sksurv.ensemble import RandomSurvivalForest
from sksurv.metrics import concordance_index_censored, integrated_brier_score

from survband_core import PairedSurvivalForest
from survband_core.cohort import split_outcomes


def cohorts() -> Iterator[tuple[str, pd.DataFrame, np.ndarray]]:
    for name, load in [("GBSG2", datasets.load_gbsg2), ("WHAS500", datasets.load_whas500)]:
        X, y = load()
        yield name, X, y
    X, y = datasets.load_flchain()
    yield "FLCHAIN", X.drop(columns="chapter"), y  # the cause of death gives the outcome away


def scores(
    forest: Any, X: pd.DataFrame, y: np.ndarray, train: np.ndarray, test: np.ndarray
) -> tuple[float, float]:
    event, time = split_outcomes(y)
    times = np.quantile(time[event], np.linspace(0.1, 0.9, 30))
    forest.fit(X.iloc[train], y[train])
    survival = [curve(times) for curve in forest.predict_survival_function(X.iloc[test])]
    risk = forest.predict(X.iloc[test])
    # The whole cohort gives the censoring weights, which both forests share.
    brier = integrated_brier_score(y, y[test], survival, times)
    return concordance_index_censored(event[test], time[test], risk)[0], brier


def main() -> None:
    for name, X, y in cohorts():
        folds = StratifiedKFold(5, shuffle=True, random_state=0).split(X, split_outcomes(y)[0])
        ours = PairedSurvivalForest(50, min_samples_leaf=15)
        theirs = RandomSurvivalForest(100, min_samples_leaf=15, random_state=0, n_jobs=-1)
        encoded = pd.get_dummies(X, drop_first=True, dtype=float)
        table = np.array(
            [[scores(ours, X, y, *fold), scores(theirs, encoded, y, *fold)] for fold in folds]
        )
        for measure, (own, other) in zip(["concordance", "Brier"], table.T, strict=True):
            gap = own - other
            print(
                f"{name:8} {measure:12} ours {own.mean():.4f}  scikit-survival {other.mean():.4f}  "
                f"difference {gap.mean():+.4f} ± {gap.std(ddof=1) / np.sqrt(len(gap)):.4f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
