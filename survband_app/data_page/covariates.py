"""The table in which the visitor ticks covariates and sets their types."""

import pandas as pd
import streamlit as st

from survband_app.data_page.draft import Draft
from survband_app.text import escape_markdown
from survband_app.wording import count
from survband_core.data.column import Column
from survband_core.data.covariates import usual_type
from survband_core.data.exclusions import EMPTY, LEAK
from survband_core.data.messages import listed, quoted
from survband_core.data.reading import Reading
from survband_core.data.roles import TYPES
from survband_core.data.summary import describe_covariate

_VISIBLE_ROWS = 15
_REMARK = "Values, or the reason to leave it out"


def covariate_table(draft: Draft) -> None:
    outcomes, reasons = draft.review()
    # Suggested columns come first; the order does not follow the ticks, so rows stay put.
    names = sorted((n for n in reasons if reasons[n] != EMPTY), key=lambda n: bool(reasons[n]))
    columns = [outcomes.table[name] for name in names]
    types = [draft.types.get(column.name, usual_type(column)) for column in columns]
    frame = pd.DataFrame(
        {
            "Use": [draft.is_ticked(name) for name in names],
            "Column": names,
            "Type": types,
            "Gaps": [int((~column.present).sum()) for column in columns],
            _REMARK: [
                reasons[column.name] or _values(column, kind)
                for column, kind in zip(columns, types, strict=True)
            ],
        }
    )
    # Edits are kept by position, so they must not outlive this list of rows.
    key = f"data_covariates_{draft.number}_{abs(hash(tuple(names)))}"

    def store() -> None:
        for position, edits in st.session_state[key]["edited_rows"].items():
            if "Use" in edits:
                draft.tick(names[position], bool(edits["Use"]))
            if edits.get("Type"):
                draft.set_type(names[position], edits["Type"])

    st.caption(
        "Use only what was known when follow-up began. Make a column categorical if its numbers "
        "are codes with no order, such as hospitals."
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
                "Type": st.column_config.SelectboxColumn(options=TYPES, required=True),
            },
            height=35 * (min(len(names), _VISIBLE_ROWS) + 1) + 3,
            alt="The columns that could be covariates",
        )
    if leaks := [n for n in names if LEAK in (reasons[n] or "") and not draft.is_ticked(n)]:
        st.caption(
            "Unticked, since they would give the outcome away: "
            f"{escape_markdown(listed(map(quoted, leaks), 12))}."
        )
    if empty := len(reasons) - len(names):
        st.caption(f"Not listed: {count(empty, 'empty column')}.")


def _values(column: Column, kind: str) -> str:
    return describe_covariate(pd.Series(column.numbers if kind == "numeric" else column.levels))


def cohort_line(reading: Reading) -> str:
    X = reading.cohort.X
    line = f"**{count(len(X), 'patient')} and {count(X.shape[1], 'covariate')}.**"
    if gaps := int(X.isna().any(axis="columns").sum()):
        return f"{line} {gaps:,} of the patients have a gap in some covariate; they stay in."
    return f"{line} No covariate has a gap."
