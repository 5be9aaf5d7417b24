"""The read-outs under the chart, and the times at which they are made."""

from collections.abc import Sequence

import streamlit as st

from survband_app.study import (
    MAX_HORIZONS,
    UNSUPPORTED,
    SubjectBand,
    answers_table,
    read_horizon,
    round_times,
    table_note,
    usual_horizons,
)
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound
from survband_core.reading import number_text

_PROBLEM = "horizon_problem"


def horizon_box(choices: Choices) -> None:
    unit = choices.cohort.time_unit

    def store(typed: list[str]) -> None:
        times = set()
        for text in typed:
            try:
                times.add(read_horizon(text, unit))
            except ValueError as error:
                st.session_state[_PROBLEM] = str(error)
        choices.times = tuple(sorted(times))

    # Above the box, as its open list would hide anything below.
    notice = st.empty()
    if problem := st.session_state.pop(_PROBLEM, None):
        notice.error(escape_markdown(problem))
    offered = sorted({*round_times(choices.cohort), *choices.horizons})
    usual = ", ".join(map(number_text, usual_horizons(choices.cohort)))
    st.multiselect(
        escape_markdown(f"Times to read the curves at{f' ({unit})' if unit else ''}"),
        list(map(number_text, offered)),
        accept_new_options=True,
        max_selections=MAX_HORIZONS,
        select_all=False,
        filter_mode="prefix",
        placeholder=f"Type a time. Until then: {usual}",
        help=f"Pick up to {MAX_HORIZONS}, or type your own and press Enter.",
        width=520,
        **bound("horizons", list(map(number_text, choices.times)), store),
    )


def readout_table(
    bands: Sequence[SubjectBand], horizons: Sequence[float], time_unit: str | None
) -> None:
    table = answers_table(bands, horizons, time_unit).map(_cell)
    with st.container(key="readouts"):
        st.table(table.rename(index=escape_markdown, columns=escape_markdown))
    st.caption(table_note(bands[0].band.alpha))


def _cell(text: str) -> str:
    numbers = escape_markdown(text.removesuffix(UNSUPPORTED))
    # A narrow column should break before the limits, not inside them.
    numbers = numbers.replace(" to ", "\u00a0to\u00a0")
    return f":gray[{numbers}] :orange-badge[{UNSUPPORTED}]" if UNSUPPORTED in text else numbers
