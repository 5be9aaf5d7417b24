"""Someone whose curve is wanted: a patient from the data, or a new one."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
import pandas as pd

from survband_app.study.wording import ANYONE, Naming
from survband_app.study.wording import Value as Value
from survband_core.cohort import NOT_ASKED, Cohort, check_outcomes
from survband_core.messages import listed, quoted

MAX_SHOWN = 6
MAX_NEW = 1000
PAPER_PATIENTS = ("88", "97")
CHART_IS_FULL = f"The chart holds {MAX_SHOWN} patients. Take one off to make room."
# The guided forest can learn from a gap that this many training patients have.
_COMMON_GAP = 20


@dataclass(frozen=True)
class Subject:
    """``values`` follow the cohort's columns, with None for unknown.

    ``row`` is the position in the cohort of this patient or, for a new one, of the patient they
    were copied from. Either way that row stays out of training while the subject is shown.
    ``unasked`` are the places whose None was never entered, and so tells nothing. Any other is a
    gap like those in the data, which may.
    ``aside`` are values, by covariate, that were entered and have no place in the data as now read.
    ``away`` is the label that ``row`` had, while the data are at a landmark that it did not reach.
    """

    label: str
    values: tuple[Value, ...]
    row: int | None = None
    is_new: bool = True
    unasked: frozenset[int] = frozenset()
    aside: tuple[tuple[str, Value], ...] = field(default=(), compare=False)
    away: str | None = field(default=None, compare=False)

    @classmethod
    def blank(cls, cohort: Cohort) -> "Subject":
        count = cohort.X.shape[1]
        return cls("", (None,) * count, unasked=frozenset(range(count)))

    @property
    def given(self) -> tuple[object, ...]:
        """The values as a forest takes them. Two subjects with the same have the same curve."""
        return tuple(NOT_ASKED if j in self.unasked else x for j, x in enumerate(self.values))

    @property
    def is_blank(self) -> bool:
        return self.is_new and set(self.values) == {None}

    @property
    def is_unasked(self) -> bool:
        return len(self.unasked) == len(self.values)

    def without(self, places: Set[int]) -> "Subject":
        """With these values taken back."""
        values = tuple(None if j in places else x for j, x in enumerate(self.values))
        return replace(self, values=values, unasked=self.unasked | places)

    def as_stranger(self) -> "Subject":
        """Someone new, with the same values."""
        return Subject("", self.values, unasked=self.unasked)

    def with_value(self, place: int, value: Value, is_gap: bool = False) -> "Subject":
        """None takes the value back, unless it `is_gap`."""
        values = (*self.values[:place], value, *self.values[place + 1 :])
        taken_back = {place} if value is None and not is_gap else set()
        return replace(self, values=values, unasked=self.unasked - {place} | taken_back)


EVERYONE = Subject(ANYONE, ())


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
    rows = [subject.given for subject in subjects]
    return pd.DataFrame(rows, range(len(rows)), cohort.X.columns, dtype=object)


def describe(
    cohort: Cohort, subject: Subject, most: int | None = None, naming: Naming | None = None
) -> str:
    """The covariates on one line: first what was changed in a copy, and last what is unknown."""
    original = subject.values if subject.row is None else from_row(cohort, subject.row).values
    naming, changed, same = naming or Naming.of(cohort), [], []
    lacking = []
    for name, value, was in zip(cohort.X.columns, subject.values, original, strict=True):
        now, before = (naming.with_unit(name, each) for each in (value, was))
        if value is None and was is None:
            lacking.append(f"{naming.title(name)}: {now}")
        elif value == was:
            same.append(f"{naming.title(name)}: {now}")
        else:
            changed.append(f"{naming.title(name)}: {now} (was {before})")
    parts = (changed + same + lacking)[:most]
    if len(parts) < len(subject.values):
        parts.append(f"and {len(subject.values) - len(parts):,} more")
    return " · ".join(parts)


def in_training(cohort: Cohort, held_out: frozenset[int]) -> np.ndarray:
    """For each row, whether the forest learns from it."""
    training = np.ones(len(cohort.y), dtype=bool)
    training[list(held_out)] = False
    return training


def never_at_risk(cohort: Cohort) -> frozenset[int]:
    """The rows whose entry equals their exit, which the forest sets aside by itself."""
    if cohort.entry is None:
        return frozenset()
    return frozenset(np.flatnonzero(~check_outcomes(cohort.y, cohort.entry).ever_at_risk).tolist())


def cautions_about(
    cohort: Cohort,
    held_out: frozenset[int],
    subjects: Sequence[Subject],
    guided: bool = False,
    naming: Naming | None = None,
) -> list[list[str]]:
    """For each subject, where their values go beyond what the forest has learnt from."""
    naming, training = naming or Naming.of(cohort), in_training(cohort, held_out)
    n_training = int(training.sum())
    found: list[list[str]] = [[] for _ in subjects]
    gaps_by_subject: list[dict[str, int]] = [{} for _ in subjects]
    unseen_level = (
        "it counts as unknown" if guided else "the curve borrows from patients with other values"
    )
    for place, (name, column) in enumerate(cohort.X.items()):
        known, title = column[training].dropna(), quoted(naming.title(name))
        seen = set() if levels_of(column) is None else set(known.unique())
        low, high = (known.min(), known.max()) if levels_of(column) is None else (np.nan, np.nan)
        for subject, cautions, gaps in zip(subjects, found, gaps_by_subject, strict=True):
            value = subject.values[place]
            if value is None:
                gaps[title] = (n_training - len(known)) * (
                    not guided or place not in subject.unasked
                )
            elif isinstance(value, str):
                if value not in seen:
                    cautions.append(
                        f"No training patient has {quoted(naming.text(name, value))} for {title}, "
                        f"so {unseen_level}."
                    )
            elif value < low or value > high:
                own, least, most = (naming.with_unit(name, x) for x in (value, low, high))
                cautions.append(
                    f"{title} is {own}, outside the training range of {least} to {most}. "
                    f"The forest treats it as {least if value < low else most}, and the band does "
                    "not allow for that."
                )
    for cautions, gaps in zip(found, gaps_by_subject, strict=True):
        cautions += _averaged_gaps(gaps) if guided else _unseen_gaps(gaps)
    return found


def _unseen_gaps(gaps: dict[str, int]) -> list[str]:
    """``gaps`` says how many training patients share each of a subject's."""
    unseen = [name for name, n_sharing in gaps.items() if not n_sharing]
    if not unseen:
        return []
    return [
        f"Unknown: {listed(unseen)}. No training patient had such a gap, so the forest "
        "assumes the commoner kind of value, and the band does not allow for that."
    ]


def _averaged_gaps(gaps: dict[str, int]) -> list[str]:
    if not gaps:
        return []
    caution = (
        f"Unknown: {listed(list(gaps))}. Survival is averaged over the values that similar "
        "patients have, so the less is known, the nearer the curve is to the whole cohort's."
    )
    if common := [name for name, n_sharing in gaps.items() if n_sharing >= _COMMON_GAP]:
        caution += (
            f" But if those who lack {listed(common)} fared plainly differently, that gap counts "
            "as a value of its own."
        )
    return [caution]
