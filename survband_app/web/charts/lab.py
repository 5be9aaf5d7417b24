"""The simulation lab's charts."""

import numpy as np
import plotly.graph_objects as go

from survband_app.web.charts.parts import BLUE, GREEN, ORANGE, bundle, line, ribbon, rule
from survband_app.web.charts.style import INK, MUTED, new_figure
from survband_core.lesson import Coverage, Tally

SHOWN_BANDS = 100
_CROSS = {"symbol": "x", "size": 9, "color": ORANGE}
CURVES = {"expected": ("Expected forest curve", BLUE), "true": ("True curve", GREEN)}


def pile_figure(tally: Tally, against: str) -> go.Figure:
    """The limits of the latest bands. A miss is coloured, and marked where it first happens."""
    coverage: Coverage = getattr(tally, against)
    figure, times, latest = new_figure("Time", "Cumulative hazard", 320), tally.times, -SHOWN_BANDS
    limits, held = np.array([tally.lower, tally.upper])[:, latest:], coverage.held[latest:]
    first_misses = coverage.outside[latest:][~held].argmax(axis=1)
    marks = line(times[first_misses], coverage.curve[first_misses], "First miss", ORANGE)
    figure.add_traces(
        [
            bundle(times, limits[:, held], "Held it", MUTED, 0.45),
            bundle(times, limits[:, ~held], "Missed", ORANGE, 0.9 if held.mean() > 0.7 else 0.4),
            line(times, coverage.curve, *CURVES[against], width=4).update(showlegend=False),
            marks.update(mode="markers", marker=_CROSS, showlegend=False),
        ]
    )
    # The same view for both curves, which one wild upper limit must not flatten.
    top = 1.25 * np.median(np.nanmax(tally.upper, axis=1))
    return figure.update_layout(yaxis_range=[0, top], xaxis_range=[0, times[-1]])


def running_figure(tally: Tally, alpha: float, n_repeats: int) -> go.Figure:
    figure = new_figure("Repeats", "Coverage so far", 300)
    for against, (name, colour) in CURVES.items():
        share, lower, upper = getattr(tally, against).running()
        repeats = np.arange(1, len(share) + 1)
        figure.add_traces(ribbon(repeats, lower, upper, name, colour))
        curve = line(repeats, share, name, colour)
        figure.add_trace(curve.update(legendgroup=name, hovertemplate="%{y:.1%}"))
    last = max(n_repeats, len(tally.lower))
    return figure.update_layout(
        shapes=[rule("y", 1 - alpha, INK)],
        xaxis={"range": [1, last], "dtick": 1 if last <= 10 else None},
        yaxis={"range": [-0.02, 1.02], "tickformat": ".0%"},
        hovermode="x",
    )
