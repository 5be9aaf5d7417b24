"""Time the guided forest at its defaults on two threads, beside its targets (Linux).

A job is a fit and one band, for a subject who is left out of the fit. Simulated cohorts are the
paper's scenario 3, and their further covariates are noise.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import (
    describe_machine,
    medians,
    megabytes,
    paper_data,
    seconds,
    time_to_stop,
)
from benchmarks.public_cohorts import COHORTS
from survband_core import GuidedSurvivalForest
from survband_core.cohort import outcome_array
from survband_core.simulation.populations.demanding import TANGLED
from survband_core.threads import Progress

LARGE, HUGE, LISTED = 25_000, 100_000, 1000
WIDE_ROWS, WIDE = 200, 20_000


def report(name: str, value: float, unit: str, most: float = np.inf) -> None:
    verdict = f"target at most {most:g}: {'met' if value <= most else 'MISSED'}" * (most < np.inf)
    print(f"{name:66}{value:9.2f} {unit:6}{verdict}".rstrip(), flush=True)


def median(work: Callable[[], object], rounds: int) -> float:
    return float(np.median([seconds(work) for _ in range(rounds)]))


def simulated(n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    return paper_data(n_rows + 1, 20)


def job(X: Any, y: np.ndarray, progress: Progress | None = None) -> None:
    forest = GuidedSurvivalForest(n_jobs=2).fit(X[1:], y[1:], progress=progress)
    forest.predict_band(X[:1], progress=progress)


def real_cohorts() -> None:
    report("GBSG2, median of 5", median(partial(job, *COHORTS["gbsg2"]()), 5), "s", 0.5)
    try:
        X, y = COHORTS["seer"]()
    except FileNotFoundError as error:
        print(f"SEER skipped: {error.filename} is absent")
        return
    report("SEER, median of 5", median(partial(job, X, y), 5), "s", 1.5)
    forest = GuidedSurvivalForest(n_jobs=2).fit(X, y)
    band = forest.predict_band
    report("  making its formula, median of 5", median(forest.to_formula, 5), "s")
    # Shuffling each column on its own makes patients whom the forest has not seen.
    generator = np.random.default_rng(0)
    new = X.apply(lambda column: column.sample(frac=1, random_state=generator).set_axis(X.index))
    each = [seconds(partial(band, new[i : i + 1])) for i in range(21)]
    report("  one more patient, median of 21", 1000 * float(np.median(each)), "ms", 30)
    listed = seconds(partial(band, new[-LISTED:])) / LISTED
    report(f"  each patient in a list of {LISTED:,}, once", 1000 * listed, "ms")


def large_cohort() -> None:
    small = median(partial(job, *simulated(LARGE // 10)), 5)
    report(f"{LARGE // 10:,} × 20, median of 5", small, "s")
    work = partial(job, *simulated(LARGE))
    taken = median(work, 3)
    report(f"{LARGE:,} × 20, median of 3", taken, "s", 6)
    report("  against a tenth of the rows", taken / small, "times", 15)
    slowest = max(time_to_stop(work, share * taken) for share in (0.1, 0.3, 0.6, 0.9))
    report("  from Ctrl-C to the end of the job, slowest of 4", slowest, "s")


def watched_job(tangled: bool) -> list[float]:
    """The job's time, its longest wait for a call of `progress`, one more band's time, that of
    scoring a list, and the process's peak in MB."""
    job(*simulated(200))  # as in the other timings, nothing is left to load
    X, y = simulated(HUGE + LISTED)
    if tangled:
        X, y, _ = TANGLED.draw(len(y), np.random.default_rng(0))
    moments = [time.perf_counter()]

    def progress(*_: int) -> None:
        moments.append(time.perf_counter())

    forest = GuidedSurvivalForest(n_jobs=2).fit(X[LISTED:], y[LISTED:], progress=progress)
    forest.predict_band(X[:1], progress=progress)
    progress()
    more = np.median([seconds(partial(forest.predict_band, X[i : i + 1])) for i in range(1, 8)])
    scoring = median(partial(forest.score, X[:LISTED], y[:LISTED]), 3)
    return [moments[-1] - moments[0], np.diff(moments).max(), more, scoring, megabytes("VmHWM")]


def huge_cohort() -> None:
    report(
        f"{HUGE // 10:,} × 20, median of 3", median(partial(job, *simulated(HUGE // 10)), 3), "s"
    )
    for tangled, name in [(False, "× 20"), (True, "× 7, tangled")]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            taken, silence, more, scoring, peak = process.submit(watched_job, tangled).result()
        report(f"{HUGE:,} {name}, once, in a process of its own", taken, "s", 10)
        report("  one more band, median of 7", more, "s", 0.15)
        report(f"  scoring {LISTED:,} patients, median of 3", scoring, "s", 2.5)
        report("  peak memory, with the imports", peak / 1000, "GB", 2)
        report("  longest wait for a chance to cancel through progress", silence, "s")


def wide_cohort() -> None:
    (X, y), forest = paper_data(WIDE_ROWS + 4, WIDE), GuidedSurvivalForest(n_jobs=2)
    taken = seconds(lambda: forest.fit(X[4:], y[4:]).predict_band(X[:1]))
    report(f"{WIDE_ROWS} × {WIDE:,}, once", taken, "s")
    more = np.median([seconds(partial(forest.predict_band, X[i : i + 1])) for i in (1, 2, 3)])
    report("  one more band, median of 3", float(more), "s")


def many_causes() -> None:
    """One patient's bands for every cause, once the forest is fitted."""
    (X, y), generator, taken = simulated(LARGE // 5), np.random.default_rng(1), {}

    def all_bands(forest: GuidedSurvivalForest, row: int) -> None:
        for cause in forest.causes_:
            forest.predict_incidence(X[row : row + 1], cause)

    for n_causes in (5, 20):
        codes = y["event"] * generator.integers(1, n_causes + 1, len(y))
        forest = GuidedSurvivalForest(n_jobs=2).fit(X[5:], outcome_array(codes, y["time"])[5:])
        taken[n_causes] = float(
            np.median([seconds(partial(all_bands, forest, i)) for i in range(5)])
        )
        report(
            f"{LARGE // 5:,} × 20, bands for {n_causes} causes, median of 5", taken[n_causes], "s"
        )
    report("  20 against 5", taken[20] / taken[5], "times")


def causes_and_entry() -> None:
    """In processor time on one thread, taken in turn, so that other work disturbs it little.
    The same events are dealt among the causes at random."""
    for n_rows, rounds in [(LARGE // 10, 5), (LARGE, 3)]:
        (X, y), generator = simulated(n_rows), np.random.default_rng(1)
        jobs, most = {"plain": partial(outcomes_job, X, y)}, {"delayed entry": 1.5}
        for n_causes in (2, 4):
            codes = y["event"] * generator.integers(1, n_causes + 1, len(y))
            for n_bands, bands in [(1, "one band"), (n_causes, "a band for each")]:
                name = f"{n_causes} causes and {bands}"
                jobs[name] = partial(outcomes_job, X, outcome_array(codes, y["time"]), n_bands)
                most[name] = n_causes
        entry = y["time"] * np.maximum(generator.uniform(-0.2, 1, len(y)), 0)
        jobs["delayed entry"] = partial(outcomes_job, X, y, entry=entry[1:])
        taken = medians(jobs, rounds)
        report(f"{n_rows:,} × 20 on one thread, median of {rounds}", taken["plain"], "s")
        for name, limit in most.items():
            report(f"  with {name}", taken[name] / taken["plain"], "times", limit)


def outcomes_job(
    X: np.ndarray, y: np.ndarray, n_bands: int = 1, entry: np.ndarray | None = None
) -> float:
    began = time.process_time()
    forest = GuidedSurvivalForest(n_jobs=1).fit(X[1:], y[1:], entry=entry)
    for cause in forest.causes_[:n_bands]:
        forest.predict_incidence(X[:1], cause)
    return time.process_time() - began


def main() -> None:
    every = (real_cohorts, large_cohort, huge_cohort, wide_cohort, many_causes, causes_and_entry)
    parts = {own.__name__: own for own in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    print(describe_machine())
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
