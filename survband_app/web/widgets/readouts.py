"""The read-outs under the chart, and the times at which they are made."""

from collections.abc import Sequence

import streamlit as st

from survband_app.study import (
    MAX_HORIZONS,
    TOO_FEW,
    SubjectBand,
    answers_table,
    confidence,
    read_horizon,
    round_times,
    table_note,
    time_names,
    usual_horizons,
)
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound
from survband_core.cohort import Cohort
from survband_core.reading import number_text

_PROBLEM = "horizon_problem"


def horizon_box(choices: Choices) -> None:
    unit = choices.cohort.time_unit

    offered = sorted({*round_times(choices.cohort), *choices.horizons})
    names = time_names(offered, unit) if unit else {time: number_text(time) for time in offered}
    by_name = {name: time for time, name in names.items()}

    def store(typed: list[str]) -> None:
        times = set()
        for text in typed:
            try:
                times.add(by_name.get(text) or read_horizon(text, unit))
            except ValueError as error:
                st.session_state[_PROBLEM] = str(error)
        choices.times = tuple(sorted(times))

    # Above the box, as its open list would hide anything below.
    notice = st.empty()
    if problem := st.session_state.pop(_PROBLEM, None):
        notice.error(escape_markdown(problem))
    usual = ", ".join(names[time] for time in usual_horizons(choices.cohort))
    bare = f" A number alone is in {escape_markdown(unit)}." if unit else ""
    st.multiselect(
        "Times to read the curves at",
        list(by_name),
        accept_new_options=True,
        max_selections=MAX_HORIZONS,
        select_all=False,
        filter_mode="prefix",
        placeholder=f"Type a time. Until then: {usual}",
        help=f"Pick up to {MAX_HORIZONS}, or type your own and press Enter.{bare}",
        width=520,
        wrap=True,
        **bound("horizons", [names[time] for time in choices.times], store),
    )


def readout_table(bands: Sequence[SubjectBand], horizons: Sequence[float], cohort: Cohort) -> None:
    table = answers_table(bands, horizons, cohort.time_unit, cohort.event_name).map(_cell)
    with st.container(key="readouts"):
        st.table(table.rename(index=escape_markdown, columns=escape_markdown))
    table_caption(bands[0].band.alpha, cohort)


def table_caption(alpha: float, cohort: Cohort) -> None:
    st.caption(
        f"In brackets: limits read from the {confidence(alpha)} band.",
        help=escape_markdown(table_note(alpha, cohort.event_name)),
    )


def _cell(text: str) -> str:
    # A narrow column should break before the limits, not inside them.
    return (
        f"*{text}*" if text == TOO_FEW else escape_markdown(text).replace(" to ", "\u00a0to\u00a0")
    )
