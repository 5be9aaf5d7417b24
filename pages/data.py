import streamlit as st

from survband_app.study.study import roles_record
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import BANDS_PAGE, open_page
from survband_app.web.screens.data import source, summary
from survband_app.web.screens.data.covariates import cohort_line, covariate_table
from survband_app.web.screens.data.file_choices import Desk
from survband_app.web.screens.data.first_rows import preview
from survband_app.web.screens.data.form import roles_form
from survband_app.web.screens.data.questions import ask
from survband_app.web.visitor.state import current_cohort, kept, set_cohort
from survband_core.messages import Refusal

open_page("Data")
desk = kept("desk", Desk)

source.uploader(desk)
source.samples_and_template()
with st.container():
    source.failure_note(desk)

draft = desk.draft
if draft is None:
    summary.cohort_in_use(current_cohort())
    st.stop()

preview(desk, draft)

st.header("1. Check the follow-up and the event", anchor=False)
form, verdict = st.columns(2, gap="large")
with form:
    roles_form(draft)
with verdict:
    try:
        outcomes, _ = draft.review()
    except Refusal as refusal:
        ask(refusal, desk, draft.upload)
        st.stop()
    summary.outcome_summary(outcomes)
with st.container():
    summary.show_warnings(outcomes.warnings)
    summary.unusable_rows(draft.table, outcomes)

st.header("2. Check the covariates", anchor=False)
covariate_table(draft)
try:
    reading = draft.reading()
except Refusal as refusal:
    ask(refusal, desk, draft.upload)
    st.stop()
with st.container():
    summary.show_warnings(reading.covariate_warnings)

st.header("3. See the bands", anchor=False)
st.markdown(cohort_line(reading))
if st.button("Use these data", type="primary", icon=":material/arrow_forward:"):
    set_cohort(reading.cohort, roles_record(reading.outcomes.roles))
    st.switch_page(BANDS_PAGE)
if reading.cohort is not current_cohort():
    in_use = current_cohort().name
    earlier = "your earlier choices for " if in_use == reading.cohort.name else ""
    st.caption(f"Until then, the other pages go on with {earlier}{escape_markdown(in_use)}.")
