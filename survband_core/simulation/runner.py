"""Runs a design's repeats through joblib, saving each, so that a killed study resumes."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np
from joblib import Parallel, delayed

from survband_core.simulation.designs import Design
from survband_core.simulation.repeat import Bands, Repeat, run_repeat
from survband_core.simulation.summary import summarise
from survband_core.threads import Progress


def run_design(
    design: Design, repeats: int, folder: Path, n_jobs: int = -1, progress: Progress | None = None
) -> dict[str, Any]:
    """Run whichever repeats `folder` lacks, and summarise the first `repeats`.

    A repeat depends on the design and its own number alone, so the result is the same however
    the work was shared out or interrupted. joblib's current backend does the sharing.
    """
    _claim(folder, design)
    paths = [folder / f"{number:05}.npz" for number in range(repeats)]
    found = {number: load_repeat(path) for number, path in enumerate(paths)}
    done = {number: repeat for number, repeat in found.items() if repeat is not None}
    if progress:
        progress(len(done), repeats)
    work = [delayed(_numbered)(design, number) for number in range(repeats) if number not in done]
    if work:
        # Results are saved here, because workers on other machines may not see the folder.
        for number, repeat in Parallel(n_jobs, return_as="generator_unordered")(work):
            _save(paths[number], repeat)
            done[number] = repeat
            if progress:
                progress(len(done), repeats)
    return summarise(design, [done[number] for number in range(repeats)])


def write_whole(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """A kill leaves the old file or the new one, never a part."""
    partial = path.with_name(path.name + ".part")
    with partial.open("wb") as file:
        write(file)
    partial.replace(path)


def _numbered(design: Design, number: int) -> tuple[int, Repeat]:
    return number, run_repeat(design, number)


def _claim(folder: Path, design: Design) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    path, text = folder / "design.json", json.dumps(asdict(design), indent=1).encode()
    if not path.exists():
        write_whole(path, lambda file: file.write(text))
    elif path.read_bytes() != text:
        raise ValueError(
            f'"{folder}" holds repeats made with other settings (see its design.json). '
            "Use the same settings to go on with them, or choose another output folder."
        )


def _save(path: Path, repeat: Repeat) -> None:
    arrays: dict[str, Any] = {
        f"{part}.{field}": array
        for part, bands in repeat._asdict().items()
        if bands is not None
        for field, array in bands._asdict().items()
    }
    write_whole(path, lambda file: np.savez(file, **arrays))


def load_repeat(path: Path) -> Repeat | None:
    """None for a repeat that is absent or damaged: it is simply run again."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:

            def bands(part: str) -> Bands:
                return Bands(*(arrays[f"{part}.{field}"] for field in Bands._fields))

            compared = "differences.times" in arrays
            return Repeat(bands("curves"), bands("differences") if compared else None)
    except (FileNotFoundError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
        return None
