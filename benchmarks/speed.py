"""Time the jobs that users wait for. Each figure is a median of five."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.common import (
    TARGETS,
    describe_machine,
    medians,
    paper_data,
    paper_forest,
    seconds,
    time_to_stop,
)
from survband_core import PairedSurvivalForest, load_sample

X, Y = paper_data()


def timings(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    results = medians({name: partial(seconds, job) for name, job in jobs.items()})
    for name, taken in results.items():
        print(f"{name:56}{taken:7.3f} s")
    return results


def whole_jobs() -> None:
    cohort = load_sample("veteran")
    shown = np.isin(np.arange(len(cohort.y)), [87, 96])
    timings(
        {
            "The two veterans: fit and bands, B = 10,000": lambda: (
                PairedSurvivalForest()
                .fit(cohort.X[~shown], cohort.y[~shown])
                .predict_band(cohort.X[shown])
            ),
            "The paper's setting: fit and three bands, B = 10,000": lambda: (
                paper_forest(10_000, 2).fit(X, Y).predict_band(TARGETS)
            ),
        }
    )


def one_more_band() -> None:
    band = partial(paper_forest(10_000, 2).fit(X, Y).predict_band, TARGETS[1])
    for label, times in [("default grid", None), ("500 times", np.arange(500) * 7.5 / 500)]:
        jobs: dict[str, Callable[[], object]] = {
            f"One more band, {method}, {label}": partial(band, times, method=method)
            for method in ("smoothed", "pooled")
        }
        smoothed, pooled = timings(jobs).values()
        print(f"  pooled costs {pooled / smoothed:.2f} times smoothed")


def scaling() -> None:
    large = paper_data(10_000)
    one, two, ten_times = timings(
        {
            "10,000 trees on one thread": lambda: paper_forest(5000, 1).fit(X, Y),
            "10,000 trees on two threads": lambda: paper_forest(5000, 2).fit(X, Y),
            "500 trees on ten times the rows, one thread": lambda: paper_forest(250, 1).fit(*large),
        }
    ).values()
    print(f"  two threads are {one / two:.2f} times one")
    print(f"  ten times the rows take {20 * ten_times / one:.1f} times as long a tree")


def main() -> None:
    print(describe_machine())
    whole_jobs()
    one_more_band()
    scaling()
    fits = [partial(PairedSurvivalForest().fit, *paper_data(5000, width)) for width in (6, 1000)]
    slowest = max(time_to_stop(fit, 1) for fit in fits * 2)
    print(f"{'From Ctrl-C to the end of a fit, slowest of four':56}{slowest:7.3f} s")


if __name__ == "__main__":
    main()
