"""``survband simulate``: the coverage study."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from tqdm import tqdm

from survband_core.capacity import MAX_PAIRS
from survband_core.checks import whole_number
from survband_core.simulation import DESIGNS, Design, run_design, write_whole

_COLUMNS = {
    "covers_expected_whole": "expected curve",
    "covers_true_whole": "true curve",
    "covers_true_supported": "true, supported",
    "width": "width",
    "negative": "negative variances",
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="measure how often the bands cover known curves",
        description="Runs the coverage study. Every repeat is saved as it ends, so the same "
        "command goes on where a stopped run left off. The whole study takes hours: for a first "
        "look, try `survband simulate small-1 --repeats 20`.",
    )
    parser.add_argument(
        "designs", nargs="*", metavar="DESIGN", help=f"of {', '.join(DESIGNS)} (default: all)"
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("survband-study"),
        metavar="FOLDER",
        help="for the repeats, and a summary DESIGN.json (default: %(default)s)",
    )
    parser.add_argument("--repeats", type=int, help="default: 1,000 for paper-*, else 200")
    parser.add_argument("--pairs", type=int, help="pairs of trees, B (default: the design's)")
    parser.add_argument("--seed", type=int, default=Design.seed, help="default: %(default)s")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    plans = {name: _plan(name, args) for name in args.designs or DESIGNS}
    n_jobs = -1 if args.jobs is None else whole_number("--jobs", args.jobs, 1)
    with _backend(args.scheduler):
        for name, (design, repeats) in plans.items():
            summary = _run_one(name, design, repeats, args.output, n_jobs)
            print(f"{name}: {repeats:,} repeats; mean of the three targets ± Monte Carlo error")
            print(_table(summary), end="\n\n", flush=True)
    return 0


def _plan(name: str, args: argparse.Namespace) -> tuple[Design, int]:
    if name not in DESIGNS:
        raise ValueError(f'There is no design "{name}". Choose from {", ".join(DESIGNS)}.')
    design, repeats = DESIGNS[name]
    design = replace(design, seed=whole_number("--seed", args.seed, 0))
    if args.pairs is not None:
        design = replace(design, pairs=(whole_number("--pairs", args.pairs, 1, MAX_PAIRS),))
    if args.repeats is not None:
        repeats = whole_number("--repeats", args.repeats, 2, 100_000)
    return design, repeats


def _run_one(name: str, design: Design, repeats: int, output: Path, n_jobs: int) -> dict[str, Any]:
    bar: tqdm | None = None

    def progress(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:  # saved repeats must not count towards the speed
            bar = tqdm(desc=name, total=total, initial=done, unit="repeat", file=sys.stderr)
        bar.update(done - bar.n)

    try:
        summary = run_design(design, repeats, output / name, n_jobs, progress)
    finally:
        if bar is not None:
            bar.close()
    text = json.dumps(summary, separators=(",", ":")).replace('{"pairs"', '\n{"pairs"') + "\n"
    write_whole(output / f"{name}.json", lambda file: file.write(text.encode()))
    return summary


def _table(summary: dict[str, Any]) -> str:
    rows = [
        {"pairs": cell["pairs"], "method": cell["method"]}
        | {title: "{:.3f} ± {:.3f}".format(*cell[key]) for key, title in _COLUMNS.items()}
        for cell in summary["cells"]
        if cell["target"] == "mean"
    ]
    return pd.DataFrame(rows).to_string(index=False)


@contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise ValueError(
            f'No Dask scheduler answers at "{scheduler}". Check that it is running, and give the '
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield
