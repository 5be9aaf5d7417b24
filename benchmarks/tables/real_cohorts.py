"""The tables of docs/tables/real-cohorts.md."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.tables.cells import ABSENT, BASELINE, STORED, Rows, beside, read

Checks = dict[str, dict[str, Any]]  # by cohort
# A column is the check, its figure, and that figure's format.
Columns = Mapping[str, tuple[str, str, str]]

ACCURACY = {
    "Brier score": ("accuracy", "brier", ".4f"),
    "Published forest's": ("accuracy", "published_brier", ".4f"),
    "Concordance": ("accuracy", "concordance", ".3f"),
    "Risk groups: gap": ("risk_groups", "mean_gap", ".3f"),
    "within": ("risk_groups", "within", ".2f"),
}
GENES = {
    "Concordance": ("accuracy", "concordance", ".3f"),
    "Ridge Cox model's": ("accuracy", "ridge_concordance", ".3f"),
}
CATEGORIES = {
    "Groups": ("categories", "groups", ".0f"),
    "Inside": ("categories", "inside", ".2f"),
    "Mean gap": ("categories", "mean_gap", ".3f"),
    "Largest gap": ("categories", "largest_gap", ".3f"),
}
BANDS = {
    "Median ratio": ("sampling", "median_ratio", ".1f"),
    "Largest": ("sampling", "largest_ratio", ".1f"),
    "Over 3": ("sampling", "over", ".0f"),
    "Beyond": ("support", "beyond", ".2f"),
    "Far beyond": ("support", "far_beyond", ".2f"),
    "Worst overshoot": ("support", "worst_overshoot", ".2f"),
}


def _checks(folder: Path, side: str) -> Checks:
    found = map(read, sorted((folder / "real-cohorts" / side).glob("*.json")))
    return {own["cohort"]: own for own in sorted(found, key=lambda own: own["rows"])}


def by_cohort(columns: Columns, side: str, needs: str) -> Rows:
    """Of the cohorts that have the column `needs`, and the columns that they all have."""
    now, then = _checks(STORED, side), _checks(BASELINE, side)

    def mean(checks: Checks, names: Sequence[str], title: str) -> str:
        check, key, layout = columns[title]
        values = [checks.get(name, {}).get(check, {}).get(key) for name in names]
        return ABSENT if None in values else format(fmean(values), layout)

    def row(names: Sequence[str]) -> list[str]:
        return [beside(mean(now, names, title), mean(then, names, title)) for title in titles]

    names = [name for name in now if mean(now, [name], needs) != ABSENT]
    titles = [title for title in columns if names and mean(now, names, title) != ABSENT]
    yield "Cohort", "Rows", "Events", "Covariates", *titles
    for name in names:
        sizes = (f"{now[name][key]:,}" for key in ("rows", "events", "covariates"))
        yield f"`{name}`", *sizes, *row([name])
    if names:
        yield "Mean", "", "", "", *row(names)


def suspects(side: str) -> Rows:
    yield "Cohort", "Row", "Ratio", "Survival", "Limits", "Sampling error", "Flags"
    for name, found in _checks(STORED, side).items():
        for own in found["sampling"]["suspects"][:1]:
            yield (
                *(f"`{name}`", own["row"], f"{own['ratio']:.1f}", f"{own['estimate']:.3f}"),
                "{:.3f} to {:.3f}".format(*own["limits"]),
                f"{own['sampling_error']:.4f}",
                ", ".join(own["flags"] + ["unsupported"] * (not own["supported"])) or ABSENT,
            )


def _tables() -> dict[str, Callable[[], Rows]]:
    tables: dict[str, Callable[[], Rows]] = {}
    for side in ("development", "held-back", "public"):
        tables[f"{side} accuracy"] = partial(by_cohort, ACCURACY, side, "Brier score")
        tables[f"{side} genes"] = partial(by_cohort, GENES, side, "Ridge Cox model's")
        tables[f"{side} categories"] = partial(by_cohort, CATEGORIES, side, "Inside")
        tables[f"{side} bands"] = partial(by_cohort, BANDS, side, "Median ratio")
        tables[f"{side} suspects"] = partial(suspects, side)
    return tables


TABLES = _tables()
