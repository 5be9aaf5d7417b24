"""Traces and axes that the teaching charts are put together from."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from survband_app.study import COLOURS
from survband_app.web.charts.style import translucent
from survband_app.web.escaping import escape_plotly

BLUE, ORANGE, GREEN, _, YELLOW, VIOLET = COLOURS
METHOD_COLOURS = {"raw": ORANGE, "projected": VIOLET, "smoothed": BLUE, "pooled": GREEN}


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, **style: Any) -> go.Scatter:
    """``style`` is that of Plotly's line: width, dash, shape."""
    return go.Scatter(
        x=np.asarray(x).tolist(),
        y=np.asarray(y).tolist(),
        name=name,
        mode="lines",
        line={"color": colour, "width": 2.5, **style},
        hovertemplate="%{y:.3~g}",
    )


def bundle(
    x: ArrayLike, rows: ArrayLike, name: str, colour: str, opacity: float, **style: Any
) -> go.Scatter:
    """Many thin curves as one trace, which a browser draws far sooner than many traces."""
    gapped_x = np.append(x, np.nan).astype(np.float32)
    gapped = np.pad(np.reshape(rows, (-1, len(gapped_x) - 1)), [(0, 0), (0, 1)])
    gapped = np.where(np.isnan(gapped_x), np.nan, gapped).astype(np.float32)
    return go.Scatter(
        x=np.tile(gapped_x, len(gapped)),
        y=gapped.ravel(),
        name=name,
        mode="lines",
        line={"color": translucent(colour, opacity), "width": 1, **style},
        hoverinfo="skip",
    )


def ribbon(
    x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str, colour: str, **style: Any
) -> list[go.Scatter]:
    """A shaded band that shares the legend's entry of a line whose group is ``name``."""
    low, high = (line(x, y, name, colour, width=0, **style) for y in (lower, upper))
    high.update(fill="tonexty", fillcolor=translucent(colour, 0.24))
    quiet = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None, "legendgroup": name}
    return [low.update(quiet), high.update(quiet)]


def add_lower_panel(figure: go.Figure, title: str, share: float) -> None:
    """Give the bottom ``share`` of the height to a second y axis, "y2", on the same x axis."""
    lower = figure.layout.yaxis.to_plotly_json() | {"domain": [0, share - 0.03], "anchor": "x"}
    figure.update_layout(yaxis_domain=[share + 0.03, 1], xaxis_anchor="y2", yaxis2=lower)
    figure.layout.yaxis2.title.text = escape_plotly(title)


def rule(axis: str, at: float, colour: str, dash: str = "dash") -> dict[str, Any]:
    """A shape: a line right across the chart, at a value of the axis "x", "y" or "y2"."""
    own, other = ("x", "y") if axis == "x" else ("y", "x")
    ends = {f"{own}ref": axis, f"{own}0": at, f"{own}1": at}
    across = {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "line": {"color": colour, "width": 2, "dash": dash}, **ends, **across}
