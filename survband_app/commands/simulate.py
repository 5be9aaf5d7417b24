"""``survband simulate``: the coverage study."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from survband_app.commands import simulate_guided, simulate_outcomes
from survband_app.commands.simulate_output import MOST_REPEATS, progress_bar, write_summary
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import whole_number
from survband_core.simulation import DESIGNS, Design, run_design

_NAMES = [*DESIGNS, *simulate_guided.NAMES, *simulate_outcomes.NAMES]
_GROUPS = simulate_guided.GROUPS | simulate_outcomes.GROUPS
_CHOICES = ", ".join([*_NAMES, *_GROUPS])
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
        "designs",
        nargs="*",
        metavar="DESIGN",
        help=f"of {_CHOICES} (default: those of the paper's forest)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("survband-study"),
        metavar="FOLDER",
        help="for the repeats, and a summary DESIGN.json (default: %(default)s)",
    )
    parser.add_argument(
        "--repeats",
        type=int,
        help="default: 1,000 for paper-*, 50 for guided-*-5000, else 200",
    )
    parser.add_argument("--pairs", type=int, help="pairs of trees, B (default: the design's)")
    parser.add_argument("--seed", type=int, default=Design.seed, help="default: %(default)s")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    simulate_guided.add_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    names = expand(args.designs) or list(DESIGNS)
    plans = [_plan(name, args) for name in names]
    simulate_guided.check_options(names, args)
    n_jobs = -1 if args.jobs is None else whole_number("--jobs", args.jobs, 1)
    with _backend(args.scheduler):
        for plan in plans:
            print(plan(args.output, n_jobs), end="\n\n", flush=True)
    return 0


def expand(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(own for name in names for own in _GROUPS.get(name, [name])))


def _plan(name: str, args: argparse.Namespace) -> Callable[[Path, int], str]:
    """What runs the design, given the folder and the processes, and returns its table."""
    if name not in _NAMES:
        raise ValueError(f'There is no design "{name}". Choose from {_CHOICES}.')
    seed, repeats = whole_number("--seed", args.seed, 0), args.repeats
    if repeats is not None:
        repeats = whole_number("--repeats", repeats, 2, MOST_REPEATS)
    if name not in DESIGNS and args.pairs is not None:
        raise ValueError(f"{name} runs each forest at its defaults. Leave --pairs out.")
    if name in simulate_outcomes.NAMES:
        return partial(simulate_outcomes.run, name, seed, repeats)
    if name in simulate_guided.NAMES:
        return partial(simulate_guided.run, name, seed, simulate_guided.counts(name, repeats, args))
    design, full_repeats = DESIGNS[name]
    design = replace(design, seed=seed)
    if args.pairs is not None:
        design = replace(design, pairs=(whole_number("--pairs", args.pairs, 1, MAX_PAIRS),))
    return partial(_run_design, name, design, repeats or full_repeats)


def _run_design(name: str, design: Design, repeats: int, output: Path, n_jobs: int) -> str:
    with progress_bar(name) as progress:
        summary = run_design(design, repeats, output / name, n_jobs, progress)
    write_summary(output / f"{name}.json", summary, "pairs")
    title = f"{name}: {repeats:,} repeats; mean of the three targets ± Monte Carlo error"
    return f"{title}\n{_table(summary)}"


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
        from joblib._dask import DaskDistributedBackend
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

    class AlwaysThere(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            # joblib does the work itself when a backend has room for just one job.
            return max(2, super().effective_n_jobs(n_jobs))

    with client, joblib.parallel_config(backend=AlwaysThere()):
        yield
