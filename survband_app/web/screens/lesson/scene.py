"""The lesson's forest, with what is needed to speak of its patients by name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_app.study import collected_cautions
from survband_app.study.wording import at_time, number, shown_value
from survband_core.bands import supported_until
from survband_core.cohort import Cohort
from survband_core.lesson import Branch, Lesson, hold_out
from survband_core.messages import listed
from survband_core.threads import Progress

_MOST_LEVELS = 6
_VIEW_BEYOND = 4


@dataclass(frozen=True, eq=False)
class Scene:
    cohort: Cohort
    row: int
    lesson: Lesson
    cautions: list[str]

    @cached_property
    def _cohort_rows(self) -> np.ndarray:
        others = np.delete(np.arange(len(self.cohort.y)), self.row)
        return others[np.argsort(self.lesson.case.training.position)]

    def label_of(self, training_row: int) -> str:
        return self.cohort.labels[self._cohort_rows[training_row]]

    @cached_property
    def view_end(self) -> float:
        """Where a chart over time ends: long after the leaves have run out, nothing happens."""
        until = supported_until([self.lesson.leaves], self.lesson.case.training)
        return min(_VIEW_BEYOND * until or np.inf, self.lesson.times[-1]) or 1.0

    @property
    def values(self) -> str:
        """The patient's, under the names that the trees' questions use."""
        known = self.cohort.X.iloc[self.row].dropna()
        return listed(f"{name} is {shown_value(value)}" for name, value in known.items())

    @property
    def summary(self) -> str:
        cohort, case = self.cohort, self.lesson.case
        outcome = cohort.y[self.row]
        fate = "had the event" if outcome["event"] else "was censored"
        return (
            f"{cohort.name}. Patient {cohort.labels[self.row]}, who {fate} at "
            f"{at_time(outcome['time'], cohort.time_unit)}, is left out of training. Each tree "
            f"sees {case.settings.subsample_size:,} of the other {case.training.n_rows:,}, and "
            f"has leaves of at least {case.settings.min_leaf}."
        )


def set_scene(cohort: Cohort, row: int, node_size: int, n_pairs: int, progress: Progress) -> Scene:
    try:
        with collected_cautions() as cautions:
            case = hold_out(cohort, row, node_size)
    except ValueError as error:
        where = "The data and the node size are under the Patient button."
        raise ValueError(f"{error} {where}") from None
    return Scene(cohort, row, Lesson(case, case.grow(n_pairs, progress)), cautions)


def in_words(branch: Branch) -> str:
    """Such as "Age is above 61.5 (23 left)"."""
    answers = [str(level) for level in branch.levels[:_MOST_LEVELS]]
    if len(branch.levels) > _MOST_LEVELS:
        answers.append(f"one of {len(branch.levels) - _MOST_LEVELS:,} more")
    if branch.above is not None:
        answers.append(f"above {number(branch.above)}")
    if branch.up_to is not None:
        answers.append(f"at most {number(branch.up_to)}")
    if branch.with_known and not answers:
        answers.append("known")
    if branch.with_missing:
        answers.append("unknown")
    return f"{branch.covariate} is {' or '.join(answers)} ({branch.n_rows:,} left)"
