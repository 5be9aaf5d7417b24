"""The app's pages. Every page script begins with :func:`open_page`."""

import streamlit as st

from survband_app.locations import ASSETS, SITE
from survband_app.web.visitor import arrive, begin_run, note_changes
from survband_app.web.widgets import ask_before_leaving, earlier_work_note, forget_undo

BANDS_PAGE = SITE / "pages/bands.py"
PATIENT_PAGE = SITE / "pages/patient.py"
COMPARE_PAGE = SITE / "pages/compare.py"
REPORT_PAGE = SITE / "pages/report.py"
DATA_PAGE = SITE / "pages/data.py"
CHECK_PAGE = SITE / "pages/model_check.py"
ABOUT_PAGE = SITE / "pages/about.py"
LAB_PAGE = SITE / "pages/lab.py"
PAPER_PAGE = SITE / "pages/paper.py"

# A page's address is its file's name, so renaming a file breaks people's links.
_TITLES = {
    BANDS_PAGE: "Curves and bands",
    DATA_PAGE: "Data",
    PATIENT_PAGE: "Patient",
    COMPARE_PAGE: "Compare",
    CHECK_PAGE: "Model check",
    REPORT_PAGE: "Report and save",
    ABOUT_PAGE: "About the band",
}
_TEACHING = {
    SITE / "pages/lesson.py": "How the band works",
    LAB_PAGE: "Simulation lab",
    PAPER_PAGE: "The paper, reproduced",
}
_ROUTED = "routed"


def route() -> st.Page:
    """Draw what surrounds every page, and return the page that the visitor asked for."""
    # Streamlit would fetch a Material icon for the browser's tab from another site.
    st.set_page_config(page_icon=ASSETS / "icon.svg", layout="wide")
    st.logo(ASSETS / "logo.svg", size="large")
    st.session_state[_ROUTED] = True
    pages = [
        st.Page(script, title=title, default=script == BANDS_PAGE)
        for script, title in _TITLES.items()
    ]
    teaching = [st.Page(script, title=title) for script, title in _TEACHING.items()]
    return st.navigation({"": pages, "Teaching": teaching}, position="top")


def open_page(title: str) -> None:
    """Begin a page with its heading.

    Until ``st.navigation`` has run once, Streamlit serves a link to anything in ``pages/`` without
    running ``app.py``. Such a visit is routed here and started again.
    """
    if _ROUTED not in st.session_state:
        route()
        st.rerun()
    if begin_run(title):
        forget_undo()
    st.set_page_config(page_title=f"{title} · survband")
    st.html(ASSETS / "pages.css")
    arrive()
    note_changes()
    ask_before_leaving()
    with st.container(key="earlier_work"):
        earlier_work_note()
    st.title(title, anchor=False)
