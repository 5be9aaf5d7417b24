"""Where the data come from: the visitor's file, or a sample."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from survband_app.files import csv_bytes, is_study_file
from survband_app.web.escaping import escape_markdown
from survband_app.web.mode import samples_only
from survband_app.web.navigation import PATIENT_PAGE
from survband_app.web.screens.data.file_choices import Uploads
from survband_app.web.screens.data.questions import ask
from survband_app.web.visitor import earlier_data, set_cohort
from survband_app.web.widgets import (
    allow_undo,
    download_button,
    forget_undo,
    receive_study,
    upload_box,
    withdraw_study,
)
from survband_core.cohort import ALL_SAMPLES, load_sample
from survband_core.messages import Question
from survband_core.reading import file_sizes

STUDY_BOX = "data_upload"
# Made-up patients, to be typed over.
TEMPLATE = pd.DataFrame(
    [
        ("A-001", "14.5", "dead", "67", "male", "III"),
        ("A-002", "36", "alive", "54", "female", "I"),
        ("A-003", "8.2", "dead", "71", "female", "III"),
        ("A-004", "22", "alive", "", "male", "II"),
        ("A-005", "29.1", "dead", "62", "male", ""),
        ("A-006", "41.3", "alive", "49", "female", "II"),
    ],
    columns=["Patient ID", "Follow-up (months)", "Status", "Age", "Sex", "Stage"],
)


def replace_choices(uploads: Uploads, act: Callable[[], None]) -> None:
    """Do what may throw away the choices made for a file, and leave a way back if it did."""
    before = uploads.choices if uploads.has_answers else None
    forget_undo()
    act()
    if before and not uploads.has_answers:
        what = f"Your choices for {before.upload.name} were put aside."
        allow_undo("file", what, partial(uploads.go_back_to, before))


def start_again_button(uploads: Uploads) -> None:
    if uploads.has_answers:
        act = partial(replace_choices, uploads, uploads.start_again)
        st.button("Start this file again", on_click=act, type="tertiary")


def uploader(uploads: Uploads) -> None:
    def receive(name: str, data: bytes) -> None:
        if is_study_file(name, data):
            uploads.failure = None
            receive_study(STUDY_BOX, name, data)
        else:
            withdraw_study(STUDY_BOX)
            replace_choices(uploads, partial(uploads.receive, name, data))

    upload_box(
        "Upload a table of patients (CSV, Excel, SPSS, Stata, SAS, R or Parquet) or a saved study",
        "data_upload",
        receive,
        help=f"Up to {file_sizes.MAX_ROWS:,} rows, {file_sizes.MAX_COLUMNS:,} columns and "
        f"{file_sizes.MAX_CELLS:,} cells. The file is held in memory by the computer that runs "
        "survband. It is not sent on, and not saved unless you ask.",
    )


def samples_and_template() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Try a sample"):
            for name, sample in ALL_SAMPLES.items():
                if st.button(escape_markdown(sample.title), width="stretch"):
                    set_cohort(load_sample(name))
                    st.switch_page(PATIENT_PAGE)
                st.caption(escape_markdown(f"{sample.about} {sample.credit}."))
        if not samples_only():
            download_button(
                "Download a template", "survband-template.csv", lambda: csv_bytes(TEMPLATE)
            )
        if earlier := earlier_data():
            name = escape_markdown(earlier.cohort.name)
            if st.button(f"Go back to {name}", icon=":material/undo:", key="earlier_data"):
                set_cohort(earlier.cohort, earlier.roles)
                st.switch_page(PATIENT_PAGE)


def failure_note(uploads: Uploads) -> None:
    """Say why the last file was not read."""
    if uploads.failure is None:
        return
    upload, refusal = uploads.failure
    name = escape_markdown(upload.name)
    if isinstance(refusal, Question):
        with st.container(border=True, gap="xsmall"):
            st.subheader(name, anchor=False)
            ask(refusal, uploads, upload)
            if uploads.choices:
                back = f"Go back to {escape_markdown(uploads.choices.upload.name)} as it was"
                st.button(back, on_click=uploads.dismiss, type="tertiary")
    else:
        is_join = upload.second or upload.spelling.get("join_sheet")
        what = "The tables were not joined" if is_join else f"{name} was not read"
        st.error(f"**{what}.** {escape_markdown(refusal)} Your data and choices are as they were.")
