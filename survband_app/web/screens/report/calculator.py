"""The calculator to hand out: one click makes it and hands it over, with what is in it."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from survband_app.files.export import calculator_html
from survband_app.study import LONGEST_PREFACE, Study
from survband_app.study.calculator import NOT_A_GUARANTEE, Calculator, CalculatorPlan
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import REPORT_PAGE
from survband_app.web.visitor import Choices, bound, kept, note_entry, with_progress
from survband_app.web.widgets import (
    click_once,
    download_button,
    naming_button,
    scroll_to,
    show_table,
)
from survband_core.formula import as_json
from survband_core.threads import Progress

_WANTED = "calculator_wanted"
_BOXES = {
    "title": ("Its title", "Outlook after surgery"),
    "audience": ("Whom it is for", "The kind of patient"),
    "contact": ("Contact", "Your name and e-mail"),
}


@dataclass
class _Asked:
    plan: CalculatorPlan | None = None
    is_due: bool = False  # whether the click that asked for it still waits for its file


def calculator_link() -> None:
    """For another page."""
    if st.button("Hand the model out as a calculator", icon=":material/calculate:"):
        st.session_state[_WANTED] = True
        st.switch_page(REPORT_PAGE)


def calculator_section(choices: Choices, study: Study) -> None:
    """It ends the page if its work is cancelled, so call it last."""
    st.container(key="calculator_heading").header("A calculator to hand out", anchor=False)
    st.markdown(
        "The Patient page as one file, with your labels and treatment and with no patient in it. "
        "It opens in any browser, from a disk, an e-mail or a website."
    )
    _preface_boxes(choices)
    asked, plan = kept("calculator", _Asked), CalculatorPlan.of(study)
    if st.session_state.pop(_WANTED, False):
        scroll_to("calculator_heading")
    if unclear := plan.unclear("Choose it on the Data page.", "Say what they mean first."):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                "  \n".join(f":material/info: {escape_markdown(x)}" for x in unclear),
                width="content",
            )
            naming_button(study.cohort)

    def ask() -> None:
        asked.plan, asked.is_due = plan, True

    if asked.plan != plan:
        asked.plan = None
        st.button("Make the calculator", on_click=ask, type="primary", icon=":material/calculate:")
        st.caption(NOT_A_GUARANTEE)
        return
    made = with_progress(st.empty(), "Making the calculator", plan, partial(_make, plan))
    if isinstance(made, str):
        st.error(f"**No calculator was made.** {escape_markdown(made)}")
        return
    _hand_over(made.with_preface(choices.preface))
    if asked.is_due:
        asked.is_due = False
        click_once("calculator_page")


def _make(plan: CalculatorPlan, progress: Progress) -> Calculator | str:
    try:
        return plan.make(progress)
    except ValueError as refusal:
        return str(refusal)


def _preface_boxes(choices: Choices) -> None:
    def store(name: str, text: str) -> None:
        note_entry()
        choices.preface = replace(choices.preface, **{name: " ".join(text.split())})

    for place, (name, (label, example)) in zip(st.columns(3), _BOXES.items(), strict=True):
        tie = bound(f"calculator_{name}", getattr(choices.preface, name), partial(store, name))
        place.text_input(label, max_chars=LONGEST_PREFACE, placeholder=example, **tie)


def _hand_over(calculator: Calculator) -> None:
    with st.container(horizontal=True):
        with st.container(key="calculator_page", width="content"):
            page = partial(calculator_html, calculator)
            download_button("Calculator (HTML)", "survband-calculator.html", page, "primary")
        formula = partial(as_json, calculator.formula)
        download_button("Its formula (JSON)", "survband-formula.json", lambda: formula().encode())
    verdict = escape_markdown(calculator.comparison.verdict)
    lead = f"A forest could give its patients away, so the page holds a formula instead. {verdict}"
    if calculator.comparison.forest_is_better:
        st.warning(lead, icon=":material/warning:")
    else:
        st.markdown(lead)
    if len(scores := calculator.scores):
        show_table(scores)
        st.caption("In brackets are 95% intervals. The calculator states the formula's figures.")
    st.info(NOT_A_GUARANTEE, icon=":material/lock:")
    with st.expander("What is in the file"):
        st.markdown("\n".join(f"- {escape_markdown(line)}" for line in calculator.contents))
