"""Choosing patients from a chart of everyone's curves."""

from functools import partial

import streamlit as st

from survband_app.study import CHART_IS_FULL, out_of_bag
from survband_app.web.charts import overview_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, current_forest, current_plan, with_progress

_CLICKS = "overview_clicks"


def overview_tab(choices: Choices) -> None:
    st.caption(
        "Each line is a training patient's curve, from the trees that did not see them (out of "
        "bag). The dot is at their event, hollow if censored. Click a dot to add that patient."
    )
    status, plan = st.empty(), current_plan()
    work = partial(out_of_bag, current_forest(status), plan)
    overview = with_progress(status, "Working out everyone's curves", plan, work)
    labels = [choices.cohort.labels[row] for row in overview.rows]
    # A new key clears the last click.
    key = f"overview_{st.session_state.setdefault(_CLICKS, 0)}"

    def take() -> None:
        st.session_state[_CLICKS] += 1
        for point in st.session_state[key]["selection"]["points"][:1]:
            _add(choices, labels[point["point_index"]])

    show_chart(
        overview_figure(overview, choices.cohort, choices.view.scale),
        key=key,
        description="Every training patient's out-of-bag curve",
        on_select=take,
        selection_mode="points",
    )
    if len(labels) < choices.n_training:
        st.caption(
            f"These are {len(labels):,} of the {choices.n_training:,}, evenly spread from the "
            "lowest risk to the highest."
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
