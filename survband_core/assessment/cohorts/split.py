"""One cohort as two, by a column such as centre or year."""

import operator
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.levels import level_text, same_level
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, counted, listed, quoted

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_RULE = re.compile(r"\s*([<>]=?)\s*(-?\d+\.?\d*(?:e[-+]?\d+)?)\s*")


def split_cohort(cohort: Cohort, column: str, tested: object) -> tuple[Cohort, Cohort, list[str]]:
    """Those to build on, those to test on, and notes. The column is a covariate of neither.

    `tested` is a value, a list of values, or for a number a rule such as ">=1990".
    """
    if column not in cohort.X:
        raise Refusal(
            f"There is no covariate {quoted(column)} to split by. "
            f"Use one of {listed(map(quoted, cohort.X), 20)}."
        )
    if cohort.X.shape[1] == 1:
        raise Refusal(f"{quoted(column)} is the only covariate, so a split by it would leave none.")
    values = cohort.X[column]
    chosen, rule = _chosen(values, column, tested)
    rest = ~chosen & values.notna().to_numpy()
    if not chosen.any() or not rest.any():
        raise Refusal(
            f"{'Every' if chosen.any() else 'No'} patient has {rule}, which leaves no one to "
            f"{'build the model on' if chosen.any() else 'test it on'}. Split them elsewhere."
        )
    without = replace(cohort, X=cohort.X.drop(columns=column))
    notes = [f"{quoted(column)} splits the patients, so it is not used as a covariate."]
    if n_gaps := int(values.isna().sum()):
        notes.append(f"Left out: {counted(n_gaps, 'patient')} with no value of it.")
    return (
        replace(without.take(rest), name=f"the rest of {cohort.name}"),
        replace(without.take(chosen), name=f"{cohort.name} with {rule}"),
        notes,
    )


def _chosen(values: pd.Series, column: str, tested: object) -> tuple[np.ndarray, str]:
    rule = _RULE.fullmatch(tested) if isinstance(tested, str) else None
    if rule and values.dtype.kind in "iuf":
        chosen = _COMPARISONS[rule[1]](values, float(rule[2])).fillna(False).to_numpy(bool)
        return chosen, f"{column} {rule[1].replace('>=', '≥').replace('<=', '≤')} {rule[2]}"
    asked = (
        list(tested) if isinstance(tested, Iterable) and not isinstance(tested, str) else [tested]
    )
    levels = list(values.dropna().unique())
    found = [same_level(each, levels) for each in asked]
    for each, level in zip(asked, found, strict=True):
        if level is None:
            raise Refusal(
                f"No patient has {quoted(each)} in {quoted(column)}. Its values are "
                f"{listed(sorted(quoted(level_text(own)) for own in levels), 20)}."
            )
    return values.isin(found).to_numpy(), f"{column} {listed(map(level_text, found), 4)}"
