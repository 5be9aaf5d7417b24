import streamlit as st

from survband_app.version import VERSION
from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.report import (
    calculator_section,
    contents_note,
    reopen_box,
    save_button,
    take_away,
    whom_box,
    whom_note,
)
from survband_app.web.visitor import (
    current_choices,
    current_results,
    current_study,
    reported_results,
    reported_study,
)
from survband_app.web.widgets import keep_switch, notes, settings_panel

open_page("Report and save")
choices = current_choices()

with st.sidebar:
    settings_panel(choices)

study = reported_study(choices)
whom_box(choices)
with st.container(horizontal=True, vertical_alignment="center"):
    contents_note(study)
    st.page_link(BANDS_PAGE, label="Change these", icon=":material/edit:")
with st.container():
    whom_note(choices, study)
    notes.standing_note(choices.cohort)

# Filled last, so that a study can be reopened while the trees grow.
status = st.empty()
files, calculator = st.container(), st.container()

saving, reopening = st.columns(2, gap="large")
saving.header("Save this study", anchor=False)
saving.markdown("One file with the data, settings, patients and results, to reopen here later.")
save_place = saving.container()
with saving:
    keep_switch()
with reopening:
    st.header("Reopen a study", anchor=False)
    reopen_box()

if study.subjects:
    results = reported_results(status, study)
    with files:
        with st.container():
            if results.version != VERSION:
                notes.saved_bands_note()
        take_away(results)
    whole = current_results(status)
    with save_place:
        save_button(whole)
else:
    status.info("Choose a patient on the page of curves, to have something to report or save.")
with calculator:
    calculator_section(choices, current_study())
