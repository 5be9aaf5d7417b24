"""Runs a study's repeats through joblib, saving each, so that a killed study resumes."""

import json
import zipfile
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import IO, Any

import numpy as np
from joblib import Parallel, delayed

from survband_core.simulation.record import Bands, Repeat
from survband_core.threads import Progress


def run_missing(
    run: Callable[[int], Repeat],
    repeats: int,
    folder: Path,
    n_jobs: int,
    progress: Progress | None,
) -> list[Repeat]:
    """The first `repeats`, running whichever `folder` lacks.

    A repeat must depend on its own number alone. The result is then the same however the work
    was shared out or interrupted. joblib's current backend does the sharing.
    """
    folder.mkdir(parents=True, exist_ok=True)
    found = {number: load_repeat(repeat_path(folder, number)) for number in range(repeats)}
    done = {number: repeat for number, repeat in found.items() if repeat is not None}
    if progress:
        progress(len(done), repeats)
    work = [delayed(_numbered)(run, number) for number in range(repeats) if number not in done]
    if work:
        # Results are saved here, because workers on other machines may not see the folder.
        for number, repeat in Parallel(n_jobs, return_as="generator_unordered")(work):
            _save(repeat_path(folder, number), repeat)
            done[number] = repeat
            if progress:
                progress(len(done), repeats)
    return [done[number] for number in range(repeats)]


def load_repeat(path: Path) -> Repeat | None:
    """None for a repeat that is absent or damaged: it is simply run again."""
    fields: dict[str, dict[str, np.ndarray]] = {}
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            for key in arrays:
                part, field = key.split(".")
                fields.setdefault(part, {})[field] = arrays[key]
        return {part: Bands(**own) for part, own in fields.items()} or None
    except (FileNotFoundError, EOFError, TypeError, ValueError, zipfile.BadZipFile):
        return None


def saved_repeats(folder: Path) -> list[Repeat]:
    """Up to the first that is absent, for methods are compared repeat by repeat."""
    numbers = count()
    return list(iter(lambda: load_repeat(repeat_path(folder, next(numbers))), None))


def claim(folder: Path, settings: Mapping[str, Any]) -> None:
    """Marks the folder as holding repeats made with these settings, and refuses any others."""
    folder.mkdir(parents=True, exist_ok=True)
    path, text = folder / "design.json", json.dumps(settings, indent=1).encode()
    if not path.exists():
        write_whole(path, lambda file: file.write(text))
    elif path.read_bytes() != text:
        raise ValueError(
            f'"{folder}" holds repeats made with other settings (see its design.json). '
            "Use the same settings to go on with them, or choose another output folder."
        )


def write_whole(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """A kill leaves the old file or the new one, never a part."""
    partial = path.with_name(path.name + ".part")
    with partial.open("wb") as file:
        write(file)
    partial.replace(path)


def repeat_path(folder: Path, number: int) -> Path:
    return folder / f"{number:05}.npz"


def _numbered(run: Callable[[int], Repeat], number: int) -> tuple[int, Repeat]:
    return number, run(number)


def _save(path: Path, repeat: Repeat) -> None:
    arrays = {
        f"{name}.{field}": array
        for name, part in repeat.items()
        for field, array in part._asdict().items()
    }
    write_whole(path, lambda file: np.savez(file, **arrays))
