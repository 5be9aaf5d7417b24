"""Peak memory of a fit and three bands, each case in a process of its own (Linux)."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import describe_machine, megabytes, paper_data, seconds
from survband_core import PairedSurvivalForest

# Rows, covariates, pairs, node size.
CASES = [(1000, 6, 10_000, 15), (6000, 6, 10_000, 5), (100_000, 20, 1000, 5), (500, 5000, 500, 5)]


def measure(n_rows: int, n_covariates: int, n_pairs: int, leaf: int) -> str:
    imports = megabytes("VmRSS")
    X, y = paper_data(n_rows + 3, n_covariates)
    forest = PairedSurvivalForest(n_pairs, min_samples_leaf=leaf)
    taken = seconds(lambda: forest.fit(X[3:], y[3:]).predict_band(X[:3]))
    peak = megabytes("VmHWM")
    return (
        f"{n_rows:,} rows, {n_covariates:,} covariates, B = {n_pairs:,}, leaves of {leaf}: "
        f"{taken:.1f} s, peak {peak:.0f} MB, {peak - imports:.0f} MB above the imports"
    )


def main() -> None:
    print(describe_machine())
    for case in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(process.submit(measure, *case).result(), flush=True)


if __name__ == "__main__":
    main()
