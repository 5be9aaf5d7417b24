"""A second cohort, read with the same questions and forms as the first."""

from contextlib import suppress

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.data.account import notes
from survband_app.web.screens.data.file_choices import FileChoices, Uploads
from survband_app.web.screens.data.folds import details
from survband_app.web.screens.data.joining import join_menu, join_note
from survband_app.web.screens.data.questions import ask, suggestions
from survband_app.web.screens.data.source import failure_note, start_again_button
from survband_app.web.screens.data.summary import at_a_glance
from survband_app.web.visitor import kept
from survband_app.web.widgets import select, undo_button, upload_box
from survband_core.assessment import same_column
from survband_core.cohort import Cohort
from survband_core.messages import Refusal
from survband_core.reading import DAYS_IN

# The widgets of a file are keyed by its number, so this page counts from far beyond the Data page.
_FIRST_NUMBER = 10**6


def second_cohort(first: Cohort) -> Cohort | None:
    """Draws the upload and what was understood of it. None until it can be read."""
    uploads = kept("second_uploads", lambda: Uploads(opened=_FIRST_NUMBER))
    upload_box("Upload the patients to test on", "second_upload", uploads.receive)
    failure_note(uploads)
    if (choices := uploads.choices) is None or uploads.is_asking:
        return None
    cohort = None
    with st.container(border=True, gap="xsmall"):
        st.subheader(escape_markdown(choices.upload.name), anchor=False)
        try:
            _tick_those_of(first, choices)
            reading = choices.interpretation()
        except Refusal as refusal:
            if not ask(refusal, uploads, choices.upload):
                choices.note_need()
        else:
            cohort = reading.cohort
            at_a_glance(reading)
            suggestions(choices, reading.patients.suggestions)
            for note in notes(reading)[:3]:
                st.caption(escape_markdown(note))
            with st.container(width=200):
                select(
                    "Its time is counted in",
                    list(DAYS_IN),
                    reading.patients.roles.time_unit,
                    lambda unit: choices.choose(time_unit=unit),
                    none="Not stated",
                )
        join_note(choices.table.joined)
        join_menu(uploads, choices)
        start_again_button(uploads)
        undo_button("file")
    details(uploads, choices)
    return cohort


def _tick_those_of(first: Cohort, choices: FileChoices) -> None:
    """A covariate of the first cohort is wanted even if, say, it never varies in the second."""
    with suppress(Refusal):
        reasons = choices.review()[1]
        for name in first.X:
            column = same_column(name, list(reasons))
            if column and reasons[column] and column not in choices.ticks:
                choices.tick(column, True)
