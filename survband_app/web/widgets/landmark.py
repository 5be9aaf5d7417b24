"""Choosing how far a patient has come, where the data have visits."""

import streamlit as st

from survband_app.study import landmarks_to_offer
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound, chosen_changes, set_landmark
from survband_app.web.widgets.times import one_of, time_box
from survband_core.cohort import changeable


def landmark_menu(choices: Choices) -> None:
    cohort, terms = choices.cohort, choices.terms
    if cohort.whole.visits is None:
        return
    title = f"From {terms.at(cohort.landmark.time)}" if cohort.landmark else "Already survived"
    with st.popover(escape_markdown(title), type="tertiary", key="landmark_menu"):
        still = f"Give the outlook for a patient who is still {terms.event().last_seen} at:"
        st.markdown(escape_markdown(still))
        landmark_buttons(choices)
        landmark_box(choices)


def landmark_buttons(choices: Choices) -> None:
    cohort = choices.cohort
    now = cohort.landmark.time if cohort.landmark else 0.0
    times = sorted({0.0, now, *landmarks_to_offer(cohort.whole)})
    names = {time: choices.terms.at(time) if time else "The start" for time in times}
    one_of("Starting time", "landmark_time", names, now, set_landmark)


def landmark_box(choices: Choices) -> None:
    time_box("Another starting time", "landmark_typed", choices.cohort, set_landmark, zero=True)
    st.caption(
        "Every page then learns from the patients who got that far, with the latest values that "
        "they had by then."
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
