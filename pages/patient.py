import streamlit as st

from survband_app.locations import ASSETS
from survband_app.study.wording import NOT_A_DEVICE
from survband_app.web.navigation import DATA_PAGE, open_page
from survband_app.web.screens import patient
from survband_app.web.visitor import (
    current_choices,
    current_consultation,
    current_outlooks,
    current_sheet,
    note_changes,
)
from survband_app.web.widgets import ask_before_leaving, notes

open_page("One patient")
st.html(ASSETS / "patient.css")


@st.fragment
def screen() -> None:
    note_changes()
    choices = current_choices()
    with st.container(horizontal=True, vertical_alignment="center"):
        notes.data_note(choices, example=False)
        st.page_link(DATA_PAGE, label="Change the data", icon=":material/table:")
        patient.treatment_button(choices)
    with st.container(key="patient_notes"):
        patient.terms_prompt(choices)
        notes.fresh_answer_note()

    # While the forest grows, what was drawn below stays in view.
    status = st.empty()
    outlooks = current_outlooks(status, choices)
    sheet = current_sheet(status, outlooks, current_consultation(choices))

    form, answer = st.columns([5, 6], gap="large")
    with answer.container(key="patient_answer"):
        patient.time_buttons(choices, sheet)
        if sheet.arms:  # then the answer itself is about one event
            patient.cause_buttons(choices, sheet)
        patient.answer(choices, sheet)
        st.caption(NOT_A_DEVICE)
        patient.actions(choices, sheet)
    with form.container(key="patient_form"):
        patient.start_box(choices, sheet)
        patient.patient_form(choices, sheet)
    ask_before_leaving("leaving_patient")

    if sheet.is_stopped:
        return
    with st.container(key="patient_background"):
        with st.container():
            if not sheet.arms:
                patient.cause_buttons(choices, sheet)
            patient.benefit(sheet)
            patient.what_if(sheet)
        why, rests_on = st.columns([5, 6], gap="large")
        with why:
            patient.why(sheet)
        with rests_on:
            patient.rests_on(sheet)
        patient.evidence(sheet)


screen()
