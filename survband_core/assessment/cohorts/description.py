"""A table of one cohort, or of two side by side with how far apart they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import Patients
from survband_core.assessment.cohorts.levels import level_text
from survband_core.assessment.measures.follow_up import COMPETING, FollowUp

MARKED = 0.25  # a standardised difference beyond this is worth a remark
_FEW_VALUES, _MOST_LEVELS = 5, 8


@dataclass(frozen=True)
class Row:
    """`difference` is the second cohort's mean less the first's, in standard deviations. Numbers
    are ranked for it first, so that a few wild values do not decide it."""

    name: str
    detail: str  # a level, or what the cells hold
    cells: tuple[str, ...]  # one for each cohort
    difference: float | None = None


def describe(cohorts: Sequence[Patients], time_unit: str | None) -> list[Row]:
    def row(name: str, detail: str, cell: Callable[[FollowUp], str]) -> Row:
        return Row(name, detail, tuple(cell(each.outcomes) for each in cohorts))

    rows = [
        row("Patients", "", lambda own: f"{len(own):,}"),
        row("Events", "", lambda own: _count(own.event)),
    ]
    if any(each.outcomes.has_competing for each in cohorts):
        rows.append(row("Competing events", "", lambda own: _count(own.code == COMPETING)))
    if any(each.outcomes.has_entry for each in cohorts):
        rows.append(row("Entered late", "", lambda own: _count(own.entry > own.start)))
    unit = f"{time_unit}, " if time_unit else ""
    rows.append(
        row(
            "Time to event or censoring", f"{unit}median (quartiles)", lambda own: _middle(own.time)
        )
    )
    for name in cohorts[0].X:
        rows += _covariate(str(name), [each.X[name] for each in cohorts])
    return rows


def _covariate(name: str, columns: list[pd.Series]) -> list[Row]:
    def share(detail: str, marks: list[pd.Series]) -> Row:
        return Row(name, detail, tuple(map(_count, marks)), _standardised(marks))

    both = pd.concat(columns, ignore_index=True)
    if both.dtype == float and both.nunique() > _FEW_VALUES:
        ranks = both.rank()
        parts = [ranks[: len(columns[0])], ranks[len(columns[0]) :]][: len(columns)]
        rows = [Row(name, "median (quartiles)", tuple(map(_middle, columns)), _standardised(parts))]
    else:
        counts = both.astype("category").value_counts(sort=False)
        common = counts[counts > 0].nlargest(_MOST_LEVELS).index
        levels = [level for level in counts.index if level in common]
        rows = [share(level_text(level), [own == level for own in columns]) for level in levels]
        if (counts > 0).sum() > len(levels):
            rows.append(share("all others", [own.notna() & ~own.isin(levels) for own in columns]))
    return rows + ([share("missing", [own.isna() for own in columns])] if both.isna().any() else [])


def _count(marks: np.ndarray | pd.Series) -> str:
    share = float(np.mean(marks))
    return f"{int(marks.sum()):,} ({share:.{1 if 0 < min(share, 1 - share) < 0.01 else 0}%})"


def _middle(values: np.ndarray | pd.Series) -> str:
    known = np.asarray(values)[~np.isnan(values)]
    if not len(known):
        return "–"
    middle, low, high = (
        f"{x:,.0f}" if 100 <= abs(x) < 1e12 else f"{x:.3g}"
        for x in np.quantile(known, [0.5, 0.25, 0.75])
    )
    return f"{middle} ({low} to {high})"


def _standardised(columns: list[pd.Series]) -> float | None:
    if len(columns) < 2 or min(own.count() for own in columns) < 2:
        return None
    first, second = (own.astype(float) for own in columns)
    gap = second.mean() - first.mean()
    # The floor matters only where one cohort is all one way and the other all the other.
    return float(gap / max(np.sqrt((first.var() + second.var()) / 2), abs(gap) / 9.99, 1e-12))
