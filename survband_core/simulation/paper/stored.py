"""Reads the results of the full study that ship with the library. summary.py writes them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

RESULTS = Path(__file__).parent.with_name("results")
# The x of each target in the paper's scenarios.
TARGETS = (0.25, 0.5, 0.75)


class Estimate(NamedTuple):
    mean: float
    error: float  # the Monte Carlo standard error


@dataclass(frozen=True, eq=False)
class Stored:
    """One design's results. ``pairs`` left out means its largest forest."""

    design: dict[str, Any]
    repeats: int
    cells: list[dict[str, Any]]
    charts: list[dict[str, Any]]
    differences: list[dict[str, Any]]

    def measure(
        self, name: str, method: str, target: int | str, pairs: int | None = None
    ) -> Estimate:
        """``target`` is a position in TARGETS, or "mean"."""
        return Estimate(*self._find(self.cells, method, target, pairs)[name])

    def chart(self, method: str, target: int, pairs: int | None = None) -> dict[str, Any]:
        return self._find(self.charts, method, target, pairs)

    def _find(
        self, entries: list[dict[str, Any]], method: str, target: int | str, pairs: int | None
    ) -> dict[str, Any]:
        by_key = {(each["method"], each["target"], each["pairs"]): each for each in entries}
        return by_key[method, target, pairs or self.design["pairs"][-1]]


def load_results(name: str) -> Stored | None:
    """None if the design's file is absent, and a ``ValueError`` if it cannot be read."""
    try:
        summary = json.loads((RESULTS / f"{name}.json").read_bytes())
        return Stored(**summary)
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        raise ValueError(
            f"The stored results for {name} are damaged. Install survband again, or replace "
            f"{name}.json with the one that `survband simulate {name}` writes."
        ) from None
