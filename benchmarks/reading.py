"""Time and memory of reading files, and of refusing those past the limits.

    python -m benchmarks.reading

Each case runs in a fresh process whose address space is capped. Linux only.
"""

import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from survband_core import read_cohort
from survband_core.reading import file_sizes

CAP_BYTES = 4 * 2**30
COLUMNS = 50


def study(rows: int) -> pd.DataFrame:
    """An identifier, a time, a status, 37 measurements and 10 categories, with 2% gaps."""
    rng = np.random.default_rng(0)
    outcome = {
        "id": np.arange(rows) + 1001,
        "time": rng.exponential(500, rows).round(1),
        "status": rng.choice(["dead", "alive"], rows),
    }
    numbers = {f"x{j}": rng.normal(50, 20, rows).round(2) for j in range(COLUMNS - 13)}
    levels = {f"c{j}": rng.choice(["low", "medium", "high"], rows) for j in range(10)}
    covariates = pd.DataFrame(numbers | levels)
    return pd.DataFrame(outcome).join(covariates.mask(rng.random(covariates.shape) < 0.02))


def expression(rows: int, genes: int) -> pd.DataFrame:
    values = np.random.default_rng(0).normal(8, 2, (rows, genes)).round(4)
    return study(rows).iloc[:, :3].join(pd.DataFrame(values).add_prefix("GENE"))


def visits(patients: int) -> pd.DataFrame:
    """Ten visits a patient, with 15 measurements."""
    rng = np.random.default_rng(0)
    rows = study(patients).iloc[np.repeat(range(patients), 10), :6].reset_index(drop=True)
    labs = {f"lab{j}": rng.normal(50, 20, len(rows)).round(2) for j in range(15)}
    return rows.assign(day=(rows["time"] * (rows.index % 10) / 10).round(2), **labs)


def write_large(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(10 * file_sizes.MAX_FILE_BYTES)


def write_packed(path: Path) -> None:
    path.write_bytes(gzip.compress(b"1,0,5\n" * 2**22) * 80)


CASES: dict[str, Callable[[Path], object]] = {
    "CSV, 25,000 x 50": lambda path: study(25_000).to_csv(path, index=False),
    "CSV, 100,000 x 50": lambda path: study(100_000).to_csv(path, index=False),
    "CSV, 390,000 x 50": lambda path: study(390_000).to_csv(path, index=False),
    "Semicolons and decimal commas, 100,000 x 50": lambda path: study(100_000).to_csv(
        path, index=False, sep=";", decimal=","
    ),
    "Parquet, 100,000 x 50": lambda path: study(100_000).to_parquet(path),
    "Visits, 2,000 x 10": lambda path: visits(2_000).to_csv(path, index=False),
    "Visits, 20,000 x 10": lambda path: visits(20_000).to_csv(path, index=False),
    "CSV, 200 x 20,000": lambda path: expression(200, 20_000).to_csv(path, index=False),
    "A 2 GB file": write_large,
    "A gzip file that unpacks to 2 GB": write_packed,
    "20 million rows": lambda path: path.write_bytes(b"time,status,x\n" + b"1,0,5\n" * 20_000_000),
    "1 million columns": lambda path: path.write_bytes((b"1," * 1_000_000 + b"1\n") * 5),
}


def processor_seconds() -> float:
    return sum(os.times()[:4])


def measure(path: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    warnings.simplefilter("ignore")
    began, used = time.perf_counter(), processor_seconds()
    try:
        result = f"read {read_cohort(path).X.shape}"
    except ValueError as refusal:
        result = str(refusal).partition(". ")[0]
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    peak = int(status["VmHWM"].split()[0]) / 1024
    print(json.dumps([time.perf_counter() - began, processor_seconds() - used, peak, result]))


def main() -> None:
    print(f"{'':45}{'wall s':>7}{'CPU s':>7}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for title, write in CASES.items():
            write(path)
            reply = subprocess.check_output([sys.executable, "-m", "benchmarks.reading", path])
            wall, processor, peak, result = json.loads(reply)
            print(f"{title:45}{wall:7.1f}{processor:7.1f}{peak:9.0f}  {result}", flush=True)


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
