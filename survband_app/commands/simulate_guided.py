"""The ``guided-*`` designs of ``survband simulate``: rival bands against the true curve."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from survband_app.commands.simulate_output import MOST_REPEATS, progress_bar, write_summary
from survband_core.checks import whole_number
from survband_core.simulation import (
    POPULATIONS,
    RIVALS,
    full_repeats,
    run_method,
    summarise_with_saved,
)

NAMES = {f"guided-{population}": population for population in POPULATIONS}
GROUPS = {
    group: [name for name, own in NAMES.items() if POPULATIONS[own].held_back == held_back]
    for group, held_back in [("guided-development", False), ("guided-held-back", True)]
}
_PARTS = {"curves": "curve", "survival": "S(a) − S(b)", "cumulative_hazard": "H(a) − H(b)"}
_FLAGS = {
    "flagged": "of all",
    "misses_flagged": "of the misses",
    "holds_flagged": "of those that held",
}


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for the guided-* designs")
    group.add_argument(
        "--methods",
        action="append",
        metavar="A,B",
        help=f"run only these, of {','.join(RIVALS)}. The summary keeps the others' saved repeats",
    )
    group.add_argument(
        "--pooled-repeats",
        type=int,
        metavar="N",
        help="the pooled band is slow, so it gets only the first N repeats "
        "(default: 20, or 4 from 4,000 rows, and at most --repeats)",
    )


def check_options(names: Sequence[str], args: argparse.Namespace) -> None:
    """An option that would be ignored is refused."""
    given = args.methods is not None or args.pooled_repeats is not None
    if given and NAMES.keys().isdisjoint(names):
        raise ValueError(
            "--methods and --pooled-repeats are for the guided-* designs. Name one, such as "
            "guided-straight-700, or leave these options out."
        )


def counts(name: str, repeats: int | None, args: argparse.Namespace) -> dict[str, int]:
    """How many repeats each method that is to run should have."""
    methods = [own.strip() for own in ",".join(args.methods or RIVALS).split(",")]
    planned = {}
    for method in methods:
        if method not in RIVALS:
            raise ValueError(f'There is no method "{method}". Choose from {", ".join(RIVALS)}.')
        full = full_repeats(NAMES[name], method)
        if method != "pooled":
            planned[method] = repeats or full
        elif args.pooled_repeats is None:
            planned[method] = min(repeats or full, full)
        else:
            planned[method] = whole_number("--pooled-repeats", args.pooled_repeats, 2, MOST_REPEATS)
    return planned


def run(name: str, seed: int, planned: dict[str, int], output: Path, n_jobs: int) -> str:
    population, folder, ran = NAMES[name], output / name, {}
    for method, repeats in planned.items():
        with progress_bar(f"{name}, {method}") as progress:
            ran[method] = run_method(population, method, seed, repeats, folder, n_jobs, progress)
    summary = summarise_with_saved(population, seed, ran, folder)
    write_summary(output / f"{name}.json", summary, "method")
    cells = summary["cells"]
    return "\n".join(
        [
            f"{name}: the true curve, where each band is supported; ± Monte Carlo error",
            pd.DataFrame(map(_row, cells)).to_string(index=False),
            *_notes(cells),
        ]
    )


def _row(cell: dict[str, Any]) -> dict[str, object]:
    everyone = cell["all"]
    return {
        "method": cell["method"],
        "band": _PARTS[cell["part"]],
        "repeats": cell["repeats"],
        "coverage": _figure(everyone["coverage"]),
        "random": f"{cell['random']['coverage'][0]:.3f}",
        "edges": f"{cell['edge']['coverage'][0]:.3f}",
        "worst": f"{cell['each_coverage'][cell['worst']][0]:.2f} (#{cell['worst']})",
        "width": f"{everyone['width'][0]:.3f}",
        "width/pooled": _figure(everyone.get("width_ratio")),
        "support/pooled": _figure(everyone.get("support_ratio")),
    }


def _notes(cells: list[dict[str, Any]]) -> list[str]:
    notes = []
    for cell in cells:
        own, method = cell["all"], cell["method"]
        if cell["part"] == "curves" and own["flagged"][0]:
            shares = ", ".join(f"{_figure(own[key])} {words}" for key, words in _FLAGS.items())
            unflagged = _figure(own["coverage_unflagged"])
            notes.append(f"Flagged {method} curves: {shares}. The unflagged cover {unflagged}.")
    if any(cell["shared_repeats"] for cell in cells):
        notes.append("Ratios use the repeats that the pooled band has, and widths there its times.")
    return notes


def _figure(measure: Sequence[float] | None) -> str:
    return "{:.3f} ± {:.3f}".format(*measure) if measure else "-"
