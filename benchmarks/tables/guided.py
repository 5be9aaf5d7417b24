"""The tables of guided.md."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.tables.cells import ABSENT, BASELINE, Rows, beside, figure, mean_of, read
from survband_core.simulation import DESIGNS, GROUPS, RESULTS

Cell = dict[str, Any]


class Column(NamedTuple):
    measure: str
    band: str = "curve"
    method: str = "guided"
    start: str = "usual"

    def of(self, cells: Sequence[Cell]) -> list[float] | None:
        key = self.method, self.start, self.band
        own = [cell for cell in cells if (cell["method"], cell["start"], cell["band"]) == key]
        if not own:
            return None
        if self.measure == "worst_cause":
            return min((cell["coverage"] for cell in own[1:]), default=None)
        if self.measure == "worst_patient":
            return [min(own[0]["each_coverage"]), 0]
        return own[0].get(self.measure)


def _cells(folder: Path, name: str) -> list[Cell]:
    return read(folder / f"{name}.json").get("cells", [])


def _row(columns: Mapping[str, Column], names: Sequence[str]) -> list[str]:
    """Each column's mean over these designs. That of several is set beside the baseline's."""
    both = [[_cells(folder, name) for name in names] for folder in (RESULTS, BASELINE)]
    row = []
    for column in columns.values():
        now, then = (mean_of([column.of(cells) for cells in own]) for own in both)
        if column.method != "guided":
            # The rivals are the same in each release, so they need not be run again.
            now, then = now or then, None
        own = figure(now) if column == COVERAGE else _value(now)
        row.append(beside(own, _value(then)) if now and len(names) > 1 else own)
    return row


def _value(measure: Sequence[float] | None) -> str:
    return f"{measure[0]:.3f}" if measure else ABSENT


def by_design(columns: Mapping[str, Column], group: str) -> Rows:
    yield "Design", *columns
    for name in GROUPS[group]:
        yield f"`{name.removeprefix('guided-')}`", *_row(columns, [name])
    yield "Mean", *_row(columns, GROUPS[group])


def by_size() -> Rows:
    yield "Rows", *SIZES
    names = GROUPS["real-held-back"] + GROUPS["made-up-held-back"]
    for n_rows in sorted({DESIGNS[name].n_rows for name in names}):
        yield f"{n_rows:,}", *_row(SIZES, [own for own in names if DESIGNS[own].n_rows == n_rows])
    yield "All", *_row(SIZES, names)


def low_cohorts() -> Rows:
    names = GROUPS["real-held-back"]
    yield "Cohort", "Teacher", *(f"{DESIGNS[name].n_rows:,} rows" for name in names)
    found = [
        {
            (own["cohort"], own["teacher"]): own["coverage"]
            for own in read(RESULTS / f"{name}.json")["cohorts"]
        }
        for name in names
    ]
    low = {key for size in found for key, coverage in size.items() if coverage < 0.9}
    for key in sorted(low, key=lambda own: (own[0].lower(), own[1])):
        yield f"`{key[0]}`", key[1], *(f"{own[key]:.2f}" if key in own else ABSENT for own in found)


COVERAGE = Column("coverage")
CURVES = {"Coverage": COVERAGE, "Width": Column("width")}
SIZES = CURVES | {
    "Span width": Column("span_width"),
    "Error": Column("error"),
    "Supported": Column("supported"),
}
DIFFERENCE = {"Difference": Column("coverage", "survival")}
DETAILS = CURVES | {"One time": Column("one_time_coverage")} | DIFFERENCE
FLAGS = {"Flagged": Column("flagged"), "Of the misses": Column("misses_flagged")}
PATIENTS = {
    "Of hazards": Column("coverage", "cumulative_hazard"),
    "Edges": Column("edge_coverage"),
    "Worst patient": Column("worst_patient"),
}
RIVALS = {
    "Pooled: coverage": Column("coverage", method="pooled"),
    "Pooled: width": Column("width", method="pooled"),
    "Cox: coverage": Column("coverage", method="cox"),
    "Cox: width": Column("width", method="cox"),
}
OUTCOMES = {
    "Worst cause": Column("worst_cause"),
    "From later on": Column("coverage", start="later"),
}

TABLES: dict[str, Callable[[], Rows]] = {
    "sizes": by_size,
    "designs": partial(by_design, DETAILS | FLAGS, "held-back"),
    "cohorts": low_cohorts,
    **{
        group: partial(by_design, DETAILS | PATIENTS | RIVALS, group)
        for group in ("guided-held-back", "guided-development")
    },
    "landmarks": partial(by_design, CURVES | DIFFERENCE, "landmarks"),
    "outcomes": partial(by_design, CURVES | OUTCOMES | DIFFERENCE, "outcomes"),
}
