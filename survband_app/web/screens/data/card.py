"""The first thing said of a file: a question, or what was understood and the way on."""

import streamlit as st

from survband_app.study import LONGEST_EVENT_NAME, roles_record
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import PATIENT_PAGE
from survband_app.web.screens.data.account import left_out, notes, understood
from survband_app.web.screens.data.file_choices import FileChoices, Uploads
from survband_app.web.screens.data.questions import ask
from survband_app.web.visitor import current_cohort, set_cohort
from survband_app.web.widgets import select, showing
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, counted
from survband_core.reading import DAYS_IN, Interpretation


def verdict(uploads: Uploads, choices: FileChoices) -> None:
    with st.container(border=True, gap="xsmall", key="data_card"):
        st.subheader(escape_markdown(choices.upload.name), anchor=False)
        try:
            interpretation = choices.interpretation()
        except Refusal as refusal:
            if not ask(refusal, uploads, choices.upload):
                choices.note_need()
            _undo(uploads)
            return
        size, rule = understood(interpretation)
        st.markdown(f"**{escape_markdown(size)}** {escape_markdown(rule)}")
        st.markdown(escape_markdown(left_out(interpretation, choices.review()[1])))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _way_on(choices, interpretation)
            _undo(uploads)
        _notes(notes(interpretation))
        _not_yet(interpretation.cohort)


def _way_on(choices: FileChoices, interpretation: Interpretation) -> None:
    st.text_input(
        "What is the event?",
        placeholder="such as death, or relapse",
        max_chars=LONGEST_EVENT_NAME,
        width=280,
        **showing("event_name", interpretation.cohort.event_name or "", choices.name_event),
    )
    # Without a unit, no page can say "5 years".
    if interpretation.cohort.time_unit is None or choices.roles.time_unit is not None:
        with st.container(width=160):
            select(
                "Time is counted in",
                list(DAYS_IN),
                interpretation.cohort.time_unit,
                lambda unit: choices.choose(time_unit=unit),
                none="Not stated",
            )
    if st.button("Use these data", type="primary", icon=":material/arrow_forward:", key="data_go"):
        set_cohort(interpretation.cohort, roles_record(interpretation.patients.roles))
        st.switch_page(PATIENT_PAGE)


def _not_yet(cohort: Cohort) -> None:
    in_use = current_cohort()
    if cohort is not in_use:
        earlier = "your earlier choices for " if in_use.name == cohort.name else ""
        name = escape_markdown(in_use.name)
        st.caption(f"Until you use these, the other pages go on with {earlier}{name}.")


def _undo(uploads: Uploads) -> None:
    if uploads.has_answers:
        st.button("Start this file again", on_click=uploads.start_again, type="tertiary")


def _notes(found: list[str]) -> None:
    if found:
        st.warning(escape_markdown(found[0]), icon=":material/warning:")
    if found[1:]:
        with st.expander(f"{counted(len(found) - 1, 'more note')} on this file"):
            st.markdown("\n".join(f"- {escape_markdown(note)}" for note in found[1:]))
