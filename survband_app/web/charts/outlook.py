"""The Patient page's charts."""

import numpy as np
import plotly.graph_objects as go

from survband_app.study import Clock, event_words, geometry
from survband_app.study.outlook import Sheet, curves
from survband_app.web.charts.bands import band_traces, empty_chart
from survband_app.web.charts.difference import difference_figure
from survband_app.web.charts.parts import rule
from survband_app.web.charts.style import INK, MUTED
from survband_app.web.escaping import escape_plotly
from survband_core.explanation import Similar

_HEIGHT = 300


def outlook_figure(sheet: Sheet) -> go.Figure:
    """The patient's curve and any pinned one, as far as they are supported, over the cohort's."""
    figure, clock = _empty(sheet)
    for name, band, colour in curves.bands(sheet):
        traces = band_traces(band, name, colour, band.supported_until, geometry.shading(1))
        figure.add_traces(
            [x | {"name": name, "showlegend": x["meta"] == "estimate"} for x in traces]
        )
    figure.add_trace(_steps(sheet.outlooks.everyone, clock, curves.EVERYONE, MUTED, "dash"))
    return figure


def similar_figure(sheet: Sheet, similar: Similar) -> go.Figure:
    figure, clock = _empty(sheet)
    name, band, colour = curves.bands(sheet)[0]
    lower, upper, estimate, _ = band_traces(band, name, colour, band.supported_until, 0.1)
    figure.add_traces([lower, upper, estimate | {"name": name, "showlegend": True}])
    figure.add_trace(_steps(similar, clock, "Similar patients (Kaplan–Meier)", INK, "solid"))
    return figure.update_layout(height=260)


def what_if_figure(sheet: Sheet) -> go.Figure:
    assert sheet.what_if
    band, unit = sheet.what_if.difference, sheet.cohort.time_unit
    figure = difference_figure(band, ["", ""], unit)
    figure.update_traces(name="This patient minus the pinned one", selector={"meta": "estimate"})
    figure.update_yaxes(title_text="Points in 100")
    time = sheet.time / geometry.clock_for(band, unit).length
    return figure.update_layout(height=_HEIGHT, shapes=[rule("x", time, MUTED, "dot")])


def _empty(sheet: Sheet) -> tuple[go.Figure, Clock]:
    clock = curves.clock(sheet)
    figure = empty_chart(sheet.outlook.band, curves.window(sheet), clock.unit)
    title = event_words(sheet.cohort.event_name).title
    figure.update_layout(
        height=_HEIGHT,
        margin={"t": 30},
        shapes=[rule("x", sheet.time / clock.length, MUTED, "dot")],
        legend={"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"},
        yaxis_title_text=escape_plotly(title),
    )
    return figure, clock


def _steps(group: Similar, clock: Clock, name: str, colour: str, dash: str) -> dict:
    times, survival = curves.steps(group, clock)
    return {
        "x": np.round(times, 6).tolist(),
        "y": np.round(survival, 6).tolist(),
        "name": name,
        "mode": "lines",
        "line": {"shape": "hv", "width": 2, "color": colour, "dash": dash},
        "hoverinfo": "skip",
    }
