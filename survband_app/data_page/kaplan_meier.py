"""The whole cohort's survival curve, by which a wrong reading of the event is plain to see."""

import numpy as np
import plotly.graph_objects as go
from sksurv.nonparametric import kaplan_meier_estimator

from survband_app.charts.style import COLOURS, new_figure, time_title

_MOST_STEPS = 2_000


def kaplan_meier_figure(y: np.ndarray, time_unit: str | None) -> go.Figure:
    times, survival = kaplan_meier_estimator(y["event"], y["time"])
    at_risk = len(y) - np.searchsorted(np.sort(y["time"]), times)
    shown = np.unique(np.linspace(0, len(times) - 1, _MOST_STEPS).round().astype(int))
    figure = new_figure(time_title(time_unit), "Kaplan–Meier survival", height=300)
    figure.add_scatter(
        x=[0, *times[shown].tolist()],
        y=[1, *survival[shown].tolist()],
        customdata=[len(y), *at_risk[shown].tolist()],
        mode="lines",
        line={"shape": "hv", "color": COLOURS[0]},
        hovertemplate="%{y:.0%} at %{x:.4~g}, with %{customdata:,} at risk<extra></extra>",
    )
    figure.update_yaxes(range=[0, 1.03], tickformat=".0%")
    figure.update_layout(margin={"t": 25})
    return figure
