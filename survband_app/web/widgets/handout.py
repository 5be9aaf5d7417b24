"""The button that takes one patient's answer away."""

from functools import partial

import streamlit as st

from survband_app.files.export import NO_PDF, fits_pdf, patient_html, patient_pdf
from survband_app.study.outlook import Sheet
from survband_app.web.widgets.downloads import download_button


def handout_button(sheet: Sheet) -> None:
    if fits_pdf(sheet):
        download_button("PDF", "survband-patient.pdf", partial(patient_pdf, sheet), "primary")
        return
    with st.popover("Print or PDF", type="primary", key="patient_print"):
        st.markdown(NO_PDF, width=320)
        download_button("Page to print", "survband-patient.html", partial(patient_html, sheet))
