"""The file's first rows, and the settings for a file that was not read as it should be."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.data.file_choices import FileChoices, Uploads
from survband_app.web.screens.data.questions import DATE_ORDERS, DECIMALS
from survband_app.web.screens.data.rows import show_rows
from survband_app.web.widgets import showing
from survband_core.messages import counted
from survband_core.reading import CODE_PAGES

_ROWS, _COLUMNS = 100, 200
_ENCODINGS = {"utf-8": "Unicode (UTF-8)", **{k: f"{v} ({k})" for k, v in CODE_PAGES.items()}}


def preview(uploads: Uploads, choices: FileChoices) -> None:
    table = choices.table
    size = f"{counted(len(table), 'row')} and {counted(len(table.columns), 'column')}"
    st.caption(escape_markdown(f"{size}, read as {table.format}."))
    rows = table.written(np.arange(min(len(table), _ROWS)), _COLUMNS)
    show_rows(rows, "The first rows of the file", f"data_rows_{choices.number}")
    st.markdown("**Does the table look wrong?**")
    _spelling(uploads, choices)


def _spelling(uploads: Uploads, choices: FileChoices) -> None:
    spelling = choices.upload.spelling

    def store(option: str) -> Callable[[object], None]:
        return lambda value: uploads.respell(choices.upload, **{option: value or None})

    *lists, last = st.columns(4)
    for place, (label, option, titles) in zip(
        lists,
        (
            ("Decimal mark", "decimal", DECIMALS),
            ("Order in dates", "date_order", DATE_ORDERS),
            ("Text encoding", "encoding", _ENCODINGS),
        ),
        strict=True,
    ):
        place.selectbox(
            label,
            format_func={"": "Automatic", **titles}.__getitem__,
            **showing(option, spelling.get(option) or "", store(option), ["", *titles]),
        )
    last.number_input(
        "Row of the column names",
        min_value=1,
        placeholder="Automatic",
        **showing("header_row", spelling.get("header_row"), store("header_row")),
    )
    st.text_input(
        "Other values that mean missing",
        placeholder="-99; 999; not tested",
        help="Separate them with semicolons. They apply to every column. Empty cells, NA and "
        "the like are missing already.",
        **showing(
            "missing",
            "; ".join(spelling.get("missing", ())),
            lambda text: uploads.respell(
                choices.upload, missing=[part.strip() for part in text.split(";") if part.strip()]
            ),
        ),
    )
