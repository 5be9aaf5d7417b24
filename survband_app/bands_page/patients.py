"""Choosing patients, by name or from a table, and saying who they are."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from survband_app.analysis import SubjectBand
from survband_app.bands_page.choices import Choices
from survband_app.charts.style import COLOURS
from survband_app.state import set_widget
from survband_app.text import escape_markdown
from survband_app.wording import at_time, count, number
from survband_core.data import Cohort

MAX_PATIENTS = 6
# The browser is sent the whole table, so a very large one is cut.
_TABLE_COVARIATES = 50
_TABLE_CELLS = 3_000_000
_CARD_COVARIATES = 8
_GLYPHS = "●■◆▲▼★"

# Both widgets are views of Choices.rows: their callbacks write it, and each run copies it back.
_BOX, _REFUSALS = "patients", "refused_ticks"


def patient_box(choices: Choices) -> None:
    labels = choices.cohort.labels

    def take() -> None:
        choices.rows = [labels.index(label) for label in st.session_state[_BOX]]

    set_widget(_BOX, list(choices.labels))
    st.multiselect(
        "Patients to show (left out of training)",
        labels,
        key=_BOX,
        on_change=take,
        max_selections=MAX_PATIENTS,
        select_all=False,
        filter_mode="contains",
        placeholder="Type a patient's number or name",
        help=f"Up to {MAX_PATIENTS}. You can also tick them in the table below the chart.",
    )


def patient_table(choices: Choices) -> None:
    cohort = choices.cohort
    table, titles = _table_of(cohort)
    in_table = [row for row in choices.rows if row < len(table)]

    # The browser ignores a selection that it was last sent, so a new table undoes a refused tick.
    key = f"patient_table_{st.session_state.setdefault(_REFUSALS, 0)}"

    def take() -> None:
        ticked = st.session_state[key]["selection"]["rows"]
        staying = [row for row in choices.rows if row in ticked or row not in in_table]
        wanted = staying + [row for row in ticked if row not in staying]
        if len(wanted) > MAX_PATIENTS:
            st.toast(f"The chart holds {MAX_PATIENTS} patients. Untick one to make room.")
            st.session_state[_REFUSALS] += 1
        else:
            choices.rows = wanted

    # Sending back what the browser already shows would undo a tick made in the meantime.
    if key not in st.session_state or {*st.session_state[key]["selection"]["rows"]} != {*in_table}:
        st.session_state[key] = {"selection": {"rows": in_table}}
    st.dataframe(
        table,
        key=key,
        on_select=take,
        selection_mode="multi-row",
        column_config=titles,
        hide_index=True,
        placeholder="unknown",
        lazy=False,
        alt="All patients with their covariates and outcomes",
    )
    if len(table) < len(cohort.y) or cohort.X.shape[1] > _TABLE_COVARIATES:
        st.caption(
            f"The table shows the first {count(len(table), 'patient')} and "
            f"{count(min(cohort.X.shape[1], _TABLE_COVARIATES), 'covariate')}. The forest uses "
            "them all, and any patient can be typed in above the chart."
        )


def _table_of(cohort: Cohort) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table and its columns' titles, apart because a covariate may be called "Patient"."""
    covariates = cohort.X.iloc[:, :_TABLE_COVARIATES].reset_index(drop=True)
    follow_up = f"Follow-up ({cohort.time_unit})" if cohort.time_unit else "Follow-up"
    columns = [
        ("Patient", _sortable(cohort.labels)),
        *((str(name), column) for name, column in covariates.items()),
        (follow_up, cohort.y["time"]),
        ("Outcome", np.where(cohort.y["event"], "event", "censored")),
    ]
    table = pd.DataFrame({str(place): values for place, (_, values) in enumerate(columns)})
    titles = {str(place): title for place, (title, _) in enumerate(columns)}
    return table.head(_TABLE_CELLS // len(columns)), titles


def _sortable(labels: tuple[str, ...]) -> list[int] | list[str]:
    """Numbers where that changes no label, so that 9 sorts before 10."""
    if all(label.isdecimal() and len(label) < 16 and label == str(int(label)) for label in labels):
        return [int(label) for label in labels]
    return list(labels)


def patient_cards(choices: Choices, subjects: Sequence[SubjectBand]) -> None:
    """Each patient's covariates and outcome, and how far their band is supported."""
    cohort = choices.cohort
    per_line = 2 if len(subjects) in (2, 4) else min(len(subjects), 3)
    for place, (row, subject) in enumerate(zip(choices.rows, subjects, strict=True)):
        if place % per_line == 0:
            columns = st.columns(per_line)
        outcome = "event at" if subject.event else "censored at"
        when, until = (
            escape_markdown(at_time(time, cohort.time_unit))
            for time in (subject.time, subject.band.supported_until)
        )
        with columns[place % per_line].container(border=True, height="stretch", gap="xsmall"):
            st.markdown(
                f':color[{_GLYPHS[place]}]{{foreground="{COLOURS[place]}"}} '
                f"**Patient {escape_markdown(subject.label)}**: {outcome} {when}  \n"
                f"Curve supported up to {until}."
            )
            st.caption(escape_markdown(_describe(cohort.X.iloc[row])))


def _describe(covariates: pd.Series) -> str:
    def shown(value: object) -> object:
        if pd.isna(value):
            return "unknown"
        return number(value) if isinstance(value, float) else value

    parts = [f"{name}: {shown(value)}" for name, value in covariates.head(_CARD_COVARIATES).items()]
    if len(covariates) > len(parts):
        parts.append(f"and {len(covariates) - len(parts):,} more")
    return " · ".join(parts)
