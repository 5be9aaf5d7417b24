"""What stands below the answer: the what-if, the reasons, and the patients behind it."""

from functools import partial

import streamlit as st

from survband_app.study.outlook import Sheet, tables, words
from survband_app.study.wording import NOT_AN_EFFECT
from survband_app.web.charts import outlook, show_buffered
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.patient import markup
from survband_app.web.visitor import with_progress


def what_if(sheet: Sheet) -> None:
    if not sheet.what_if:
        return
    st.header("What if", anchor=False)
    above = f"Above zero, more in 100 {sheet.state.phrase} than of those like the pinned patient."
    st.markdown(escape_markdown(above), help=NOT_AN_EFFECT)
    show_buffered(
        partial(outlook.what_if_figure, sheet),
        (sheet.what_if, sheet.time),
        "what_if_chart",
        "The difference from the pinned patient over time, with its confidence band",
        zoom=False,
    )


def why(sheet: Sheet) -> None:
    st.header("Why", anchor=False)
    status, patient = st.empty(), sheet.outlook.subject
    if excuse := words.why_not(sheet):
        st.markdown(escape_markdown(excuse))
        return
    work = partial(sheet.outlooks.reasons, patient, sheet.cause)
    found = with_progress(
        status, "Finding the reasons", (sheet.outlooks, patient.given, sheet.cause), work
    )
    st.html(markup.reasons(sheet, sheet.reasons(found)))


def rests_on(sheet: Sheet) -> None:
    st.header("Who it rests on", anchor=False)
    patient = sheet.outlook.subject
    similar = with_progress(
        st.empty(),
        "Finding similar patients",
        (sheet.outlooks, patient.given, sheet.cause),
        lambda progress: sheet.outlooks.similar(patient, sheet.cause),
    )
    st.markdown(escape_markdown(words.rests_on(sheet, similar)))
    # Nobody is nearer than anyone else to a patient of whom nothing is known.
    if sheet.form.known(patient):
        st.html(markup.table(tables.nearest(sheet, similar), "The nearest few"))
