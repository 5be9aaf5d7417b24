"""The details of a reading, folded away until they are wanted."""

from contextlib import suppress

import streamlit as st

from survband_app.web.screens.data import summary
from survband_app.web.screens.data.covariates import cohort_line, covariate_table
from survband_app.web.screens.data.file_choices import FileChoices, Uploads
from survband_app.web.screens.data.first_rows import preview
from survband_app.web.screens.data.form import roles_form
from survband_app.web.screens.data.questions import FORM
from survband_core.messages import Refusal


def details(uploads: Uploads, choices: FileChoices) -> None:
    """Whatever refusal is passed over here has been shown above."""
    patients, causes = None, tuple[str, ...]()
    with suppress(Refusal):
        patients, _ = choices.review()
        causes = choices.interpretation().cohort.causes

    with st.expander(FORM, expanded=choices.needs_form):
        form, curve = st.columns(2, gap="large")
        with form, suppress(Refusal):
            roles_form(choices)
        if patients:
            with curve:
                summary.outcome_curve(patients, causes)

    with st.expander("Covariates"):
        if patients:
            covariate_table(choices)
            try:
                st.markdown(cohort_line(choices.interpretation()))
            except Refusal:
                st.markdown("**These cannot be used as they are: see the message above.**")
        else:
            st.markdown("They are listed once the follow-up and the event are settled.")

    with st.expander("The file's rows, and how they are read"):
        preview(uploads, choices)
    if patients:
        summary.unusable_rows(choices.table, patients)
