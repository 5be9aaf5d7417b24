"""The table of hazard ratios, beside its forest plot."""

import streamlit as st

from survband_app.study.checking import ratios
from survband_app.study.wording import Naming
from survband_app.web.charts import intervals_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.widgets import show_table
from survband_core.assessment import Design, HazardRatios


def hazard_ratios_section(found: HazardRatios, design: Design, naming: Naming) -> None:
    st.markdown(escape_markdown(ratios.lead(found, design)))
    if not found.rows:
        return
    left, right = st.columns(2, gap="large")
    with left:
        show_table(ratios.table(found, naming))
    with right:
        about = "A forest plot of the table's hazard ratios, with 95% intervals"
        show_chart(intervals_figure(ratios.chart(found, naming)), "ratios_chart", about, zoom=False)
    st.caption("\n\n".join(map(escape_markdown, ratios.notes(found, design, naming))))
