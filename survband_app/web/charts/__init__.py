"""Plotly figures. Nothing here but :func:`style.show_chart` needs a running app."""

from survband_app.web.charts import lesson, model_check, outlook, paper
from survband_app.web.charts.bands import bands_figure
from survband_app.web.charts.buffered import show_buffered
from survband_app.web.charts.cure import cure_figure
from survband_app.web.charts.difference import difference_figure
from survband_app.web.charts.intervals import intervals_figure
from survband_app.web.charts.kaplan_meier import kaplan_meier_figure
from survband_app.web.charts.lab import CURVES, SHOWN_BANDS, pile_figure, running_figure
from survband_app.web.charts.overview import overview_figure
from survband_app.web.charts.style import show_chart

__all__ = [
    "CURVES",
    "SHOWN_BANDS",
    "bands_figure",
    "cure_figure",
    "difference_figure",
    "intervals_figure",
    "kaplan_meier_figure",
    "lesson",
    "model_check",
    "outlook",
    "overview_figure",
    "paper",
    "pile_figure",
    "running_figure",
    "show_buffered",
    "show_chart",
]
