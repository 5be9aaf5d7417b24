"""The look that all charts share."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st
from plotly.colors import hex_to_rgb

from survband_app.study import COLOURS
from survband_app.web.escaping import escape_plotly

# A second cue beside colour, for print and for readers who see none.
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star")
# Like the palette, these must show on a light page and on a dark one.
INK = "#6B7785"
MUTED = "#8793A0"
CLEAR = "rgba(0,0,0,0)"
_GRID = "rgba(135,147,160,0.2)"
_TEXT = {"size": 14}

_CONFIG = {"displaylogo": False, "toImageButtonOptions": {"filename": "survband", "scale": 3}}
_ZOOM_BUTTONS = ("zoom2d", "pan2d", "zoomOut2d", "autoScale2d", "resetScale2d")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red},{green},{blue},{opacity})"


def new_figure(x_title: str, y_title: str, height: int = 440) -> go.Figure:
    """An empty chart. The titles are escaped here; the names of traces are the caller's to."""
    axis = {
        "automargin": True,
        "gridcolor": _GRID,
        "linecolor": MUTED,
        "showgrid": True,
        "showline": True,
        "tickcolor": MUTED,
        "tickfont": _TEXT,
        "ticks": "outside",
        "zeroline": False,
    }
    title = {"standoff": 10, "font": {"size": 15}}
    return go.Figure(
        layout={
            # Streamlit puts the page's own colours of text and paper into the template's layout.
            "template": {"layout": {"autosize": True}},
            "height": height,
            "colorway": COLOURS,
            "font": {"family": '"Source Sans", sans-serif', "size": 14},
            "plot_bgcolor": CLEAR,
            "margin": {"l": 10, "r": 10, "t": 40, "b": 10, "pad": 0},
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": _TEXT},
            "hoverlabel": {"font": _TEXT},
            "xaxis": {**axis, "title": {"text": escape_plotly(x_title), **title}},
            "yaxis": {**axis, "title": {"text": escape_plotly(y_title), **title}},
        }
    )


def show_chart(
    figure: go.Figure, key: str, description: str, zoom: bool = True, **options: Any
) -> None:
    """Draw a figure on the page; ``description`` is what a screen reader says.

    Each button of the toolbar is a stop for the Tab key, so a small chart does without ``zoom``.
    """
    # Listed in full so that no release of Plotly can add a button that uploads the chart.
    buttons = [*(_ZOOM_BUTTONS if zoom else ()), "toImage"]
    if not zoom:
        figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)
    config = _CONFIG | {"modeBarButtons": [buttons]}
    st.plotly_chart(figure, key=key, config=config, alt=description, **options)
