"""A small table of text, whose first column names its rows."""

import pandas as pd
import streamlit as st

from survband_app.web.escaping import escape_markdown


def show_table(table: pd.DataFrame) -> None:
    """A cell is Markdown to Streamlit. An interval goes beneath its figure, in smaller type."""

    def cell(text: str) -> str:
        figure, bracket, interval = text.partition(" (")
        return escape_markdown(figure) + (bracket and f" :small[({escape_markdown(interval)}]")

    body = table.iloc[:, 1:].map(cell).rename(columns=escape_markdown)
    st.table(body.set_axis(list(map(escape_markdown, table.iloc[:, 0]))))
