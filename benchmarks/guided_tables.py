"""The tables of docs/validation.md that set the guided, pooled and Cox bands side by side."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from survband_core.simulation import OUTCOME_POPULATIONS, POPULATIONS, RESULTS

Rows = Iterator[Sequence[object]]
Cell = dict[str, Any]
METHODS = ("guided", "pooled", "cox")
ABSENT = "–"


def published(design: str) -> list[Cell]:
    path = RESULTS / f"{design}.json"
    return json.loads(path.read_bytes())["cells"] if path.exists() else []


def cell(name: str, method: str, part: str = "curves") -> Cell | None:
    """None for what has not been published."""
    cells = published(f"guided-{name}")
    return next((own for own in cells if (own["method"], own["part"]) == (method, part)), None)


def figure(measure: Sequence[float] | None, digits: int = 3) -> str:
    return f"{measure[0]:.{digits}f} ± {measure[1]:.{digits}f}" if measure else ABSENT


def shown(own: Cell | None, measure: str, group: str = "all") -> str:
    return figure(own[group].get(measure) if own else None)


def worst(own: Cell | None) -> str:
    return f"{own['each_coverage'][own['worst']][0]:.2f}" if own else ABSENT


def mean_over(cells: Sequence[Cell | None], measure: str, group: str = "all") -> str:
    """Populations count equally, and their errors are independent."""
    figures = [own[group][measure] for own in cells if own and own[group].get(measure)]
    if len(figures) < len(cells):
        return ABSENT
    values, errors = zip(*figures, strict=True)
    return figure([sum(values) / len(values), sum(e**2 for e in errors) ** 0.5 / len(values)])


def coverage(names: Sequence[str]) -> Rows:
    """Coverage with the worst patient's in brackets, then width over the pooled band's times."""
    yield (
        *("Population", "Guided: coverage (worst)", "width", "Pooled: coverage (worst)", "width"),
        *("Cox: coverage (worst)", "width", "Width, guided ÷ pooled"),
    )
    for name in names:
        row = [f"`{name}`"]
        for own in (cell(name, method) for method in METHODS):
            covered = f"{shown(own, 'coverage')} ({worst(own)})" if own else ABSENT
            row += [covered, shown(own, "shared_width")]
        yield [*row, shown(cell(name, "guided"), "width_ratio")]
    columns = [[cell(name, method) for name in names] for method in METHODS]
    means = [mean_over(own, measure) for own in columns for measure in ("coverage", "shared_width")]
    yield "Mean", *means, mean_over(columns[0], "width_ratio")


def _by_population(columns: dict[str, tuple[str, str, str, str]], names: Sequence[str]) -> Rows:
    """A column is a method, a part, a measure and a group of patients."""
    yield "Population", *columns
    for name in names:
        own = [shown(cell(name, *key[:2]), *key[2:]) for key in columns.values()]
        yield f"`{name}`", *own
    yield (
        "Mean",
        *(mean_over([cell(n, *key[:2]) for n in names], *key[2:]) for key in columns.values()),
    )


EDGES = {
    "Guided: random patients": ("guided", "curves", "coverage", "random"),
    "Guided: edges": ("guided", "curves", "coverage", "edge"),
    "Pooled: random patients": ("pooled", "curves", "coverage", "random"),
    "Pooled: edges": ("pooled", "curves", "coverage", "edge"),
    "Support, guided ÷ pooled": ("guided", "curves", "support_ratio", "all"),
}
DIFFERENCES = {
    "Guided, survival": ("guided", "survival", "coverage", "all"),
    "width": ("guided", "survival", "width", "all"),
    "Guided, cumulative hazard": ("guided", "cumulative_hazard", "coverage", "all"),
    "Pooled, cumulative hazard": ("pooled", "cumulative_hazard", "coverage", "all"),
    "Width, guided ÷ pooled": ("guided", "cumulative_hazard", "width_ratio", "all"),
}
FLAGS = {
    "Bands flagged": ("guided", "curves", "flagged", "all"),
    "Of the misses": ("guided", "curves", "misses_flagged", "all"),
    "Of those that held": ("guided", "curves", "holds_flagged", "all"),
    "Coverage of the unflagged": ("guided", "curves", "coverage_unflagged", "all"),
}


def outcomes() -> Rows:
    """Over any event and each cause, unless it says which."""
    yield "Population", "Coverage", "Worst cause", "Width", "From later on", "Difference"
    for name in OUTCOME_POPULATIONS:
        if not (cells := published(name)):
            continue
        found = {(own["start"], own["band"], own["cause"]): own for own in cells}
        curves = [own["coverage"] for key, own in found.items() if key[:2] == ("usual", "curve")]
        yield (
            f"`{name}`",
            figure(found["usual", "curve", "all"]["coverage"]),
            f"{min(curves)[0]:.3f}" if curves[1:] else ABSENT,
            f"{found['usual', 'curve', 'all']['width'][0]:.2f}",
            figure(found["later", "curve", "all"]["coverage"]),
            figure(found["usual", "difference", "all"]["coverage"]),
        )


def _tables() -> dict[str, Callable[[], Rows]]:
    tables: dict[str, Callable[[], Rows]] = {"outcomes": outcomes}
    for group, held_back in [("development", False), ("held_back", True)]:
        names = [name for name, own in POPULATIONS.items() if own.held_back == held_back]
        tables[f"{group}_coverage"] = partial(coverage, names)
        for title, columns in [("edges", EDGES), ("differences", DIFFERENCES), ("flags", FLAGS)]:
            tables[f"{group}_{title}"] = partial(_by_population, columns, names)
    return tables


GUIDED_TABLES = _tables()
