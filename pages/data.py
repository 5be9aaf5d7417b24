import streamlit as st

from survband_app.study import roles_record
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.data import (
    Uploads,
    ask,
    cohort_line,
    covariate_table,
    preview,
    roles_form,
    source,
    summary,
)
from survband_app.web.visitor import current_cohort, kept, set_cohort
from survband_core.messages import Refusal

open_page("Data")
uploads = kept("uploads", Uploads)

source.uploader(uploads)
source.samples_and_template()
with st.container():
    source.failure_note(uploads)

choices = uploads.choices
if choices is None:
    summary.cohort_in_use(current_cohort())
    st.stop()

preview(uploads, choices)

st.header("1. Check the follow-up and the event", anchor=False)
form, verdict = st.columns(2, gap="large")
with form:
    roles_form(choices)
with verdict:
    try:
        patients, _ = choices.review()
    except Refusal as refusal:
        ask(refusal, uploads, choices.upload)
        st.stop()
    summary.outcome_summary(patients)
with st.container():
    summary.show_warnings(patients.warnings)
    summary.unusable_rows(choices.table, patients)

st.header("2. Check the covariates", anchor=False)
covariate_table(choices)
try:
    interpretation = choices.interpretation()
except Refusal as refusal:
    ask(refusal, uploads, choices.upload)
    st.stop()
with st.container():
    summary.show_warnings(interpretation.covariate_warnings)

st.header("3. See the bands", anchor=False)
st.markdown(cohort_line(interpretation))
if st.button("Use these data", type="primary", icon=":material/arrow_forward:"):
    set_cohort(interpretation.cohort, roles_record(interpretation.patients.roles))
    st.switch_page(BANDS_PAGE)
if interpretation.cohort is not current_cohort():
    in_use = current_cohort().name
    earlier = "your earlier choices for " if in_use == interpretation.cohort.name else ""
    st.caption(f"Until then, the other pages go on with {earlier}{escape_markdown(in_use)}.")
