"""Widgets that are views of the draft, so that nothing is lost with them on a change of page."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st


def bound(key: str, value: object, store: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show ``value``, and hand each change to ``store``."""
    key, shown = f"data_{key}", f"shown_{key}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    st.session_state[shown] = value

    def changed() -> None:
        # A message that crosses a change of page reports every widget as changed.
        if st.session_state[key] != st.session_state[shown]:
            st.session_state[shown] = st.session_state[key]
            store(st.session_state[key])

    return {"key": key, "on_change": changed}


def select(
    label: str,
    options: Sequence[str],
    value: str | None,
    store: Callable[[str], object],
    none: str | None = None,
    help: str | None = None,
) -> None:
    """A drop-down list, with "" as a first choice if ``none`` says what to call it."""
    choices = list(options) if none is None else ["", *options]
    if value and value not in choices:
        choices.append(value)
    st.selectbox(
        label,
        choices,
        format_func=lambda choice: choice or none or "",
        placeholder="Choose one",
        help=help,
        **bound(label, value or (None if none is None else ""), store),
    )


def show_rows(rows: pd.DataFrame, description: str, key: str) -> None:
    """Rows of the file. Columns go by position, since theirs may be any name."""
    table = rows.reset_index(allow_duplicates=True)
    titles = {str(place): str(title) for place, title in enumerate(table.columns)}
    st.dataframe(
        table.set_axis(list(titles), axis="columns"),
        column_config=titles,
        hide_index=True,
        height=35 * (min(len(table), 5) + 1) + 3,
        alt=description,
        key=key,
    )
