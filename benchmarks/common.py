"""What the engine's benchmarks share."""

import os
import platform
import signal
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from joblib import cpu_count

from survband_core import PairedSurvivalForest
from survband_core.forest import cpu
from survband_core.simulation import N_TARGETS, SCENARIOS

TARGETS = SCENARIOS["3"].subjects().to_numpy()[:N_TARGETS]


def paper_data(n_rows: int = 1000, n_covariates: int = 6) -> tuple[np.ndarray, np.ndarray]:
    """The paper's scenario 3. Covariates beyond its six are noise."""
    generator = np.random.default_rng(0)
    X, y, _ = SCENARIOS["3"].draw(n_rows, generator)
    return np.hstack([X, generator.random((n_rows, n_covariates - 6))]), y


def paper_forest(n_pairs: int, n_jobs: int) -> PairedSurvivalForest:
    return PairedSurvivalForest(n_pairs, min_samples_leaf=15, max_features=3, n_jobs=n_jobs)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(measures: Mapping[str, Callable[[], float]], rounds: int = 5) -> dict[str, float]:
    """Takes the measures in turn, so that a change in the machine's speed meets them all."""
    table = [[measure() for measure in measures.values()] for _ in range(rounds)]
    return dict(zip(measures, np.median(table, axis=0), strict=True))


def time_to_stop(work: Callable[[], object], delay: float) -> float:
    """From when Ctrl-C is due, as compiled code that holds the GIL would delay the signal too."""
    # A shell starts its background jobs deaf to it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    due = time.perf_counter() + delay
    with suppress(KeyboardInterrupt):
        threading.Timer(delay, signal.raise_signal, [signal.SIGINT]).start()
        while True:
            work()
    return time.perf_counter() - due


def megabytes(field: str) -> float:
    return 1000 * process_gigabytes(os.getpid(), field)


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.processor()}, {cpu_count()} cores, "
        f"{'AVX2' if cpu.has_avx2() else 'baseline'} kernel, Python {platform.python_version()}"
    )


def process_gigabytes(pid: int, measure: str = "VmRSS") -> float:
    """Its memory now, or with "VmHWM" at its peak. Linux only."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{measure}:")[2].split()[0]) * 1024 / 1e9
