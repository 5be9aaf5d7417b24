"""Choosing patients from a chart of everyone's curves."""

from functools import partial

import streamlit as st

from survband_app.study import CHART_IS_FULL, held_out_curves
from survband_app.web.charts import overview_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, current_forest, current_study, with_progress

_CLICKS = "overview_clicks"


def overview_tab(choices: Choices) -> None:
    study = current_study()
    plan, cause, start = study.plan, study.cause, study.start
    source = (
        "a guide and trees fitted to the other four fifths of the patients (cross-validation)"
        if plan.is_guided
        else "the trees that did not see them (out of bag)"
    )
    st.caption(
        f"Each line is a training patient's curve, from {source}. The dot is at their event, "
        f"hollow if censored{'' if cause is None else ', a cross if another event came first'}. "
        "Click a dot to add that patient."
    )
    status = st.empty()
    work = partial(held_out_curves, current_forest(status), plan, cause=cause, start=start)
    overview = with_progress(status, "Working out everyone's curves", (plan, cause, start), work)
    labels = [choices.cohort.labels[row] for row in overview.rows]
    # A new key clears the last click.
    key = f"overview_{st.session_state.setdefault(_CLICKS, 0)}"

    def take() -> None:
        st.session_state[_CLICKS] += 1
        for point in st.session_state[key]["selection"]["points"][:1]:
            _add(choices, labels[point["point_index"]])

    show_chart(
        overview_figure(overview, choices.cohort, study.scale, choices.naming),
        key=key,
        description="Training patients' curves, each from a model that did not see them",
        on_select=take,
        selection_mode="points",
    )
    if len(labels) < overview.n_followed:
        sampled = overview.n_ranked < overview.n_followed
        st.caption(
            f"These are {len(labels):,} of the {overview.n_followed:,}, evenly spread from the "
            f"lowest risk to the highest{f' in a random {overview.n_ranked:,}' if sampled else ''}."
        )
    with st.container(horizontal=True):
        for kind, place in [("lowest", 0), ("middle", len(labels) // 2), ("highest", -1)]:
            title = f"Add the {kind} risk: patient {escape_markdown(labels[place])}"
            st.button(title, on_click=_add, args=(choices, labels[place]))


def _add(choices: Choices, label: str) -> None:
    if choices.is_full:
        st.toast(CHART_IS_FULL)
    else:
        choices.show(label)
        st.toast(f"Patient {escape_markdown(label)} is now on the chart above.")
