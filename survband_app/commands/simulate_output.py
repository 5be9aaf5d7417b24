"""What every design of ``survband simulate`` gives out: progress, and a summary file."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from survband_core.simulation import write_whole
from survband_core.threads import Progress

MOST_REPEATS = 100_000  # their files are named by five digits


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    bar: tqdm | None = None

    def progress(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:  # saved repeats must not count towards the speed
            bar = tqdm(desc=title, total=total, initial=done, unit="repeat", file=sys.stderr)
        bar.update(done - bar.n)

    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()


def write_summary(path: Path, summary: dict[str, Any], first_key: str) -> None:
    """Each entry that starts with `first_key` gets a line of its own."""
    start = f'{{"{first_key}"'
    text = json.dumps(summary, separators=(",", ":")).replace(start, "\n" + start) + "\n"
    write_whole(path, lambda file: file.write(text.encode()))
