"""The check's tables, as plain text. The first column of each names its rows."""

from collections.abc import Sequence

import pandas as pd

from survband_app.study.checking.words import when
from survband_app.study.wording import TOO_FEW, Naming, percent
from survband_core.assessment import (
    MODEL_NAMES,
    Estimate,
    FormulaComparison,
    Group,
    Importance,
    ModelCheck,
    RiskGroup,
    Row,
)

_NONE = "–"
# By measure: its name, in which {} is the chosen time, and its decimal places.
_MEASURES = {
    "concordance": ("Concordance, Harrell's", 3),
    "uno": ("Concordance, Uno's", 3),
    "auc": ("AUC at {}", 3),
    "brier": ("Brier score", 3),
    "scaled_brier": ("Scaled Brier score", 3),
    "scaled_brier_at_time": ("Scaled Brier score at {}", 3),
    "slope": ("Calibration slope at {}", 2),
    "observed_over_expected": ("Observed ÷ expected at {}", 2),
}
MEANINGS = {
    "Concordance": "How often, of two patients, the model picks the one whose event comes first. "
    "0.5 is a coin toss and 1 is perfect. Uno's depends less on how long patients were followed.",
    "AUC": "How often a patient who had the event by that time was given a higher chance than one "
    "who had not.",
    "Brier score": "The squared error of the predicted chances, averaged over time. Lower is "
    "better.",
    "Scaled Brier score": "The share of that error which the covariates remove. 0 is no better "
    "than giving everyone the same chance, and 1 is perfect.",
    "Calibration slope": "1 is ideal. Below 1 the chances are too extreme; above 1, too close to "
    "the average.",
    "Observed ÷ expected": "1 is ideal. Above 1 there were more events than the model expected.",
}
_RISK_GROUPS = {
    1: ["Everyone"],
    2: ["Lower risk", "Higher risk"],
    3: ["Lowest risk", "Middle", "Highest risk"],
    4: ["Lowest risk", "Lower", "Higher", "Highest risk"],
}


def measures_table(check: ModelCheck) -> pd.DataFrame:
    by_model = check.measures
    order = sorted(by_model, key=lambda name: name != check.model)
    return _by_measure(check, {MODEL_NAMES[name]: by_model[name] for name in order})


def scores_table(comparison: FormulaComparison, time_name: str) -> pd.DataFrame:
    """A formula's figures beside its forest's. It has no rows if they could not be had."""
    own, theirs = (comparison.measures.get(name, {}) for name in ("formula", "guided"))
    rows = [
        [title.format(time_name), _interval(own[name], places), _interval(theirs.get(name), places)]
        for name, (title, places) in _MEASURES.items()
        if name in own
    ]
    return pd.DataFrame(rows, columns=["Measure", "Formula", "Forest"])


def differences_table(check: ModelCheck) -> pd.DataFrame:
    """The chosen forest's figures less each other model's."""
    columns: dict[str, dict[str, Estimate | None]] = {}
    for (first, second), own in check.differences.items():
        if check.model == first:
            columns[f"Against: {MODEL_NAMES[second]}"] = dict(own)
        elif check.model == second:
            turned = {name: Estimate(-x.estimate, -x.upper, -x.lower) for name, x in own.items()}
            columns[f"Against: {MODEL_NAMES[first]}"] = dict(turned)
    return _by_measure(check, columns)


def cohorts_table(rows: Sequence[Row], naming: Naming) -> pd.DataFrame:
    titles = ["All patients"] if len(rows[0].cells) == 1 else ["Built on", "Tested on"]
    table = pd.DataFrame([row.cells for row in rows], columns=titles)
    table.insert(0, "", [_row_title(row, naming) for row in rows])
    if len(titles) > 1:
        gaps = ["" if row.difference is None else _figure(row.difference, 2) for row in rows]
        table["Standardised difference"] = gaps
    return table


def _row_title(row: Row, naming: Naming) -> str:
    heading = naming.heading(row.name)
    return f"{heading}: {naming.text(row.name, row.detail)}" if row.detail else heading


def risk_group_names(groups: Sequence[RiskGroup]) -> list[str]:
    return _RISK_GROUPS[len(groups)]


def groups_table(check: ModelCheck) -> pd.DataFrame:
    groups = check.risk_groups
    return _by_group("Group", risk_group_names(groups), [each.at_time for each in groups])


def subgroups_table(check: ModelCheck, naming: Naming) -> pd.DataFrame:
    within = check.subgroups
    levels = [naming.text(check.subgroup or "", each.level) for each in within]
    table = _by_group("Subgroup", levels, [each.whole for each in within])
    table.insert(2, "Events", [f"{each.events:,}" for each in within])
    table["Observed ÷ expected"] = [_interval(x.whole.observed_over_expected, 2) for x in within]
    return table


def importance_table(importance: Importance, naming: Naming) -> pd.DataFrame:
    rows = [
        (naming.title(str(name)), _interval(loss, 3)) for name, loss in importance.losses.items()
    ]
    return pd.DataFrame(rows, columns=["Covariate", "Concordance lost"])


def _by_measure(check: ModelCheck, columns: dict[str, dict[str, Estimate | None]]) -> pd.DataFrame:
    rows = [
        [title.format(when(check)), *(_interval(own[name], places) for own in columns.values())]
        for name, (title, places) in _MEASURES.items()
        if all(name in own for own in columns.values())
    ]
    return pd.DataFrame(rows, columns=["Measure", *columns])


def _by_group(title: str, names: Sequence[str], groups: Sequence[Group]) -> pd.DataFrame:
    def observed(seen: Estimate | None) -> str:
        if seen is None:
            return TOO_FEW
        return f"{percent(seen.estimate)} ({percent(seen.lower)} to {percent(seen.upper)})"

    rows = [
        (name, f"{group.patients:,}", percent(group.predicted), observed(group.observed))
        for name, group in zip(names, groups, strict=True)
    ]
    return pd.DataFrame(rows, columns=[title, "Patients", "Predicted", "Observed"])


def _interval(figure: Estimate | None, places: int) -> str:
    if figure is None:
        return _NONE
    estimate, lower, upper = (_figure(each, places) for each in vars(figure).values())
    return estimate if figure.lower == figure.upper else f"{estimate} ({lower} to {upper})"


def _figure(value: float, places: int) -> str:
    return f"{value:z.{places}f}".replace("-", "−")
