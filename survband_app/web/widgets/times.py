"""Asking for a time, and for the unit that times are in."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from survband_app.study import read_time, typed_unit
from survband_app.study.wording import unit_choices, unit_question
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import bound
from survband_core.cohort import Cohort


def one_of(
    label: str, key: str, names: Mapping[Any, str], chosen: Any, store: Callable[[Any], object]
) -> None:
    """A row of buttons, of which one is down."""
    st.pills(
        label,
        list(names),
        required=True,
        format_func=lambda each: escape_markdown(names[each]),
        label_visibility="collapsed",
        wrap=True,
        **bound(key, chosen, store),
    )


def time_box(
    label: str, key: str, cohort: Cohort, choose: Callable[[float], None], zero: bool = False
) -> None:
    """What cannot be used stays in the box, above the reason. `choose` may raise that."""

    def take(text: str) -> None:
        try:
            if text.strip():
                choose(read_time(text, cohort, zero))
        except ValueError as error:
            st.session_state[f"{key}_problem"] = text, str(error)

    typed, problem = st.session_state.pop(f"{key}_problem", ("", ""))
    unit = f", in {typed_unit(cohort)} unless you say" if cohort.time_unit else ""
    st.text_input(escape_markdown(label + unit), **bound(key, typed, take))
    if problem:
        st.error(escape_markdown(problem))


def unit_buttons(cohort: Cohort, key: str, store: Callable[[str | None], object]) -> None:
    """Each says how long follow-up would then be, so that a wrong choice looks wrong."""
    names = unit_choices(cohort)
    st.pills(
        unit_question(cohort),
        list(names),
        format_func=names.__getitem__,
        wrap=True,
        **bound(key, cohort.time_unit, store),
    )
