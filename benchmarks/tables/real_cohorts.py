"""The tables of real-cohorts.md."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.tables.cells import ABSENT, BASELINE, STORED, Rows, beside, read

Checks = dict[str, dict[str, Any]]  # by cohort
Column = tuple[str, str, str]  # the check, its figure, and that figure's format

ACCURACY = {
    "Brier score": ("accuracy", "brier", ".4f"),
    "Published forest's": ("accuracy", "published_brier", ".4f"),
    "Concordance": ("accuracy", "concordance", ".3f"),
}
GENES = {
    "Concordance": ("accuracy", "concordance", ".3f"),
    "Ridge Cox model's": ("accuracy", "ridge_concordance", ".3f"),
}
OTHERS = {
    "Risk groups: gap": ("risk_groups", "mean_gap", ".3f"),
    "Risk groups: within": ("risk_groups", "within", ".2f"),
    "One category: inside": ("categories", "inside", ".2f"),
    "One category: mean gap": ("categories", "mean_gap", ".3f"),
    "One category: largest gap": ("categories", "largest_gap", ".3f"),
    "Median ratio": ("sampling", "median_ratio", ".1f"),
    "Largest ratio": ("sampling", "largest_ratio", ".1f"),
    "Far beyond": ("support", "far_beyond", ".2f"),
    "Worst overshoot": ("support", "worst_overshoot", ".2f"),
}
# For each of those in turn: a cohort is named if its figure is under or over this.
_POOR = [
    *(("over", 0.05), ("under", 0.8), ("under", 0.95), ("over", 0.04), ("over", 0.1)),
    *(("over", 3), ("over", 8), ("over", 0.1), ("over", 0.3)),
]
SIDES = ("held-back", "development", "public")


def _checks(folder: Path, side: str) -> Checks:
    found = map(read, (folder / "real-cohorts" / side).glob("*.json"))
    in_order = sorted(found, key=lambda own: (own["rows"], own["cohort"]))
    return {own["cohort"]: own for own in in_order}


def _values(checks: Checks, column: Column) -> dict[str, float]:
    """Of the cohorts that have it."""
    check, key, _ = column
    found = {name: own.get(check, {}).get(key) for name, own in checks.items()}
    return {name: value for name, value in found.items() if value is not None}


def _mean(side: str, column: Column, names: Collection[str]) -> str:
    both = [_values(_checks(folder, side), column) for folder in (STORED, BASELINE)]
    now, then = (
        format(fmean(own[name] for name in names), column[2]) if own else ABSENT for own in both
    )
    return beside(now, then)


def by_cohort(columns: Mapping[str, Column], side: str) -> Rows:
    """The columns that this side has, for the cohorts that have them all."""
    checks = _checks(STORED, side)
    found = {title: own for title, column in columns.items() if (own := _values(checks, column))}
    names = [name for name in checks if all(name in own for own in found.values())]
    yield "Cohort", "Rows", "Events", "Covariates", *found
    for name in names:
        sizes = (f"{checks[name][key]:,}" for key in ("rows", "events", "covariates"))
        yield f"`{name}`", *sizes, *(format(own[name], columns[k][2]) for k, own in found.items())
    yield "Mean", "", "", "", *(_mean(side, columns[title], names) for title in found)


def by_check() -> Rows:
    yield "Check", "Held back", "Development", "Other", "Poor", "Cohorts"
    checks = {side: _checks(STORED, side) for side in SIDES}
    for (title, column), (way, limit) in zip(OTHERS.items(), _POOR, strict=True):
        found = {side: _values(own, column) for side, own in checks.items()}
        sign = 1 if way == "over" else -1
        poor = [
            f"`{name}` {value:{column[2]}}"
            for own in found.values()
            for name, value in own.items()
            if sign * value > sign * limit
        ]
        means = (_mean(side, column, own) for side, own in found.items())
        yield title, *means, f"{way} {limit}", ", ".join(poor)


TABLES: dict[str, Callable[[], Rows]] = {
    "checks": by_check,
    **{side: partial(by_cohort, ACCURACY, side) for side in SIDES},
    **{f"{side} genes": partial(by_cohort, GENES, side) for side in SIDES[:2]},
}
