"""The read-outs under the chart, and the times at which they are made."""

from collections.abc import Sequence

import streamlit as st

from survband_app.study import (
    MAX_HORIZONS,
    SubjectBand,
    read_time,
    round_times,
    typed_unit,
    usual_horizons,
)
from survband_app.study.answers import answers_table, table_line, table_note
from survband_app.study.wording import TOO_FEW, Terms, time_names
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound
from survband_core import Band
from survband_core.cohort import with_tolerance
from survband_core.messages import quoted
from survband_core.reading import number_text

_PROBLEM = "horizon_problem"


def horizon_box(choices: Choices) -> None:
    cohort, start, unit = choices.cohort, choices.start, choices.cohort.time_unit

    offered = sorted({*round_times(cohort, start), *choices.horizons})
    names = time_names(offered, unit) if unit else {time: number_text(time) for time in offered}
    by_name = {name: time for time, name in names.items()}

    def store(typed: list[str]) -> None:
        times = set()
        for text in typed:
            try:
                time = by_name.get(text) or read_time(text, cohort)
                if time <= with_tolerance(start):
                    raise ValueError(
                        f"{quoted(text)} was not added: the curves start at "
                        f"{choices.terms.at(start)}. Type a later time, or move the start."
                    )
                times.add(time)
            except ValueError as error:
                st.session_state[_PROBLEM] = str(error)
        choices.times = tuple(sorted(times))

    # Above the box, as its open list would hide anything below.
    notice = st.empty()
    if problem := st.session_state.pop(_PROBLEM, None):
        notice.error(escape_markdown(problem))
    usual = ", ".join(names[time] for time in usual_horizons(cohort, start))
    bare = f" A number alone is in {escape_markdown(typed_unit(cohort))}." if unit else ""
    st.multiselect(
        f"{'Ages' if cohort.by_age else 'Times'} to read the curves at",
        list(by_name),
        accept_new_options=True,
        max_selections=MAX_HORIZONS,
        select_all=False,
        filter_mode="prefix",
        placeholder=f"Type a time. Until then: {usual}",
        help=f"Pick up to {MAX_HORIZONS}, or type your own and press Enter.{bare}",
        width=520,
        wrap=True,
        **bound("horizons", [names[time] for time in choices.later_times], store),
    )


def readout_table(bands: Sequence[SubjectBand], horizons: Sequence[float], terms: Terms) -> None:
    table = answers_table(bands, horizons, terms).map(_cell)
    with st.container(key="readouts"):
        st.table(table.rename(index=escape_markdown, columns=escape_markdown))
    table_caption(bands[0].band, terms)


def table_caption(band: Band, terms: Terms) -> None:
    line, note = map(escape_markdown, (table_line(band, terms), table_note(band, terms)))
    st.caption(line, help=note)


def _cell(text: str) -> str:
    # A narrow column should break before the limits, not inside them.
    return (
        f"*{text}*" if text == TOO_FEW else escape_markdown(text).replace(" to ", "\u00a0to\u00a0")
    )
