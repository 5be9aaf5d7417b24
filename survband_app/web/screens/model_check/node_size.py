"""The published forest's scores at other node sizes."""

import streamlit as st

from survband_app.web.charts import model_check as charts
from survband_app.web.charts import show_chart
from survband_app.web.visitor import set_widget
from survband_core.assessment import NodeSizes


def node_size_section(tried: NodeSizes, node_size: int) -> None:
    better = tried.better
    verdict = (
        f"; **{better}** has a clearly lower error." if better else ". No other is clearly better."
    )
    st.markdown(
        "The node size is the fewest patients in a leaf. Small leaves follow detail, and noise "
        f"with it; large ones are steadier but blunter. Yours is **{node_size}**, the large "
        f"dot{verdict}"
    )
    if better:
        st.button(f"Use node size {better}", on_click=set_widget, args=("node_size", better))
    measures = {
        "concordance": "Concordance (higher is better)",
        "brier": "Brier score (lower is better)",
    }
    for column, (measure, title) in zip(st.columns(2, gap="large"), measures.items(), strict=True):
        with column:
            show_chart(
                charts.node_size_figure(tried, measure, title, node_size),
                key=f"node_size_{measure}",
                description=f"{title} at each node size",
                zoom=False,
            )
