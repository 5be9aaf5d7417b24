"""The tables of docs/tables/guided.md."""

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
    """The mean over these designs of each column, beside the baseline's."""
    both = [[_cells(folder, name) for name in names] for folder in (RESULTS, BASELINE)]
    row = []
    for column in columns.values():
        now, then = (mean_of([column.of(cells) for cells in own]) for own in both)
        if column.method != "guided":
            # The rivals are the same in each release, so they need not be run again.
            now, then = now or then, None
        with_error = now and "coverage" in column.measure
        row.append(beside(figure(now) if with_error else _value(now), _value(then)))
    return row


def _value(measure: Sequence[float] | None) -> str:
    return f"{measure[0]:.3f}" if measure else ABSENT


def _stored(names: Sequence[str]) -> list[str]:
    return [name for name in names if _cells(RESULTS, name)]


def by_design(columns: Mapping[str, Column], group: str) -> Rows:
    yield "Design", *columns
    names = _stored(GROUPS[group])
    for name in names:
        yield f"`{name}`", *_row(columns, [name])
    if names:
        yield "Mean", *_row(columns, names)


def by_size(side: str) -> Rows:
    yield "Rows", "Designs", *CURVES
    names = _stored(GROUPS[f"real-{side}"] + GROUPS[f"made-up-{side}"])
    for n_rows in sorted({DESIGNS[name].n_rows for name in names}):
        own = [name for name in names if DESIGNS[name].n_rows == n_rows]
        yield f"{n_rows:,}", len(own), *_row(CURVES, own)
    if names:
        yield "All", len(names), *_row(CURVES, names)


def by_flag(group: str) -> Rows:
    yield "Design", *FLAGS, "By code"
    for name in _stored(GROUPS[group]):
        codes: Any = Column("flags").of(_cells(RESULTS, name)) or {}
        shares = ", ".join(f"`{code}` {share[0]:.3f}" for code, share in codes.items())
        yield f"`{name}`", *_row(FLAGS, [name]), shares or ABSENT


def by_cohort(side: str) -> Rows:
    names = _stored(GROUPS[f"real-{side}"])
    yield "Cohort", "Teacher", *(f"{DESIGNS[name].n_rows:,} rows" for name in names)

    def shown(folder: Path, name: str) -> dict[tuple[str, str], str]:
        return {
            (own["cohort"], own["teacher"]): f"{own['coverage']:.2f}, {own['width']:.2f}"
            for own in read(folder / f"{name}.json").get("cohorts", [])
        }

    found = [(shown(RESULTS, name), shown(BASELINE, name)) for name in names]
    for key in sorted({key for now, _ in found for key in now}, key=lambda x: (x[0].lower(), x[1])):
        cells = (beside(now.get(key, ABSENT), then.get(key, ABSENT)) for now, then in found)
        yield f"`{key[0]}`", key[1], *cells


CURVES = {
    "Coverage": Column("coverage"),
    "Width": Column("width"),
    "Span width": Column("span_width"),
    "Error": Column("error"),
    "Supported": Column("supported"),
}
DETAILS = {
    "One time: coverage": Column("one_time_coverage"),
    "width": Column("one_time_width"),
    "Difference: coverage": Column("coverage", "survival"),
    "Difference: width": Column("width", "survival"),
}
PATIENTS = {
    "Random patients": Column("random_coverage"),
    "Edges": Column("edge_coverage"),
    "Worst patient": Column("worst_patient"),
    "Difference of hazards": Column("coverage", "cumulative_hazard"),
}
RIVALS = {
    "Pooled: coverage": Column("coverage", method="pooled"),
    "width": Column("width", method="pooled"),
    "Pooled: difference of hazards": Column("coverage", "cumulative_hazard", "pooled"),
    "Cox: coverage": Column("coverage", method="cox"),
    "Cox: width": Column("width", method="cox"),
    "Width, guided ÷ pooled": Column("width_ratio"),
}
FLAGS = {
    "Flagged": Column("flagged"),
    "Of the misses": Column("misses_flagged"),
    "Coverage of the unflagged": Column("coverage_unflagged"),
}
OUTCOMES = {
    "Coverage": Column("coverage"),
    "Worst cause": Column("worst_cause"),
    "Width": Column("width"),
    "Span width": Column("span_width"),
    "From later on": Column("coverage", start="later"),
    "Difference": Column("coverage", "survival"),
}
LANDMARKS = {name: OUTCOMES[name] for name in ("Coverage", "Width", "Span width", "Difference")}


def _tables() -> dict[str, Callable[[], Rows]]:
    tables: dict[str, Callable[[], Rows]] = {"outcomes": partial(by_design, OUTCOMES, "outcomes")}
    tables["landmarks"] = partial(by_design, LANDMARKS, "landmarks")
    for side in ("development", "held-back"):
        fixed = f"guided-{side}"
        tables[f"{side} sizes"] = partial(by_size, side)
        tables[f"{side} cohorts"] = partial(by_cohort, side)
        tables[f"{fixed} patients"] = partial(by_design, PATIENTS, fixed)
        tables[f"{fixed} rivals"] = partial(by_design, RIVALS, fixed)
        for group in (side, fixed):
            tables[f"{group} curves"] = partial(by_design, CURVES, group)
            tables[f"{group} details"] = partial(by_design, DETAILS, group)
            tables[f"{group} flags"] = partial(by_flag, group)
    return tables


TABLES = _tables()
