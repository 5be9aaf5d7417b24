"""Check `Band.seed_shift`, which one forest estimates, against refits under other seeds."""

from collections import defaultdict

import numpy as np

from benchmarks.common import TARGETS, paper_data
from survband_core import Band, PairedSurvivalForest, load_sample

SEEDS = 20
PAIRS = (100, 1000, 10_000)


def actual_shift(bands: list[Band]) -> float:
    shown = bands[0].times <= np.median([band.supported_until for band in bands])
    limits = np.array([[band.lower[shown], band.upper[shown]] for band in bands])
    width = limits[:, 1] - limits[:, 0]
    return float(np.sqrt(2 * limits.var(axis=0, ddof=1).mean() / np.mean(width**2)))


def main() -> None:
    veteran = load_sample("veteran")
    shown = np.isin(np.arange(len(veteran.y)), [87, 96])
    cases = {
        "veteran": (veteran.X[~shown], veteran.y[~shown], veteran.X[shown], 5),
        "scenario 3": (*paper_data(), TARGETS, 15),
    }
    for name, (X, y, subjects, leaf) in cases.items():
        runs = defaultdict(list)
        for seed in range(SEEDS):
            forest = PairedSurvivalForest(1, min_samples_leaf=leaf, random_state=seed).fit(X, y)
            for n_pairs in PAIRS:
                forest.add_pairs(n_pairs - forest.n_pairs)
                for method in ("smoothed", "projected", "pooled"):
                    runs[method, n_pairs].append(forest.predict_band(subjects, method=method))
        for (method, n_pairs), by_seed in sorted(runs.items()):
            estimated = np.mean([band.seed_shift for bands in by_seed for band in bands])
            actual = np.mean([actual_shift(list(own)) for own in zip(*by_seed, strict=True)])
            print(
                f"{name:11}{method:10} B = {n_pairs:<7,} estimated {estimated:.3f}  "
                f"actual {actual:.3f}  ratio {estimated / actual:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
