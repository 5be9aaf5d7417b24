"""A forest plot."""

import numpy as np
import plotly.graph_objects as go

from survband_app.study.intervals import Intervals
from survband_app.web.charts.parts import BLUE, rule
from survband_app.web.charts.style import MUTED, new_figure
from survband_app.web.escaping import escape_plotly


def intervals_figure(found: Intervals) -> go.Figure:
    labels = ["<br>".join(map(escape_plotly, row.lines())) for row in found.rows]
    figure = new_figure(found.axis, "", 80 + 42 * len(labels))
    drawn = [(place, row, row.figure) for place, row in enumerate(found.rows) if row.figure]
    figure.add_scatter(
        x=[x.estimate for *_, x in drawn],
        y=[place for place, *_ in drawn],
        error_x={
            "array": [x.upper - x.estimate for *_, x in drawn],
            "arrayminus": [x.estimate - x.lower for *_, x in drawn],
            "color": MUTED,
            "width": 0,
        },
        mode="markers",
        marker={
            "color": BLUE,
            "size": 10,
            "symbol": ["square-open" if row.hollow else "square" for _, row, _ in drawn],
        },
        hovertext=[escape_plotly(row.text) for _, row, _ in drawn],
        hoverinfo="text",
    )
    figure.update_yaxes(
        tickvals=list(range(len(labels))), ticktext=labels, range=[len(labels) - 0.5, -0.5]
    )
    figure.update_xaxes(range=found.span)
    if found.are_ratios:
        ticks = {"tickvals": found.ticks, "ticktext": [f"{x:g}" for x in found.ticks]}
        figure.update_xaxes(type="log", range=np.log10(found.span).tolist(), **ticks)
    return figure.update_layout(margin_t=10, shapes=[rule("x", found.are_ratios * 1, MUTED, "dot")])
