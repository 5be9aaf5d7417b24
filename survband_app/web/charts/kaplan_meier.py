"""The whole cohort's curves, by which a wrong reading of the event is plain to see."""

import html
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from survband_app.study import COLOURS, geometry
from survband_app.study.wording import Clock, Terms, percent
from survband_app.web.charts.bands import time_format
from survband_app.web.charts.style import new_figure
from survband_app.web.escaping import escape_plotly
from survband_core.cohort import check_outcomes, usual_start
from survband_core.readouts import aalen_johansen, at_risk_table, kaplan_meier


def kaplan_meier_figure(y: np.ndarray, terms: Terms, entry: np.ndarray | None = None) -> go.Figure:
    """Survival; or, if the terms name competing causes, the incidence of each."""
    start = 0.0 if entry is None else usual_start(check_outcomes(y, entry))
    clock = Clock.for_span(y["time"].max(), terms.unit)
    height_title = "Aalen–Johansen incidence" if terms.causes else "Kaplan–Meier survival"
    figure = new_figure(terms.axis_title(start, clock.unit), height_title, height=300)
    y, start = geometry.outcomes_on_clock(y, clock), start / clock.length
    entry = None if entry is None else entry / clock.length
    curves = {
        name: aalen_johansen(y, code, entry, start=start)
        for code, name in enumerate(terms.causes, 1)
    } or {"": kaplan_meier(y, entry, start=start)}
    for (name, (times, shares)), colour in zip(curves.items(), cycle(COLOURS)):
        figure.add_scatter(
            x=times.tolist(),
            y=shares.tolist(),
            name=escape_plotly(name),
            customdata=at_risk_table(y, times, entry)["at_risk"].tolist(),
            hovertext=[html.escape(percent(share)) for share in shares],
            mode="lines",
            line={"shape": "hv", "color": colour},
            hovertemplate="%{hovertext} at %{x}, with %{customdata:,} at risk<extra></extra>",
        )
    figure.update_xaxes(hoverformat=time_format(y["time"].max()))
    figure.update_yaxes(range=[0, 1.03], tickformat=".0%")
    figure.update_layout(margin={"t": 25})
    return figure
