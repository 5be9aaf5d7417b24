"""Choosing what the curves are for: which event, and from what time."""

import streamlit as st

from survband_app.study import ForestPlan, read_time, round_times, typed_unit
from survband_app.study.wording import ANY_EVENT, capital
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound
from survband_core.cohort import with_tolerance

_PROBLEM, _REFUSALS = "start_problem", "refused_starts"
_BEGINNING = "The beginning"


def target_boxes(choices: Choices) -> None:
    """For data with competing events or delayed entry. Others have the start under Advanced."""
    if choices.cohort.is_plain:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if choices.terms.causes:
            _cause_box(choices)
        start_box(choices)


def _cause_box(choices: Choices) -> None:
    def store(code: int) -> None:
        choices.cause = code or None

    names = [ANY_EVENT, *choices.terms.causes]
    st.selectbox(
        "Event",
        [*choices.cause_codes, 0],
        format_func=lambda code: capital(names[code]),
        help="Only a patient's first event counts. One event's curve is the chance that it comes "
        "first; for any event, the curve is of staying free of them all.",
        width=260,
        **bound("cause", choices.cause or 0, store),
    )


def start_box(choices: Choices) -> None:
    cohort, terms = choices.cohort, choices.terms
    plan = ForestPlan(cohort, choices.held_out)
    last = float(plan.outcomes.time[plan.outcomes.event].max(initial=0))
    usual = choices.usual_start
    later = [time for time in round_times(cohort, usual) if with_tolerance(time) < last]
    by_name: dict[str, float | None] = {
        f"Automatic: {terms.at(usual)}" if usual else _BEGINNING: None
    }
    for time in sorted({*later, choices.start} - {usual}):
        by_name[terms.at(time).capitalize() if time else _BEGINNING] = time

    def store(text: str | None) -> None:
        try:
            choices.start_at(by_name[text] if text in by_name else _typed(text))
        except ValueError as error:
            st.session_state[_PROBLEM] = str(error)
        # A new box forgets what was typed, and shows the start by its own name.
        st.session_state[_REFUSALS] += text not in by_name

    def _typed(text: str | None) -> float | None:
        if text is None:
            return None
        time = read_time(text, cohort, zero=True)
        if cohort.landmark and time < cohort.landmark.time:
            raise ValueError(f"These data are taken at {terms.at(usual)}. Choose a later start.")
        if with_tolerance(time) >= last:
            raise ValueError(
                f"No patient had an event after {terms.at(time)}, so no curve can start there. "
                f"Choose a start before {terms.about(last)}."
            )
        return time

    shown = next(name for name, time in reversed(by_name.items()) if time in (None, choices.start))
    unit = typed_unit(cohort)
    bare = f" A number alone is in {escape_markdown(unit)}." if unit else ""
    st.selectbox(
        "Start the curves at",
        list(by_name),
        accept_new_options=True,
        filter_mode="contains",
        help=f"The curves are then for patients who are {escape_markdown(terms.event().last_seen)} "
        f"at that time. Pick one, or type your own and press Enter.{bare}",
        width=260,
        **bound(f"start_{st.session_state.setdefault(_REFUSALS, 0)}", shown, store),
    )
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(escape_markdown(problem))
