"""Reopening a saved study. The visitor's work is replaced only when they say so."""

from pathlib import Path

import streamlit as st

from survband_app.files.saved import read_study_file
from survband_app.study import Results
from survband_app.study.wording import cohort_size
from survband_app.version import VERSION
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import kept, reopen
from survband_core.messages import Refusal

_OPENED = "opened_study"


def receive_study(box: str, name: str, data: bytes) -> None:
    """Hold what came through this upload box, until it is opened or turned down."""
    try:
        _offers()[box] = name, read_study_file(data)
    except Refusal as refusal:
        _offers()[box] = name, str(refusal)


def withdraw_study(box: str) -> None:
    _offers().pop(box, None)


def study_offer(box: str, then: Path) -> bool:
    """Offer the study that this box received, and say whether one is waiting for an answer.

    Once it is opened, go to the page ``then``.
    """
    if st.session_state.pop(_OPENED, False):
        st.switch_page(then)
    if box not in _offers():
        return False
    name, found = _offers()[box]
    if isinstance(found, str):
        st.error(
            f"**{escape_markdown(name)} was not opened.** {escape_markdown(found)} Your data and "
            "choices are as they were."
        )
        return False
    cohort = found.study.cohort
    labels = ", ".join(subject.label for subject in found.study.subjects) or "nobody"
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
        st.button("Open this study", type="primary", on_click=_open, args=(box, found))
        st.button("Keep what I have", on_click=withdraw_study, args=(box,))
    return True


def _offers() -> dict[str, tuple[str, Results | str]]:
    return kept("offered_studies", dict)


def _open(box: str, results: Results) -> None:
    reopen(results)
    withdraw_study(box)
    st.session_state[_OPENED] = True
