import streamlit as st

from survband_app.files import csv_bytes
from survband_app.study import MAX_SHOWN, bands_table
from survband_app.study.answers import chart_caption, chart_details
from survband_app.study.wording import NOT_A_DEVICE, SCALE_NAMES
from survband_app.web.charts import bands_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.mode import samples_only
from survband_app.web.navigation import (
    COMPARE_PAGE,
    DATA_PAGE,
    PATIENT_PAGE,
    REPORT_PAGE,
    open_page,
)
from survband_app.web.screens.bands import (
    editor,
    list_tab,
    overview_tab,
    patient_cards,
    patients,
    view,
)
from survband_app.web.visitor import current_bands, current_choices, current_study
from survband_app.web.widgets import (
    download_button,
    landmark_menu,
    notes,
    readouts,
    settings_panel,
    target_boxes,
)
from survband_core.cohort import sample_of

open_page("Curves and confidence bands")
choices = current_choices()

with st.sidebar:
    settings_panel(choices, has_curves=True)

with st.container(horizontal=True, vertical_alignment="center"):
    notes.data_note(choices)
    landmark_menu(choices)
    if samples_only():
        st.page_link(DATA_PAGE, label="Choose another sample", icon=":material/table:")
    elif not sample_of(choices.cohort):
        st.page_link(DATA_PAGE, label="Change the data", icon=":material/table:")
    else:
        st.page_link(DATA_PAGE, label="Use your own data", icon=":material/upload:")

with st.container(horizontal=True, vertical_alignment="center"):
    if st.button("Get one patient's answer", type="primary", icon=":material/person:"):
        st.switch_page(PATIENT_PAGE)
    st.markdown(NOT_A_DEVICE, width="stretch")

with st.container(horizontal=True, vertical_alignment="bottom"):
    patients.patient_box(choices)
    if choices.cohort.X.shape[1]:
        editor.new_patient_button(choices)
        editor.change_menu(choices)
with st.container():
    editor.patient_form(choices)
with st.container():
    target_boxes(choices)

with st.container():
    notes.standing_note(choices.cohort)

# The empty places are filled last, so that every control works while the trees grow.
status = st.empty()
with st.container(horizontal=True, vertical_alignment="center"):
    view.scale_switch(choices)
    view.overlay_boxes(choices)
    download = st.container(horizontal_alignment="right")
chart = st.container()

st.header("Read-outs", anchor=False)
with st.container():
    readouts.horizon_box(choices)
numbers = st.container()

st.header("Choose other patients", anchor=False)
table, overview, uploaded = st.tabs(
    ["From the table", "From everyone's curves", "From a list of new patients"],
    key="choose_from",
    on_change="rerun",
)
if table.open:
    with table:
        st.caption(f"Tick up to {MAX_SHOWN} on the left. Click a heading to sort.")
        patients.patient_table(choices)

study = current_study()
cohort, scale = study.cohort, study.scale
if study.subjects:
    bands = current_bands(status, study.subjects)
    on_scale = [band.on_scale(scale) for band in bands]
    with download:
        download_button(
            "Download CSV", "bands.csv", lambda: csv_bytes(bands_table(on_scale, cohort))
        )
    with chart:
        with st.container():
            notes.saved_bands_note()
            notes.whom_note(study)
            notes.cautions_note(study, bands)
        show_chart(
            bands_figure(on_scale, study.terms, cohort, study.view),
            key="bands_chart",
            description=f"{SCALE_NAMES[scale]} over time, with a confidence band for each patient",
        )
        st.markdown(
            escape_markdown(chart_caption(study)), help=escape_markdown(chart_details(study))
        )
        notes.coverage_note(choices)
        notes.stability_note(choices, [shown.band for shown in bands], study.plan.n_pairs)
    with numbers:
        readouts.readout_table(bands, study.horizons, study.terms)
        patient_cards(choices, bands)
        notes.held_out_note(choices)
        with st.container(horizontal=True):
            st.page_link(
                COMPARE_PAGE, label="Compare two patients", icon=":material/compare_arrows:"
            )
            st.page_link(REPORT_PAGE, label="Get a report, or save", icon=":material/description:")
else:
    status.info("Choose a patient, in the box above or the table below, to see their curve.")

if overview.open:
    with overview:
        overview_tab(choices)
if uploaded.open:
    with uploaded:
        list_tab(choices)
