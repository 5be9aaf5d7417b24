"""The guided forest's accuracy beside the published forest's, in five-fold cross-validation.

Both keep their defaults, except that the published forest has 300 pairs: its 10,000 are for the
band, and a point prediction needs far fewer. They share folds, times and censoring weights. The
Brier score is integrated from the first to the ninth decile of the event times.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold
from sksurv.metrics import concordance_index_censored, integrated_brier_score

from benchmarks.public_cohorts import COHORTS
from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.cohort import split_outcomes


def scores(
    forest: GuidedSurvivalForest | PairedSurvivalForest, X: pd.DataFrame, y: np.ndarray, seed: int
) -> tuple[float, float]:
    """The Brier score of all the held-out curves together, and the folds' mean concordance."""
    event, time = split_outcomes(y)
    times = np.unique(np.quantile(time[event], np.linspace(0.1, 0.9, 30)))
    survival, concordances = np.empty((len(y), len(times))), []
    for train, test in StratifiedKFold(5, shuffle=True, random_state=seed).split(X, event):
        forest.fit(X.iloc[train], y[train])
        survival[test] = [curve(times) for curve in forest.predict_survival_function(X.iloc[test])]
        risk = forest.predict(X.iloc[test])
        concordances.append(concordance_index_censored(event[test], time[test], risk)[0])
    return integrated_brier_score(y, y, survival, times), float(np.mean(concordances))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(COHORTS)}; all by default")
    parser.add_argument("--pairs", type=int, default=300, help="of the published forest")
    parser.add_argument("--seed", type=int, default=0, help="deals the folds")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in COHORTS]:
        parser.error(f"no cohort is called {', '.join(unknown)}. Choose from {', '.join(COHORTS)}.")
    # A rare level may fall wholly in one fold.
    warnings.filterwarnings("ignore", "No training subject has the level")

    print(f"The published forest has {options.pairs:,} pairs. Otherwise both keep their defaults.")
    print(f"{'':39}{'Integrated Brier score':>27}{'Concordance':>20}")
    print("Cohort           Rows Events Covariates    Guided Published  Ratio    Guided Published")
    ratios = {}
    for name in [name for name in COHORTS if name in options.names or not options.names]:
        try:
            X, y = COHORTS[name]()
        except FileNotFoundError as error:
            print(f"{name:14} skipped: {error.filename} is absent")
            continue
        guided = scores(GuidedSurvivalForest(), X, y, options.seed)
        published = scores(PairedSurvivalForest(options.pairs), X, y, options.seed)
        ratios[name] = guided[0] / published[0]
        print(
            f"{name:14}{len(y):7,}{split_outcomes(y)[0].sum():7,}{X.shape[1]:11}{guided[0]:10.4f}"
            f"{published[0]:10.4f}{ratios[name]:7.3f}{guided[1]:10.3f}{published[1]:10.3f}",
            flush=True,
        )
    if ratios:
        mean, worst = np.mean(list(ratios.values())), max(ratios, key=ratios.__getitem__)
        print(f"Mean ratio of {len(ratios)}: {mean:.3f} (target: at most 1)")
        print(f"Worst: {worst}, {ratios[worst]:.3f} (target: at most 1.03)")


if __name__ == "__main__":
    main()
