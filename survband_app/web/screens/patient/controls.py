"""What the answer is about: the event, the time, and how far the patient has already come."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from survband_app.study import MAX_HORIZONS, cohort_start, read_time, round_times, typed_unit
from survband_app.study.outlook import Sheet, phrases
from survband_app.study.wording import LONGEST_EVENT_NAME, as_age, at_time
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound, current_consultation, name_event
from survband_app.web.widgets import landmark_menu
from survband_core.cohort import Cohort


def change(choices: Choices, name: str, value: Any) -> None:
    choices.consultation = replace(current_consultation(choices), **{name: value})


def start_at(choices: Choices, sheet: Sheet, start: float | None) -> None:
    # The question stays the same while it can: alive at 5 years, now that 2 have passed.
    change(choices, "time", sheet.time if sheet.time > (start or 0) else None)
    change(choices, "start", start)


def event_prompt(choices: Choices) -> None:
    if choices.cohort.event_name is None and not choices.cohort.causes:
        with st.popover("Name the event", type="tertiary", icon=":material/edit:"):
            st.text_input(
                "What is the event? Every page will use this name.",
                max_chars=LONGEST_EVENT_NAME,
                placeholder="death, relapse, recurrence or death",
                **bound("patient_event", "", name_event),
            )


def time_buttons(choices: Choices, sheet: Sheet) -> None:
    cohort, start = sheet.cohort, sheet.outlooks.start

    def choose(time: float) -> None:
        if time <= start:
            raise ValueError(f"The curve starts at {_name(start, cohort)}. Give a later time.")
        change(choices, "time", time)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _buttons(
            "Time", "patient_time", sheet.time_names, sheet.time, partial(change, choices, "time")
        )
        with st.popover("Other", type="tertiary", key="patient_other_time"):
            _typed("Another time", "patient_typed_time", cohort, choose)
        if cohort.whole.visits is not None:
            landmark_menu(choices)
        elif not cohort.by_age:  # then it is the patient's age, which is in the form
            _start_menu(choices, sheet)


def cause_buttons(choices: Choices, sheet: Sheet) -> None:
    if sheet.cause is None:
        return
    causes = {share.state.cause: share.state.title for share in sheet.shares[1:]}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Look closer at**", width="content")
        _buttons(
            "Look closer at",
            "patient_cause",
            causes,
            sheet.cause,
            partial(change, choices, "cause"),
        )


def _start_menu(choices: Choices, sheet: Sheet) -> None:
    cohort, start, first = sheet.cohort, sheet.outlooks.start, cohort_start(sheet.cohort)
    last = float(sheet.outlooks.forest.event_times_[-1])

    def choose(time: float) -> None:
        if time >= last:
            raise ValueError(f"The data have no event after {_name(last, cohort)}. Start earlier.")
        start_at(choices, sheet, time)

    later = [time for time in round_times(cohort) if time < last]
    offered = later[-MAX_HORIZONS - 1 : -1]
    names = {x: _name(x, cohort) if x else "The start" for x in sorted({first, start, *offered})}
    title = f"From {names[start]}" if start else "Already survived"
    with st.popover(escape_markdown(title), type="tertiary", key="patient_from"):
        st.markdown(
            escape_markdown(
                f"Give the outlook for a patient who is still {phrases.well(sheet)} at:"
            )
        )
        _buttons(
            "Starting time", "patient_from_time", names, start, partial(start_at, choices, sheet)
        )
        _typed("Another starting time", "patient_typed_start", cohort, choose)
        if first:
            few = f"Before {_name(first, cohort)}, few patients had entered the study."
            st.caption(escape_markdown(few))


def _buttons(
    label: str, key: str, names: dict[Any, str], chosen: Any, store: Callable[[Any], None]
) -> None:
    st.pills(
        label,
        list(names),
        required=True,
        format_func=lambda each: escape_markdown(names[each]),
        label_visibility="collapsed",
        wrap=True,
        **bound(key, chosen, store),
    )


def _typed(label: str, key: str, cohort: Cohort, choose: Callable[[float], None]) -> None:
    """What cannot be used stays in the box, above the reason."""

    def take(text: str) -> None:
        try:
            if text.strip():
                choose(read_time(text, cohort))
        except ValueError as error:
            st.session_state[f"{key}_problem"] = text, str(error)

    typed, problem = st.session_state.pop(f"{key}_problem", ("", ""))
    unit = f", in {typed_unit(cohort)} unless you say" if cohort.time_unit else ""
    st.text_input(escape_markdown(label + unit), **bound(key, typed, take))
    if problem:
        st.error(escape_markdown(problem))


def _name(time: float, cohort: Cohort) -> str:
    return as_age(at_time(time, cohort.time_unit), cohort.by_age)
