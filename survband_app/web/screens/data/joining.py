"""A second table: choosing it, and who did not match."""

from functools import partial

import pandas as pd
import streamlit as st

from survband_app.files import csv_bytes
from survband_app.web.escaping import escape_markdown
from survband_app.web.mode import samples_only
from survband_app.web.screens.data.file_choices import FileChoices, Upload, Uploads
from survband_app.web.widgets import download_button, upload_box
from survband_core.reading import Joined


def join_menu(uploads: Uploads, choices: FileChoices) -> None:
    table = choices.table
    if table.joined:
        st.button("Undo the join", on_click=uploads.join, type="tertiary", icon=":material/undo:")
        return
    if samples_only():
        return
    with st.popover("Join a second table", type="tertiary", icon=":material/join:"):
        st.markdown(
            "It may hold values from the start, visits, or the outcomes. Rows are matched by the "
            "patient's identifier."
        )
        for place, sheet in enumerate(table.sheets):
            if sheet != table.sheet:
                st.button(
                    escape_markdown(f"Sheet {sheet}"),
                    on_click=partial(uploads.join, sheet=sheet),
                    key=f"data_join_sheet_{choices.number}_{place}",
                )
        upload_box(
            "Another file" if table.sheets[1:] else "The second table",
            f"data_join_{choices.number}",
            lambda name, data: uploads.join(Upload(name, data)),
        )


def join_note(joined: Joined | None) -> None:
    if joined is None:
        return
    if not (joined.only_here or joined.only_there):
        st.markdown(f":material/join: {escape_markdown(joined.in_words)}")
        return
    st.warning(escape_markdown(joined.in_words), icon=":material/join:")
    sides = {"the first table": joined.only_here, "the second table": joined.only_there}
    rows = [(label, side) for side, labels in sides.items() for label in labels]
    download_button(
        "Download those who did not match",
        "not-matched.csv",
        lambda: csv_bytes(pd.DataFrame(rows, columns=["Identifier", "Only in"])),
    )
