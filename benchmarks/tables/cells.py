"""Where the results are stored, and how a figure is written in a table."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

Rows = Iterator[Sequence[object]]
ABSENT = "–"
STORED = Path(__file__).resolve().parents[1] / "results"
BASELINE = STORED / "0.1.0"


def read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_bytes()) if path.exists() else {}


def figure(measure: Sequence[float] | None, digits: int = 3) -> str:
    return f"{measure[0]:.{digits}f} ± {measure[1]:.{digits}f}" if measure else ABSENT


def mean_of(figures: Sequence[Sequence[float] | None]) -> list[float] | None:
    """Designs count equally, and their errors are independent. None unless all are there."""
    found = [own for own in figures if own]
    if not found or len(found) < len(figures):
        return None
    values, errors = zip(*found, strict=True)
    return [sum(values) / len(found), sum(error**2 for error in errors) ** 0.5 / len(found)]


def beside(own: str, baseline: str) -> str:
    return own if baseline == ABSENT else f"{own} ({baseline})"
