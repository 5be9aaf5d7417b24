"""The guided curve or one of its parts, in several studies, beside the truth."""

import plotly.graph_objects as go

from survband_app.web.charts.parts import BLUE, GREEN, ORANGE, VIOLET, bundle, line, ribbon
from survband_app.web.charts.style import MUTED, new_figure
from survband_core.lesson import Cure

_COLOURS = {"guide": VIOLET, "neighbours": ORANGE, "both": BLUE}


def cure_figure(cure: Cure, part: str) -> go.Figure:
    figure, band, curves = (
        new_figure("Time (years)", "Survival", 400),
        cure.bands[0],
        cure.curves[part],
    )
    if part == "both":
        within = band.times <= band.supported_until
        times, lower, upper = (each[within] for each in (band.times, band.lower, band.upper))
        figure.add_traces(ribbon(times, lower, upper, "Band", BLUE))
    figure.add_traces(
        [
            bundle(band.times, curves, "Each study", MUTED, 0.5),
            line(band.times, cure.true, "True curve", GREEN, width=3, dash="dash"),
            line(band.times, curves.mean(axis=0), "Mean of the studies", _COLOURS[part], width=3),
        ]
    )
    figure.update_layout(legend_traceorder="normal")
    return figure.update_layout(yaxis={"range": [0, 1.02], "tickformat": ".0%"}, hovermode="x")
