"""Asks for what the file left unsaid, and every answer needs: the unit of time, and the events."""

from functools import partial

import streamlit as st

from survband_app.study.wording import LONGEST_EVENT_NAME, unnamed_events
from survband_app.web.escaping import escape_label
from survband_app.web.visitor import Choices, bound, name_event, name_unit
from survband_app.web.widgets import unit_buttons


def terms_prompt(choices: Choices) -> None:
    cohort = choices.cohort.whole
    unnamed = unnamed_events(cohort, choices.roles)
    lacking = ["what unit its times are in"] * (cohort.time_unit is None)
    lacking += [f"what {'each' if cohort.causes else 'the'} event is"] * bool(unnamed)
    if not lacking:
        return
    title = f"**The file does not say {', or '.join(lacking)}.** Say so, for plainer answers."
    with (
        st.expander(title, expanded=True, icon=":material/help:", key="patient_terms"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        if cohort.time_unit is None:
            unit_buttons(cohort, "patient_unit", name_unit)
        for place in unnamed:
            what = f'"{escape_label(cohort.causes[place])}"' if cohort.causes else "the event"
            st.text_input(
                f"What is {what}?",
                max_chars=LONGEST_EVENT_NAME,
                placeholder="such as death, or relapse",
                width=220,
                **bound(f"patient_event{place or ''}", "", partial(_name, place)),
            )


def _name(place: int, typed: str) -> None:
    if not name_event(place, typed):
        st.toast("Another event has that name. Give this one its own.")
