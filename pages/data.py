import streamlit as st

from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.data import Uploads, details, source, summary, verdict
from survband_app.web.visitor import current_cohort, kept
from survband_app.web.widgets import study_offer, undo_button

open_page("Data")
uploads = kept("uploads", Uploads)

source.uploader(uploads)
source.samples_and_template()

with st.container(key="data_answer"):
    if study_offer(source.STUDY_BOX, BANDS_PAGE):
        st.stop()
    if uploads.failure:
        source.failure_note(uploads)
    if uploads.choices and not uploads.is_asking:
        verdict(uploads, uploads.choices)
    undo_button("file")

if uploads.is_asking:
    st.stop()
if uploads.choices:
    details(uploads, uploads.choices)
else:
    summary.cohort_in_use(current_cohort())
