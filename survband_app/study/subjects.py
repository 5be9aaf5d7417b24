"""Someone whose curve is wanted: a patient from the data, or a new one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from survband_app.study.wording import number
from survband_core.cohort import Cohort
from survband_core.messages import listed, quoted

Value = float | str | None

MAX_SHOWN = 6
MAX_NEW = 1000
PAPER_PATIENTS = ("88", "97")
CHART_IS_FULL = f"The chart holds {MAX_SHOWN} patients. Take one off to make room."


@dataclass(frozen=True)
class Subject:
    """``values`` follow the cohort's columns, with None for unknown.

    ``row`` is the position in the cohort of this patient or, for a new one, of the patient they
    were copied from. Either way that row stays out of training while the subject is shown.
    """

    label: str
    values: tuple[Value, ...]
    row: int | None = None
    is_new: bool = True

    @property
    def is_blank(self) -> bool:
        return self.is_new and all(value is None for value in self.values)

    def with_value(self, place: int, value: Value) -> "Subject":
        return replace(self, values=(*self.values[:place], value, *self.values[place + 1 :]))


def from_row(cohort: Cohort, row: int) -> Subject:
    values = tuple(
        None if pd.isna(value) else value if isinstance(value, str) else float(value)
        for value in cohort.X.iloc[row]
    )
    return Subject(cohort.labels[row], values, row, is_new=False)


def free_label(wanted: str | None, is_taken: Callable[[str], bool]) -> str:
    """The label wanted, numbered if it is taken; or else the first free of N1, N2 and so on."""
    if wanted and not is_taken(wanted):
        return wanted
    tries = (f"{wanted} ({n + 1})" if wanted else f"N{n}" for n in count(1))
    return next(label for label in tries if not is_taken(label))


def levels_of(column: pd.Series) -> list[str] | None:
    """A categorical covariate's levels; None for a numeric one."""
    return list(column.cat.categories) if isinstance(column.dtype, pd.CategoricalDtype) else None


def fits(column: pd.Series, value: Value) -> bool:
    """Whether the covariate can take this value."""
    levels = levels_of(column)
    return value is None or (isinstance(value, float) if levels is None else value in levels)


def as_frame(cohort: Cohort, subjects: Sequence[Subject]) -> pd.DataFrame:
    """The subjects' covariates, as the forest takes them."""
    rows = [subject.values for subject in subjects]
    return pd.DataFrame(rows, columns=cohort.X.columns, dtype=object)


def shown_value(value: Value) -> str:
    return "unknown" if value is None else value if isinstance(value, str) else number(value)


def describe(cohort: Cohort, subject: Subject, most: int | None = None) -> str:
    """The covariates on one line. What was changed in a copy comes first."""
    original = subject.values if subject.row is None else from_row(cohort, subject.row).values
    changed, same = [], []
    for name, value, was in zip(cohort.X.columns, subject.values, original, strict=True):
        if value == was:
            same.append(f"{name}: {shown_value(value)}")
        else:
            changed.append(f"{name}: {shown_value(value)} (was {shown_value(was)})")
    parts = (changed + same)[:most]
    if len(parts) < len(subject.values):
        parts.append(f"and {len(subject.values) - len(parts):,} more")
    return " · ".join(parts)


def in_training(cohort: Cohort, held_out: frozenset[int]) -> np.ndarray:
    """For each row, whether the forest learns from it."""
    training = np.ones(len(cohort.y), dtype=bool)
    training[list(held_out)] = False
    return training


def cautions_about(
    cohort: Cohort, held_out: frozenset[int], subjects: Sequence[Subject]
) -> list[list[str]]:
    """For each subject, where their values go beyond what the forest has learnt from."""
    training = in_training(cohort, held_out)
    found: list[list[str]] = [[] for _ in subjects]
    unseen_gaps: list[list[str]] = [[] for _ in subjects]
    for place, (name, column) in enumerate(cohort.X.items()):
        known = column[training].dropna()
        seen = set() if levels_of(column) is None else set(known.unique())
        low, high = (known.min(), known.max()) if levels_of(column) is None else (np.nan, np.nan)
        for subject, cautions, gaps in zip(subjects, found, unseen_gaps, strict=True):
            value = subject.values[place]
            if value is None:
                if len(known) == training.sum():
                    gaps.append(quoted(name))
            elif isinstance(value, str):
                if value not in seen:
                    cautions.append(
                        f"No training patient has {quoted(value)} for {quoted(name)}, so the "
                        "curve borrows from patients with other values."
                    )
            elif value < low or value > high:
                cautions.append(
                    f"{quoted(name)} is {number(value)}, outside the training range of "
                    f"{number(low)} to {number(high)}. The forest treats it as "
                    f"{number(low if value < low else high)}, and the band does not allow for that."
                )
    for cautions, gaps in zip(found, unseen_gaps, strict=True):
        if gaps:
            cautions.append(
                f"Unknown: {listed(gaps)}. No training patient had such a gap, so the forest "
                "assumes the commoner kind of value, and the band does not allow for that."
            )
    return found
