from functools import partial

import streamlit as st

from survband_app.analysis import SCALES, KeptForest, bands_table, subject_bands
from survband_app.bands_page import notes, patients
from survband_app.bands_page.choices import choices_for
from survband_app.bands_page.settings import settings_panel
from survband_app.charts.bands import bands_figure
from survband_app.charts.style import show_chart
from survband_app.navigation import DATA_PAGE, open_page
from survband_app.progress import with_progress
from survband_app.state import current_cohort, kept
from survband_app.text import csv_bytes, escape_markdown
from survband_app.wording import SCALE_NAMES

open_page("Curves and confidence bands")
cohort = current_cohort()
choices = choices_for(cohort)

with st.sidebar:
    plan, settings = settings_panel(choices)

with st.container(horizontal=True, vertical_alignment="center"):
    notes.data_note(choices)
    st.page_link(DATA_PAGE, label="Use your own data", icon=":material/upload:")

with st.container(horizontal=True, vertical_alignment="bottom"):
    patients.patient_box(choices)
    scale = st.segmented_control(
        "Scale",
        SCALES,
        default=SCALES[0],
        required=True,
        format_func=SCALE_NAMES.__getitem__,
        key="scale",
        persist_state="session",
    )
    download = st.container(width="content")

# Filled last, so that every control works while the trees grow.
status = st.empty()
results = st.container()

st.header("Choose patients from the table", anchor=False)
st.caption(f"Tick up to {patients.MAX_PATIENTS} on the left. Click a heading to sort.")
patients.patient_table(choices)
st.caption("survband is for research and teaching. It is not a medical device.")

if not choices.rows:
    status.info("Choose a patient, in the box above or the table below, to see their curve.")
    st.stop()

rows = tuple(choices.rows)
grow = partial(kept("forest", KeptForest).grow, plan)
forest = with_progress(status, "Growing trees", plan, grow)
predict = partial(subject_bands, forest, cohort, rows, settings)
subjects, cautions = with_progress(status, "Working out the bands", (plan, rows, settings), predict)
subjects = [subject.on_scale(scale) for subject in subjects]

download.download_button(
    "Download CSV",
    csv_bytes(bands_table(subjects)),
    file_name="bands.csv",
    mime="text/csv",
    on_click="ignore",
    icon=":material/download:",
)
if cautions:
    status.warning("\n\n".join(map(escape_markdown, cautions)), icon=":material/warning:")
with results:
    show_chart(
        bands_figure(subjects, cohort.time_unit),
        key="bands_chart",
        description=f"{SCALE_NAMES[scale]} over time, with a confidence band for each patient",
    )
    notes.how_to_read(scale, settings)
    notes.coverage_note(settings.method)
    notes.stability_note(subjects, plan.n_pairs)
    patients.patient_cards(choices, subjects)
    notes.held_out_note(choices)
