"""The first thing said of a file: a question, or what was understood and the way on."""

from functools import partial

import streamlit as st

from survband_app.study import roles_record
from survband_app.study.wording import LONGEST_EVENT_NAME, known_at_start
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import PATIENT_PAGE
from survband_app.web.screens.data.account import left_out, notes, visits
from survband_app.web.screens.data.file_choices import FileChoices, Uploads
from survband_app.web.screens.data.joining import join_menu, join_note
from survband_app.web.screens.data.questions import ask, suggestions
from survband_app.web.screens.data.source import start_again_button
from survband_app.web.screens.data.summary import at_a_glance
from survband_app.web.visitor import current_cohort, set_cohort
from survband_app.web.widgets import naming_button, select, showing, unit_buttons
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, counted
from survband_core.reading import NONE, Interpretation


def verdict(uploads: Uploads, choices: FileChoices) -> None:
    choices.catch_up(current_cohort().whole)
    with st.container(border=True, gap="xsmall", key="data_card"):
        _heading(uploads, choices)
        try:
            interpretation = choices.interpretation()
        except Refusal as refusal:
            if not ask(refusal, uploads, choices.upload):
                choices.note_need()
            join_note(choices.table.joined)
            with st.container(horizontal=True):
                join_menu(uploads, choices)
                start_again_button(uploads)
            return
        at_a_glance(interpretation, left_out(interpretation, choices.review()[1]))
        join_note(choices.table.joined)
        if said := visits(interpretation):
            st.markdown(f":material/update: {escape_markdown(said)}")
        suggestions(choices, interpretation.patients.suggestions)
        _known_at_start(choices, interpretation.strongest)
        _terms(choices, interpretation.cohort)
        with st.container(horizontal=True, vertical_alignment="center", key="data_way_on"):
            _way_on(choices, interpretation)
            naming_button(interpretation.cohort)
            join_menu(uploads, choices)
            start_again_button(uploads)
        _notes(notes(interpretation))
        _not_yet(interpretation.cohort)


def _heading(uploads: Uploads, choices: FileChoices) -> None:
    table = choices.table
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(escape_markdown(choices.upload.name), anchor=False, width="content")
        if len(table.sheets) > 1:
            with st.container(width=240):
                choose = partial(uploads.answer, choices.upload, "sheet")
                select("Sheet", table.sheets, table.sheet, choose)


def _known_at_start(choices: FileChoices, strongest: list[str]) -> None:
    if not strongest:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"{known_at_start(strongest)} If not, leave out:", width="content")
        for name in strongest:
            st.button(
                escape_markdown(name),
                icon=":material/close:",
                help="Leave it out. It can be ticked again under Covariates.",
                on_click=choices.leave_out,
                args=(name,),
                key=f"data_later_{abs(hash((choices.number, name)))}",
            )


def _terms(choices: FileChoices, cohort: Cohort) -> None:
    """Without a unit and a name, no page can say "alive after 5 years"."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _names(choices)
        if cohort.time_unit is None or choices.roles.time_unit is not None:
            key = f"data_unit_{choices.number}"
            unit_buttons(cohort, key, lambda unit: choices.choose(time_unit=unit or NONE))


def _way_on(choices: FileChoices, interpretation: Interpretation) -> None:
    if st.button("Use these data", type="primary", icon=":material/arrow_forward:", key="data_go"):
        joined = {"join": own.name} if (own := choices.table.joined) else {}
        choices.in_use = interpretation.cohort
        set_cohort(interpretation.cohort, roles_record(interpretation.patients.roles) | joined)
        st.switch_page(PATIENT_PAGE)


def _names(choices: FileChoices) -> None:
    suggested, typed = choices.suggested_names(), choices.typed_names()
    for place, name in enumerate(suggested):
        other = f"Competing event {place}" if suggested[2:] else "What competes with it?"
        st.text_input(
            other if place else "What is the event?",
            placeholder=name if suggested[1:] else "such as death, or relapse",
            max_chars=LONGEST_EVENT_NAME,
            width=220 if suggested[1:] else 280,
            **showing(f"event_name{place or ''}", typed[place], partial(choices.name_event, name)),
        )
    if choices.causes() is None:
        st.warning("Two events share a name, so the file's own are used. Rename one.")


def _not_yet(cohort: Cohort) -> None:
    in_use = current_cohort().whole
    if cohort is not in_use:
        earlier = "your earlier choices for " if in_use.name == cohort.name else ""
        name = escape_markdown(in_use.name)
        st.caption(f"Until you use these, the other pages go on with {earlier}{name}.")


def _notes(found: list[str]) -> None:
    if found:
        st.warning(escape_markdown(found[0]), icon=":material/warning:")
    if found[1:]:
        with st.expander(f"{counted(len(found) - 1, 'more note')} on this file"):
            st.markdown("\n".join(f"- {escape_markdown(note)}" for note in found[1:]))
