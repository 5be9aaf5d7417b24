"""Reopening a saved study. The visitor's work is replaced only when they say so."""

import streamlit as st

from survband_app.files.saved import read_study_file
from survband_app.study import Results, cohort_size
from survband_app.version import VERSION
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import BANDS_PAGE
from survband_app.web.visitor import reopen
from survband_app.web.widgets import upload_box
from survband_core.messages import Refusal

_OFFERED, _OPENED = "offered_study", "opened_study"


def reopen_box() -> None:
    if st.session_state.pop(_OPENED, False):
        st.switch_page(BANDS_PAGE)
    upload_box("A .survband file", "study", _receive)
    if _OFFERED not in st.session_state:
        return
    name, found = st.session_state[_OFFERED]
    if isinstance(found, str):
        st.error(
            f"**{escape_markdown(name)} was not opened.** {escape_markdown(found)} Your data and "
            "choices are as they were."
        )
        return
    cohort, labels = found.study.cohort, ", ".join(shown.label for shown in found.bands)
    st.markdown(
        f"**{escape_markdown(name)}** holds {escape_markdown(cohort.name)} "
        f"({cohort_size(cohort, 'patient')}), with curves for {escape_markdown(labels)}. Opening "
        "it replaces the data and choices that you have now."
    )
    if found.version != VERSION:
        st.info(
            f"Its bands came from survband {escape_markdown(found.version)}, and are shown as "
            f"saved. Change a patient or a setting, and this version ({VERSION}) works them all "
            "out again."
        )
    with st.container(horizontal=True):
        st.button("Open this study", type="primary", on_click=_open, args=(found,))
        st.button("Keep what I have", on_click=st.session_state.pop, args=(_OFFERED, None))


def _receive(name: str, data: bytes) -> None:
    try:
        st.session_state[_OFFERED] = name, read_study_file(data)
    except Refusal as refusal:
        st.session_state[_OFFERED] = name, str(refusal)


def _open(results: Results) -> None:
    reopen(results)
    st.session_state.pop(_OFFERED, None)
    st.session_state[_OPENED] = True
