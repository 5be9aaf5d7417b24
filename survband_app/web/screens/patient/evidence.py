"""What the whole cohort shows of a treatment: a few lines, with the tables a click away."""

import streamlit as st

from survband_app.study.outlook import Sheet, gains
from survband_app.web.charts import intervals_figure, show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.widgets import show_table


def evidence(sheet: Sheet) -> None:
    if (found := sheet.findings) is None:
        return
    st.header("Where the treatment's effect comes from", anchor=False)
    for line in gains.evidence(sheet):
        st.markdown(escape_markdown(line))
    for part in () if isinstance(found, str) else found.parts:
        with st.expander(part.title):
            st.markdown(escape_markdown(part.lead))
            if part.chart:
                about = "The difference between the arms in each quarter, with 95% intervals"
                show_chart(intervals_figure(part.chart), "quarters_chart", about, zoom=False)
            show_table(part.table)
            st.caption(escape_markdown(part.note))
