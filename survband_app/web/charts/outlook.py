"""The Patient page's charts."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from survband_app.study import DIFFERENCE_COLOUR, geometry
from survband_app.study.outlook import Arm, Sheet, curves, words
from survband_app.study.wording import Terms, capital, time_title
from survband_app.web.charts.bands import band_traces, empty_chart
from survband_app.web.charts.difference import difference_figure
from survband_app.web.charts.parts import rule
from survband_app.web.charts.style import CLEAR, MUTED, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.bands import Band

_HEIGHT, _LEGEND_LETTERS = 300, 40


def outlook_figure(sheet: Sheet) -> go.Figure:
    """The patient's curve and any pinned one, as far as they are supported, over the cohort's."""
    if layers := curves.layers(sheet):
        return _stacked(sheet, layers)
    figure = _empty(sheet, sheet.state.title)
    for name, band, colour in (bands := curves.bands(sheet)):
        figure.add_traces(_ribbon(_short(name), band, colour, geometry.shading(len(bands))))
    if everyone := curves.everyone(sheet):
        figure.add_trace(_line(*everyone, words.EVERYONE, MUTED, dash="dash"))
    return figure.add_traces(_sentence_mark(sheet))


def what_if_figure(sheet: Sheet) -> go.Figure:
    assert sheet.what_if
    return _difference(sheet, sheet.what_if.difference, words.curve_names(sheet))


def benefit_figure(sheet: Sheet, arm: Arm, among: Sequence[Arm]) -> go.Figure:
    """In the arm's own colour, and on the one scale that suits all those it is `among`."""
    assert arm.benefit
    names = [capital(arm.name), sheet.arms[0].name]
    figure = _difference(sheet, arm.benefit, names, curves.arm_colour(sheet, arm))
    drawn = (geometry.as_drawn(each.benefit) for each in among if each.benefit)
    heights = np.array([geometry.difference_window(band).heights for band in drawn])
    return figure.update_yaxes(range=[heights.min(), heights.max()])


def _difference(
    sheet: Sheet, band: Band, names: list[str], colour: str = DIFFERENCE_COLOUR
) -> go.Figure:
    figure = difference_figure(band, ["", ""], Terms.of(sheet.cohort), colour)
    name = _short(", minus ".join(names))
    figure.update_traces(name=name, selector={"meta": "estimate"})
    figure.update_yaxes(title_text="Difference in 100")
    return _timed(figure, sheet)


def _stacked(sheet: Sheet, layers: list[curves.Layer]) -> go.Figure:
    figure = _empty(sheet, "Of such patients")
    for layer in layers:
        name, colour = escape_plotly(layer.state.title), layer.state.colour
        fill = {"stackgroup": "states", "fillcolor": translucent(colour, 0.4)}
        figure.add_trace(_line(layer.times, layer.top - layer.bottom, name, colour, width=0) | fill)
        figure.add_trace(band_traces(layer.band, name, colour, layer.band.supported_until, 0)[-1])
    lowest = layers[0]
    corners = geometry.steps(lowest.band, lowest.times[0], lowest.times[-1])
    name = escape_plotly(f"Limits for {lowest.state.title.lower()}")
    for side in ("lower", "upper"):
        limit = _line(corners["time"], corners[side], name, lowest.state.colour, dash="dot")
        figure.add_trace(limit | {"showlegend": side == "lower"})
    return figure


def _empty(sheet: Sheet, title: str) -> go.Figure:
    figure = empty_chart(sheet.outlook.band, curves.window(sheet), None)
    # Plotly makes no room for a legend that only wraps once the page's font has loaded.
    top = {"yref": "container", "y": 1, "yanchor": "top", "bgcolor": CLEAR}
    figure.update_layout(
        margin={"t": 56 if sheet.what_if or sheet.arms else 30},
        legend={"itemclick": False, "itemdoubleclick": False, "traceorder": "normal", **top},
        yaxis_title_text=escape_plotly(title),
    )
    return _timed(figure, sheet)


def _timed(figure: go.Figure, sheet: Sheet) -> go.Figure:
    clock = curves.clock(sheet)
    return figure.update_layout(
        height=_HEIGHT,
        shapes=[rule("x", sheet.time / clock.length, MUTED, "dot")],
        xaxis_title_text=escape_plotly(time_title(clock.unit, sheet.cohort.by_age)),
    )


def _ribbon(name: str, band: Band, colour: str, shade: float) -> list[dict]:
    traces = band_traces(band, name, colour, band.supported_until, shade)
    return [x | {"name": name, "showlegend": x["meta"] == "estimate"} for x in traces]


def _sentence_mark(sheet: Sheet) -> list[dict]:
    """The sentence's estimate and limits, within the band."""
    if sheet.arms or not sheet.is_supported:
        return []
    found, time = sheet.share_of(sheet.outlook).found, sheet.time / curves.clock(sheet).length
    reach = {"array": [found.upper - found.estimate], "arrayminus": [found.estimate - found.lower]}
    mark = {
        "mode": "markers",
        "showlegend": False,
        "error_y": {"thickness": 2, "width": 5, **reach},
    }
    line = _line([time], [found.estimate], "", sheet.state.colour)
    return [line | mark | {"marker": {"size": 8, "color": sheet.state.colour}}]


def _short(name: str) -> str:
    """A legend cannot wrap a name by itself."""
    return "<br>".join(map(escape_plotly, textwrap.wrap(name, _LEGEND_LETTERS)))


def _line(times: ArrayLike, heights: ArrayLike, name: str, colour: str, **style: Any) -> dict:
    return {
        "x": np.asarray(times).round(6).tolist(),
        "y": np.asarray(heights).round(6).tolist(),
        "name": name,
        "mode": "lines",
        "line": {"shape": "hv", "width": 2, "color": colour, **style},
        "hoverinfo": "skip",
    }
