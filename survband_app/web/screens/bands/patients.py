"""Choosing patients, by name or from a table."""

import numpy as np
import pandas as pd
import streamlit as st

from survband_app.study import CHART_IS_FULL, MAX_SHOWN
from survband_app.study.wording import Naming, Terms
from survband_app.web.visitor import Choices, bound, browser_has
from survband_core.cohort import Cohort, as_date, enters_late
from survband_core.messages import counted

# The browser is sent the whole table, so a very large one is cut.
_TABLE_COVARIATES = 50
_TABLE_CELLS = 3_000_000

# Both widgets are views of Choices.labels: their callbacks write it, and each run copies it back.
_BOX, _REFUSALS = "patients", "refused_ticks"


def patient_box(choices: Choices) -> None:
    def store(labels: list[str]) -> None:
        choices.show_these([label for label in labels if choices.is_taken(label)])

    st.multiselect(
        "Patients to show (left out of training)",
        choices.everyone,
        **bound(_BOX, list(choices.labels), store),
        max_selections=MAX_SHOWN,
        select_all=False,
        wrap=True,
        filter_mode="contains",
        placeholder="Type a patient's number or name",
        help=f"Up to {MAX_SHOWN}. You can also tick them in the table below the chart.",
    )


def patient_table(choices: Choices) -> None:
    cohort = choices.cohort
    table, titles = _table_of(cohort, choices.naming)
    shown = {choices.row_of[x]: x for x in choices.labels if x in choices.row_of}
    in_table = [row for row in shown if row < len(table)]

    # The browser ignores a selection that it was last sent, so a new table undoes a refused tick.
    key = f"patient_table_{st.session_state.setdefault(_REFUSALS, 0)}"

    def take() -> None:
        ticked = st.session_state[key]["selection"]["rows"]
        unticked = [shown[row] for row in in_table if row not in ticked]
        staying = [label for label in choices.labels if label not in unticked]
        # Only new ticks count. The browser also reports those that it was sent, and may do so
        # along with a patient's removal from the box.
        added = [cohort.labels[row] for row in ticked if row not in in_table]
        wanted = list(dict.fromkeys([*staying, *added]))
        if len(wanted) > MAX_SHOWN:
            st.toast(CHART_IS_FULL)
            st.session_state[_REFUSALS] += 1
        else:
            choices.show_these(wanted)

    # Sending back what the browser already shows would undo a tick made in the meantime.
    if not browser_has(key) or {*st.session_state[key]["selection"]["rows"]} != {*in_table}:
        st.session_state[key] = {"selection": {"rows": in_table}}
    st.dataframe(
        table,
        key=key,
        on_select=take,
        # For a browser that loads the table only after a later run has replaced this one.
        selection_default={"selection": {"rows": in_table}},
        selection_mode="multi-row",
        column_config=titles,
        hide_index=True,
        placeholder="unknown",
        lazy=False,
        alt="All patients with their covariates and outcomes",
    )
    if len(table) < len(cohort.y) or cohort.X.shape[1] > _TABLE_COVARIATES:
        st.caption(
            f"The table shows the first {counted(len(table), 'patient')} and "
            f"{counted(min(cohort.X.shape[1], _TABLE_COVARIATES), 'covariate')}. The forest uses "
            "them all, and any patient can be typed in above the chart."
        )


def _table_of(cohort: Cohort, naming: Naming) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table and its columns' titles, apart because a covariate may be called "Patient"."""
    covariates = cohort.X.iloc[:, :_TABLE_COVARIATES].reset_index(drop=True)
    terms, unit = Terms.of(cohort), f" ({cohort.time_unit})" if cohort.time_unit else ""
    outcomes = np.array([terms.happened(code) for code in range(max(len(terms.causes), 1) + 1)])
    times = {"Age at exit" if cohort.by_age else "Follow-up": cohort.y["time"]}
    if enters_late(cohort) and cohort.entry is not None:
        times = {"Age at entry" if cohort.by_age else "Entry": cohort.entry, **times}
    columns = [
        ("Patient", _sortable(cohort.labels)),
        *((naming.heading(name), _cells(column, naming)) for name, column in covariates.items()),
        *((title + unit, _without_dust(values)) for title, values in times.items()),
        ("Outcome", outcomes[cohort.y["event"].astype(int)]),
    ]
    table = pd.DataFrame({str(place): values for place, (_, values) in enumerate(columns)})
    titles = {str(place): title for place, (title, _) in enumerate(columns)}
    return table.head(_TABLE_CELLS // len(columns)), titles


def _cells(column: pd.Series, naming: Naming) -> pd.Series:
    name = str(column.name)
    if name in naming.dates:
        return column.map(as_date, na_action="ignore")
    if not naming.labelled(name):
        return column
    return column.astype("category").cat.rename_categories(lambda x: naming.text(name, x))


def _without_dust(times: np.ndarray) -> np.ndarray:
    """A time worked out from dates has more decimals than anyone reads."""
    return times.round(2) if times.max() >= 1 else times


def _sortable(labels: tuple[str, ...]) -> list[int] | list[str]:
    """Numbers where that changes no label, so that 9 sorts before 10."""
    if all(label.isdecimal() and len(label) < 16 and label == str(int(label)) for label in labels):
        return [int(label) for label in labels]
    return list(labels)
