"""Rows of the file as a table."""

import pandas as pd
import streamlit as st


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
