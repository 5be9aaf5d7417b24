"""Runs a design: each method's repeats in a folder of their own, and one summary of them all."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from survband_core.simulation.designs import Design
from survband_core.simulation.repeat import run_repeat
from survband_core.simulation.resuming import claim, run_missing, saved_repeats, write_whole
from survband_core.simulation.summary import summarise
from survband_core.threads import Progress

Watch = Callable[[str], AbstractContextManager[Progress | None]]  # is given a method's name


def run_design(
    design: Design,
    repeats: Mapping[str, int],
    output: Path,
    n_jobs: int = -1,
    watch: Watch = lambda _: nullcontext(),
) -> dict[str, Any]:
    """Run whichever of each method's first `repeats` are not saved, and write the summary.

    A method that is not asked for joins in with the repeats that it has saved.
    """
    folder, done = output / design.name, {}
    settings = asdict(design.paper) if design.paper else {}
    claim(folder, {"design": design.name, "seed": design.seed} | settings)
    for method in design.methods:
        if method in repeats:
            run = partial(run_repeat, design, method)
            with watch(method) as progress:
                done[method] = run_missing(run, repeats[method], folder / method, n_jobs, progress)
        elif len(saved := saved_repeats(folder / method)) > 1:
            done[method] = saved
    summary = summarise(design, done)
    write_summary(output / f"{design.name}.json", summary)
    return summary


def write_summary(path: Path, summary: Mapping[str, Any]) -> None:
    """Each entry of a list gets a line of its own."""
    text = re.sub(r'(?<=[\[,])\{"', '\n{"', json.dumps(summary, separators=(",", ":"))) + "\n"
    write_whole(path, lambda file: file.write(text.encode()))
