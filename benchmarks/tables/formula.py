"""The tables of formula.md."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from benchmarks.tables.cells import ABSENT, STORED, Rows, figure, mean_of, read
from survband_core.simulation import GROUPS, RESULTS

Cell = dict[str, Any]


def _pairs(group: str, band: str) -> Iterator[tuple[str, Cell, Cell]]:
    """Each design's cells for the formula, which is empty if it was refused, and for its forest."""
    for name in GROUPS[group]:
        summary = read(STORED / "formula" / f"{name}.json") or read(RESULTS / f"{name}.json")
        found = {
            cell["method"]: cell
            for cell in summary.get("cells", [])
            if (cell["start"], cell["band"], cell["cause"]) == ("usual", band, "all")
        }
        forest = found.get("guided") or found.get("benefit")
        if forest and ("formula" in found or name.startswith("wide")):
            yield name, found.get("formula", {}), forest


def _row(pairs: Sequence[tuple[Cell, Cell]]) -> Iterator[str]:
    own, forests = zip(*pairs, strict=True)
    yield figure(mean_of([cell.get("coverage") for cell in own]))
    for cells, measure in [(forests, "coverage"), (own, "width_ratio"), (own, "supported")]:
        found = mean_of([cell.get(measure) for cell in cells])
        yield f"{found[0]:.3f}" if found else ABSENT


def by_design(group: str, band: str) -> Rows:
    yield "Design", "Made", "Coverage", "The forest's", "Width ratio", "Supported"
    found = list(_pairs(group, band))
    for name, own, forest in found:
        yield f"`{name}`", f"{own.get('repeats', 0)}/{forest['repeats']}", *_row([(own, forest)])
    yield "Mean", "", *_row([(own, forest) for _, own, forest in found if own.get("coverage")])


TABLES: dict[str, Callable[[], Rows]] = {
    "held-back": partial(by_design, "held-back", "curve"),
    "differences": partial(by_design, "held-back", "survival"),
    "outcomes": partial(by_design, "outcomes", "curve"),
    "benefit": partial(by_design, "benefit-held-back", "benefit"),
    "fixed": partial(by_design, "guided-held-back", "curve"),
    "fixed development": partial(by_design, "guided-development", "curve"),
}
