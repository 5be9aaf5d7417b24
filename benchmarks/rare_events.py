"""How often the paper's forest's bands hold the true curve, with and without `sparse_leaves`."""

import warnings

import numpy as np
import pandas as pd

from survband_core import PairedSurvivalForest
from survband_core.cohort import outcome_array

REPEATS, PAIRS = 16, 1000
EFFECTS, TIMES = np.array([0.6, -0.5, 0.3, 0]), np.linspace(0.1, 1, 19)
# Rows, the baseline hazard, and the node size. Follow-up ends just after time 1.
SETTINGS = [
    *((400, rate, 5) for rate in (0.015, 0.05, 0.15, 0.4)),
    *((1200, rate, 5) for rate in (0.01, 0.04, 0.12)),
    (1200, 0.04, 30),
]
SEED = 7  # the flag's thresholds were chosen on other cohorts and patients


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    rows = []
    for number, (n, rate, leaf) in enumerate(SETTINGS):
        for repeat in range(REPEATS):
            rng = np.random.default_rng([SEED, number, repeat])
            X, patients = rng.normal(size=(n, 4)), rng.normal(size=(10, 4))
            failure = rng.exponential(np.exp(-X @ EFFECTS) / rate)
            end = np.minimum(rng.uniform(0, 4, n), 1.01)
            forest = PairedSurvivalForest(PAIRS, min_samples_leaf=leaf, random_state=repeat)
            forest.fit(X, outcome_array(failure < end, np.minimum(failure, end)))
            truths = rate * np.outer(np.exp(patients @ EFFECTS), TIMES)
            for method in ("smoothed", "pooled"):
                bands = forest.predict_band(patients, TIMES, method=method)
                for band, truth in zip(bands, truths, strict=True):
                    holds = (band.lower <= truth) & (truth <= band.upper)
                    shown = band.times <= band.supported_until
                    rows.append((method, "sparse_leaves" in band.flags, holds[shown].all()))
    table = pd.DataFrame(rows, columns=["method", "flagged", "holds"])
    print(table.groupby(["method", "flagged"])["holds"].agg(["mean", "size"]).round(2))


if __name__ == "__main__":
    main()
