"""Runs each method's repeats on a population, in a folder of its own, and summarises them all."""

from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from survband_core.simulation.resuming import claim, load_parts, repeat_path, run_missing
from survband_core.simulation.truth.populations import POPULATIONS
from survband_core.simulation.truth.repeat import RIVALS, Bands, Repeat, run_repeat
from survband_core.simulation.truth.summary import summarise
from survband_core.threads import Progress


def full_repeats(name: str, method: str) -> int:
    """The pooled band takes seconds a repeat, so it gets only the first few."""
    n_rows = POPULATIONS[name].n_rows
    if method == "pooled":
        return 4 if n_rows >= 4000 else 20
    return 50 if n_rows >= 5000 else 200


def run_method(
    name: str,
    method: str,
    seed: int,
    repeats: int,
    folder: Path,
    n_jobs: int = -1,
    progress: Progress | None = None,
) -> list[Repeat]:
    """The method's first `repeats`, running whichever the population's `folder` lacks."""
    claim(folder, {"population": name, "seed": seed})
    run = partial(run_repeat, name, method, seed)
    return run_missing(run, repeats, folder / method, Bands, n_jobs, progress)


def summarise_with_saved(
    name: str, seed: int, ran: dict[str, list[Repeat]], folder: Path
) -> dict[str, Any]:
    """A method that was not run this time joins in with the repeats that it has saved."""
    repeats = {method: ran.get(method) or _saved(folder / method) for method in RIVALS}
    return summarise(name, seed, {method: own for method, own in repeats.items() if len(own) > 1})


def _saved(folder: Path) -> list[Repeat]:
    """Up to the first that is absent, for methods are compared repeat by repeat."""
    numbers = count()
    return list(iter(lambda: load_parts(repeat_path(folder, next(numbers)), Bands), None))
