"""The table in which the visitor ticks covariates and sets their types."""

import pandas as pd
import streamlit as st

from survband_app.web.screens.data.file_choices import FileChoices
from survband_core.cohort import describe_covariate
from survband_core.messages import counted
from survband_core.reading import EMPTY, FOR_LANDMARKS, TYPES, Column, Interpretation, usual_type

# Each description takes a millisecond, at every run of the page.
MOST_DESCRIBED = 500
_VISIBLE_ROWS = 15
_FIRST_DRAWN = "covariates_first_drawn"
_REMARK = "Values, or the reason to leave it out"


def covariate_table(choices: FileChoices) -> None:
    patients, reasons = choices.review()
    # Suggested columns come first; the order does not follow the ticks, so rows stay put.
    names = sorted((n for n in reasons if reasons[n] != EMPTY), key=lambda n: bool(reasons[n]))
    columns = [patients.table[name] for name in names]
    types = [choices.types.get(column.name, usual_type(column)) for column in columns]
    now = {"Use": [choices.is_ticked(name) for name in names], "Type": types}
    # Edits are kept by position, so they must not outlive this list of rows.
    key = f"data_covariates_{choices.number}_{abs(hash((*reasons.items(), choices.redrawn)))}"
    # The browser lays them over the table as it was first drawn, so that stays as it is.
    if key not in st.session_state or key not in st.session_state[_FIRST_DRAWN]:
        st.session_state[_FIRST_DRAWN] = {key: now}
    first = st.session_state[_FIRST_DRAWN][key]
    frame = pd.DataFrame(
        {
            "Use": first["Use"],
            "Column": names,
            "Type": first["Type"],
            "Gaps": [int((~column.present).sum()) for column in columns],
            _REMARK: [
                reasons[column.name] or (_values(column, kind) if place < MOST_DESCRIBED else "")
                for place, (column, kind) in enumerate(zip(columns, types, strict=True))
            ],
        }
    )

    def store() -> None:
        edits = st.session_state[key]["edited_rows"]
        for position, name in enumerate(names):
            use, kind = (edits.get(position, {}).get(f, first[f][position]) for f in first)
            if bool(use) != choices.ticks.get(name, reasons[name] in (None, *FOR_LANDMARKS)):
                choices.tick(name, bool(use))
            if kind and kind != choices.types.get(name, usual_type(columns[position])):
                choices.set_type(name, kind)

    known = "at the time of its visit" if patients.dated else "when follow-up began"
    st.caption(
        f"Tick only what was known {known}. If a column's numbers are codes with no "
        "order, such as hospitals, double-click its type and make it categorical."
    )
    if names:
        st.data_editor(
            frame,
            key=key,
            on_change=store,
            hide_index=True,
            disabled=["Column", "Gaps", _REMARK],
            column_config={
                "Use": st.column_config.CheckboxColumn(width=65, pinned=True),
                "Type": st.column_config.SelectboxColumn(options=TYPES, required=True, width=110),
                "Gaps": st.column_config.NumberColumn(width=60),
            },
            height=35 * (min(len(names), _VISIBLE_ROWS) + 1) + 3,
            alt="The columns that could be covariates",
        )
    more, empty = len(names) - _VISIBLE_ROWS, len(reasons) - len(names)
    unseen = [f"Scroll the table for {more:,} more."] if more > 0 else []
    unseen += [f"Not listed: {counted(empty, 'empty column')}."] if empty else []
    if unseen:
        st.caption(" ".join(unseen))


def _values(column: Column, kind: str) -> str:
    return describe_covariate(pd.Series(column.measured if kind == "numeric" else column.levels))


def cohort_line(interpretation: Interpretation) -> str:
    X = interpretation.cohort.X
    line = f"**{counted(len(X), 'patient')} and {counted(X.shape[1], 'covariate')}.**"
    if gaps := int(X.isna().any(axis="columns").sum()):
        return f"{line} {gaps:,} of the patients have a gap in some covariate; they stay in."
    return f"{line} No covariate has a gap."
