"""Runs the repeats of one of the paper's designs, and summarises them."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from survband_core.simulation.designs import Design
from survband_core.simulation.repeat import Bands, Repeat, run_repeat
from survband_core.simulation.resuming import Parts, claim, load_parts, run_missing
from survband_core.simulation.summary import summarise
from survband_core.threads import Progress


def run_design(
    design: Design, repeats: int, folder: Path, n_jobs: int = -1, progress: Progress | None = None
) -> dict[str, Any]:
    """Run whichever repeats `folder` lacks, and summarise the first `repeats`."""
    claim(folder, asdict(design))
    done = run_missing(partial(_run, design), repeats, folder, Bands, n_jobs, progress)
    return summarise(design, [_from_parts(parts) for parts in done])


def load_repeat(path: Path) -> Repeat | None:
    """None for a repeat that is absent or damaged."""
    parts = load_parts(path, Bands)
    return None if parts is None else _from_parts(parts)


def _run(design: Design, number: int) -> Parts:
    parts = run_repeat(design, number)._asdict()
    return {name: bands for name, bands in parts.items() if bands is not None}


def _from_parts(parts: Parts) -> Repeat:
    return Repeat(parts["curves"], parts.get("differences"))
