"""What the whole cohort shows of a treatment: a few lines, with the tables a click away."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from survband_app.study.treatment.evidence import Findings
from survband_app.study.wording import NO_NAMING, Naming
from survband_app.web.charts import intervals_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import with_progress
from survband_app.web.widgets.tables import show_table
from survband_core.cohort import Cohort
from survband_core.messages import Refusal
from survband_core.threads import Progress


def treatment_evidence(
    cohort: Cohort,
    forest: Any,
    treatment: str,
    reference: Hashable,
    randomised: bool,
    time: float,
    cause: int | None = None,
    start: float | None = None,
    naming: Naming = NO_NAMING,
) -> Findings | None:
    """The work is done again only for another cohort or forest (as objects), or other choices."""
    asked = cohort, forest, treatment, reference, randomised, time, cause, start

    def work(progress: Progress) -> Findings | str:
        try:
            return Findings.of(*asked, progress=progress)
        except Refusal as refusal:  # the rest of the page can do without this
            return str(refusal)

    found = with_progress(st.empty(), "Comparing the arms", asked, work, grows=False)
    if isinstance(found, str):
        st.info(escape_markdown(found))
        return None
    found = replace(found, naming=naming)
    for line in found.lines:
        if line.warns:
            st.warning(escape_markdown(line.text), icon=":material/warning:")
        else:
            st.markdown(escape_markdown(line.text))
    for part in found.parts:
        with st.expander(part.title):
            st.markdown(escape_markdown(part.lead))
            if part.chart:
                about = "The difference between the arms in each quarter, with 95% intervals"
                show_chart(intervals_figure(part.chart), "quarters_chart", about, zoom=False)
            show_table(part.table)
            st.caption(escape_markdown(part.note))
    return found
