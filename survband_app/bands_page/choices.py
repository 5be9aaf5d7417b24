"""The visitor's choices that make sense for one data set only."""

from dataclasses import dataclass, field

import streamlit as st

from survband_app.state import kept
from survband_core.data import Cohort
from survband_core.data.samples import SAMPLES

PAPER_PATIENTS = ("88", "97")


@dataclass
class Choices:
    """``rows`` are positions in the cohort; ``sizes`` are the settings moved off their default."""

    cohort: Cohort
    rows: list[int]
    sizes: dict[str, int] = field(default_factory=dict)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.cohort.labels[row] for row in self.rows)

    @property
    def n_training(self) -> int:
        return len(self.cohort.y) - len(self.rows)

    @property
    def is_paper_example(self) -> bool:
        return _is_veteran(self.cohort) and set(self.labels) == set(PAPER_PATIENTS)


def choices_for(cohort: Cohort) -> Choices:
    """The visitor's choices, carried over when the same file is read in another way."""
    choices = kept("choices", lambda: Choices(cohort, _first_rows(cohort)))
    if choices.cohort is not cohort:
        if choices.cohort.name == cohort.name:
            rows = _rows_of(cohort, choices.labels) or _first_rows(cohort)
            choices = Choices(cohort, rows, choices.sizes)
        else:
            choices = Choices(cohort, _first_rows(cohort))
        st.session_state["choices"] = choices
    return choices


def _is_veteran(cohort: Cohort) -> bool:
    return cohort.name == SAMPLES["veteran"].title


def _first_rows(cohort: Cohort) -> list[int]:
    return _rows_of(cohort, PAPER_PATIENTS if _is_veteran(cohort) else cohort.labels[:2])


def _rows_of(cohort: Cohort, labels: tuple[str, ...]) -> list[int]:
    return [cohort.labels.index(label) for label in labels if label in cohort.labels]
