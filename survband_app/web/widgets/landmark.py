"""Choosing how far a patient has come, where the data have visits."""

import streamlit as st

from survband_app.study import landmarks_to_offer, read_time, typed_unit
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound, chosen_changes, set_landmark
from survband_core.cohort import changeable

_PROBLEM = "landmark_problem"


def landmark_menu(choices: Choices) -> None:
    cohort, terms = choices.cohort, choices.terms
    if cohort.whole.visits is None:
        return
    now = cohort.landmark.time if cohort.landmark else 0.0
    times = sorted({0.0, now, *landmarks_to_offer(cohort.whole)})
    names = {time: terms.at(time) if time else "The start" for time in times}

    def type_in(text: str) -> None:
        try:
            if text.strip():
                set_landmark(read_time(text, cohort, zero=True))
        except ValueError as error:
            st.session_state[_PROBLEM] = text, str(error).replace("was not added", "is not a time")

    title = f"From {names[now]}" if now else "Already survived"
    with st.popover(escape_markdown(title), type="tertiary", key="landmark_menu"):
        still = f"Give the outlook for a patient who is still {terms.event().last_seen} at:"
        st.markdown(escape_markdown(still))
        st.pills(
            "Starting time",
            times,
            required=True,
            format_func=lambda time: escape_markdown(names[time]),
            label_visibility="collapsed",
            wrap=True,
            **bound("landmark_time", now, set_landmark),
        )
        typed, problem = st.session_state.pop(_PROBLEM, ("", ""))
        unit = f", in {typed_unit(cohort)} unless you say" if cohort.time_unit else ""
        st.text_input(f"Another starting time{unit}", **bound("landmark_typed", typed, type_in))
        if problem:
            st.error(escape_markdown(problem))
        st.caption(
            "Every page then learns from the patients who got that far, with the latest values "
            "that they had by then."
        )


def changes_box(choices: Choices) -> None:
    landmark, possible = choices.cohort.landmark, changeable(choices.cohort)
    if landmark and possible:
        st.multiselect(
            "Also use the change since the start in",
            possible,
            format_func=choices.naming.title,
            placeholder="No measurement",
            select_all=False,
            help="A value that has been rising may mean more than the same value when steady.",
            **bound(
                "landmark_changes",
                list(chosen_changes()),
                lambda names: set_landmark(landmark.time, names),
            ),
        )
