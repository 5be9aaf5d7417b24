"""The band for the difference between two subjects."""

from collections.abc import Sequence

import plotly.graph_objects as go

from survband_app.study import APART_COLOUR, DIFFERENCE_COLOUR, geometry
from survband_app.study.wording import APART, Terms, difference_name
from survband_app.web.charts.bands import band_traces, empty_chart
from survband_app.web.charts.style import MUTED
from survband_app.web.escaping import escape_plotly
from survband_core.bands import Band
from survband_core.readouts import periods_apart


def difference_figure(
    band: Band, labels: Sequence[str], terms: Terms, colour: str = DIFFERENCE_COLOUR
) -> go.Figure:
    """The periods in which the band excludes zero are marked along the zero line."""
    clock = geometry.clock_for(band, terms.unit)
    time_axis = terms.axis_title(band.start, clock.unit)
    band = geometry.as_drawn(geometry.on_clock(band, clock))
    window = geometry.difference_window(band)
    figure = empty_chart(band, window, clock.unit, terms.name(band.cause), time_axis)
    name = escape_plotly(difference_name(labels))
    for trace in band_traces(band, "Difference", colour, window.end, geometry.shading(1)):
        figure.add_trace(trace | {"name": name, "showlegend": trace["meta"] == "estimate"})
    figure.update_yaxes(zeroline=True, zerolinecolor=MUTED, zerolinewidth=1.5)
    figure.update_layout(
        legend={"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"}
    )
    figure.update_layout(height=500)
    apart = [period for period in periods_apart(band) if period.supported]
    for period in apart:
        figure.add_scatter(
            x=[period.start, period.end],
            y=[0, 0],
            name=APART,
            meta="apart",
            mode="lines+markers",
            line={"width": 7, "color": APART_COLOUR},
            marker={"size": 7},
            showlegend=period is apart[0],
            hoverinfo="skip",
        )
    return figure
