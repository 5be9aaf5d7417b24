"""The whole cohort's survival curve, by which a wrong reading of the event is plain to see."""

import html

import numpy as np
import plotly.graph_objects as go

from survband_app.study import COLOURS, Clock, geometry, percent, time_title
from survband_app.web.charts.bands import time_format
from survband_app.web.charts.style import new_figure
from survband_core.readouts import at_risk_table, kaplan_meier


def kaplan_meier_figure(y: np.ndarray, time_unit: str | None) -> go.Figure:
    clock = Clock.for_span(y["time"].max(), time_unit)
    y = geometry.outcomes_on_clock(y, clock)
    times, survival = kaplan_meier(y)
    figure = new_figure(time_title(clock.unit), "Kaplan–Meier survival", height=300)
    figure.add_scatter(
        x=times.tolist(),
        y=survival.tolist(),
        customdata=at_risk_table(y, times)["at_risk"].tolist(),
        hovertext=[html.escape(percent(share)) for share in survival],
        mode="lines",
        line={"shape": "hv", "color": COLOURS[0]},
        hovertemplate="%{hovertext} at %{x}, with %{customdata:,} at risk<extra></extra>",
    )
    figure.update_xaxes(hoverformat=time_format(times[-1]))
    figure.update_yaxes(range=[0, 1.03], tickformat=".0%")
    figure.update_layout(margin={"t": 25})
    return figure
