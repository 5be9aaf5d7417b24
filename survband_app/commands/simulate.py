"""``survband simulate``: the coverage study."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from tqdm import tqdm

from survband_app.commands.output import wrapped
from survband_core.capacity import MAX_PAIRS
from survband_core.checks import whole_number
from survband_core.simulation import DESIGNS, GROUPS, Design, run_design
from survband_core.threads import Progress

_MOST_REPEATS = 100_000  # their files are named by five digits
_RIVALS = ("guided", "pooled", "cox")
# What is printed of a cell, where it has them.
_KEYS = ("pairs", "method", "start", "band", "cause", "repeats")
_FIGURES = {
    "covers_expected_whole": "expected curve",
    "covers_true_whole": "true curve",
    "covers_true_supported": "true, supported",
    "coverage": "coverage",
    "width": "width",
    "negative": "negative variances",
}
_MEANS = {
    "span_width": "span width",
    "width_ratio": "width ratio",
    "one_time_coverage": "one time",
    "error": "error",
    "supported": "supported",
    "shows_benefit": "shows benefit",
    "flagged": "flagged",
}


def _names() -> str:
    """Each design once, under the smallest group that has it."""
    left, lines = dict.fromkeys(DESIGNS), dict[str, list[str]]()
    for group in sorted(GROUPS, key=lambda group: len(GROUPS[group])):
        own = [name for name in GROUPS[group] if name in left]
        parts = [name for name in lines if set(GROUPS[name]) <= set(GROUPS[group])]
        lines[group], left = [*parts, *own], {name: None for name in left if name not in own}
    named = [(group, lines[group]) for group in GROUPS] + [("in no group", list(left))] * bool(left)
    return "\n".join(wrapped(f"  {group}: {', '.join(own)}", "      ") for group, own in named)


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="measure how often the bands cover known curves",
        description=wrapped(
            "Run the coverage study. Every repeat is saved as it ends, so the same command goes on "
            "where a stopped run left off. The whole study takes hours: for a first look, try "
            "`survband simulate small-1 --repeats 20`."
        ),
        epilog=f"groups, and their designs:\n{_names()}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "designs",
        nargs="*",
        metavar="DESIGN",
        help="a design or a group, as listed below (default: paper)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("survband-study"),
        metavar="FOLDER",
        help="for the repeats, and a summary DESIGN.json (default: %(default)s)",
    )
    parser.add_argument("--repeats", type=int, help="default: the design's")
    parser.add_argument("--pairs", type=int, help="pairs of trees, B (default: the design's)")
    parser.add_argument("--seed", type=int, default=Design.seed, help="default: %(default)s")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group = parser.add_argument_group("for the guided-* designs")
    group.add_argument(
        "--methods",
        action="append",
        metavar="A,B",
        help=f"run only these, of {','.join(_RIVALS)}. The summary keeps the others' saved repeats",
    )
    group.add_argument(
        "--pooled-repeats",
        type=int,
        metavar="N",
        help="the pooled band is slow, so it gets only the first N repeats "
        "(default: 20, or 4 from 4,000 rows, and at most --repeats)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    plans = plan(args)
    n_jobs = -1 if args.jobs is None else whole_number("--jobs", args.jobs, 1)
    with _backend(args.scheduler):
        for design, repeats in plans:
            watch = partial(_progress_bar, design.name)
            summary = run_design(design, repeats, args.output, n_jobs, watch)
            print(_table(design, summary), end="\n\n", flush=True)
    return 0


def plan(args: argparse.Namespace) -> list[tuple[Design, dict[str, int]]]:
    """Each design, with the repeats of each method that is to run. All is checked before any is."""
    names = [own for name in args.designs or ["paper"] for own in GROUPS.get(name, [name])]
    designs = [_design(name, args) for name in dict.fromkeys(names)]
    chosen = [own.strip() for own in ",".join(args.methods or _RIVALS).split(",")]
    for method in chosen:
        if method not in _RIVALS:
            raise ValueError(f'There is no method "{method}". Choose from {", ".join(_RIVALS)}.')
    offered = {method for design in designs for method in design.methods}
    if (args.methods and offered.isdisjoint(chosen)) or (
        args.pooled_repeats is not None and "pooled" not in offered
    ):
        raise ValueError(
            "--methods and --pooled-repeats are for the guided-* designs. Name one, such as "
            "guided-straight-700, or leave these options out."
        )
    return [(design, _repeats(design, chosen, args)) for design in designs]


def _design(name: str, args: argparse.Namespace) -> Design:
    if name not in DESIGNS:
        raise ValueError(
            f'There is no design "{name}". Choose a group, or one of its designs:\n{_names()}'
        )
    design = replace(DESIGNS[name], seed=whole_number("--seed", args.seed, 0))
    if args.pairs is None:
        return design
    if design.paper is None:
        raise ValueError(f"{name} runs each forest at its defaults. Leave --pairs out.")
    pairs = (whole_number("--pairs", args.pairs, 1, MAX_PAIRS),)
    return replace(design, paper=replace(design.paper, pairs=pairs))


def _repeats(design: Design, chosen: Sequence[str], args: argparse.Namespace) -> dict[str, int]:
    """A design with only one method runs it, whichever are chosen."""
    planned = {}
    for method in chosen if len(design.methods) > 1 else design.methods:
        count = full = design.full_repeats(method)
        if args.repeats is not None:
            count = whole_number("--repeats", args.repeats, 2, _MOST_REPEATS)
        if method != "pooled":
            planned[method] = count
        elif args.pooled_repeats is None:
            planned[method] = min(count, full)
        else:
            planned[method] = whole_number(
                "--pooled-repeats", args.pooled_repeats, 2, _MOST_REPEATS
            )
    return planned


def _table(design: Design, summary: dict[str, Any]) -> str:
    title = "the true curve, where each band is supported;"
    if design.paper:
        title = f"{summary['repeats']:,} repeats; mean of the three targets"
    rows = [
        {key: cell[key] for key in _KEYS if key in cell}
        | {own: "{:.3f} ± {:.3f}".format(*cell[k]) for k, own in _FIGURES.items() if cell.get(k)}
        | {own: f"{cell[key][0]:.3f}" for key, own in _MEANS.items() if cell.get(key)}
        for cell in summary["cells"]
        if cell.get("target", "mean") == "mean"
    ]
    table = pd.DataFrame(rows).fillna("-")
    idle = [key for key in ("start", "cause") if key in table and table[key].nunique() == 1]
    shown = table.drop(columns=idle).to_string(index=False)
    return f"{design.name}: {title} ± Monte Carlo error\n{shown}"


@contextmanager
def _progress_bar(name: str, method: str) -> Iterator[Progress]:
    bar: tqdm | None = None

    def progress(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:  # saved repeats must not count towards the speed
            title = f"{name}, {method}"
            bar = tqdm(desc=title, total=total, initial=done, unit="repeat", file=sys.stderr)
        bar.update(done - bar.n)

    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()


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
