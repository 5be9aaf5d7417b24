"""What the answer is about: the event, the time, and how far the patient has already come."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from survband_app.study import MAX_HORIZONS, cohort_start, round_times
from survband_app.study.outlook import Sheet, phrases
from survband_app.study.wording import as_age, at_time
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, current_consultation
from survband_app.web.widgets import one_of, time_box
from survband_core.cohort import Cohort


def change(choices: Choices, name: str, value: Any) -> None:
    choices.consultation = replace(current_consultation(choices), **{name: value})


def start_at(choices: Choices, sheet: Sheet, start: float | None) -> None:
    # The question stays the same while it can: alive at 5 years, now that 2 have passed.
    change(choices, "time", sheet.time if sheet.time > (start or 0) else None)
    change(choices, "start", start)


def time_buttons(choices: Choices, sheet: Sheet) -> None:
    cohort, start = sheet.cohort, sheet.outlooks.start

    def choose(time: float) -> None:
        if time <= start:
            raise ValueError(f"The curve starts at {_name(start, cohort)}. Give a later time.")
        change(choices, "time", time)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        one_of(
            "Time", "patient_time", sheet.time_names, sheet.time, partial(change, choices, "time")
        )
        with st.popover("Other", type="tertiary", key="patient_other_time"):
            time_box("Another time", "patient_typed_time", cohort, choose)
        # A landmark or an age is asked for in the form.
        if cohort.whole.visits is None and not cohort.by_age:
            _start_menu(choices, sheet)


def cause_buttons(choices: Choices, sheet: Sheet) -> None:
    if sheet.cause is None:
        return
    causes = {share.state.cause: share.state.title for share in sheet.shares[1:]}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Look closer at**", width="content")
        one_of(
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
        one_of(
            "Starting time", "patient_from_time", names, start, partial(start_at, choices, sheet)
        )
        time_box("Another starting time", "patient_typed_start", cohort, choose)
        if first:
            few = f"Before {_name(first, cohort)}, few patients had entered the study."
            st.caption(escape_markdown(few))


def _name(time: float, cohort: Cohort) -> str:
    return as_age(at_time(time, cohort.time_unit), cohort.by_age)
