"""The paper's figures, drawn from our stored results. Each is for one target of one design."""

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from survband_app.web.charts.parts import BLUE, GREEN, METHOD_COLOURS, YELLOW, bundle, line, rule
from survband_app.web.charts.style import INK, new_figure
from survband_core.simulation import Stored

_REPAIRS = ("projected", "smoothed")


def pointwise_figure(stored: Stored, target: int) -> go.Figure:
    figure = _over_time("Share of bands that hold the expected curve")
    for method in _REPAIRS:
        chart = stored.chart(method, target)
        name, colour = method.title(), METHOD_COLOURS[method]
        figure.add_trace(line(chart["times"], chart["pointwise_expected"], name, colour))
    lowest = min(min(trace.y) for trace in figure.data)
    level = 1 - stored.design["alpha"]
    y_axis = {"tickformat": ".1~%", "range": [min(lowest, level) - 0.02, 1.005]}
    return figure.update_layout(shapes=[rule("y", level, INK)], yaxis=y_axis)


def first_variance_figure(stored: Stored, target: int) -> go.Figure:
    return _variances(stored, target, "first", "Variance, in one repeat")


def mean_variance_figure(stored: Stored, target: int) -> go.Figure:
    figure = _variances(stored, target, "mean", "Variance")
    chart = stored.chart("smoothed", target)
    return figure.add_trace(line(chart["times"], chart["actual_variance"], "Actual", INK, width=4))


def negative_figure(stored: Stored, target: int) -> go.Figure:
    figure = _by_pairs(stored, target, "negative", "Share of repeats with a negative variance")
    return figure.update_yaxes(tickformat=".1~%", rangemode="nonnegative")


def noise_figure(stored: Stored, target: int) -> go.Figure:
    figure = _by_pairs(stored, target, "variance_of_raw_variance", "Variance of the raw variance")
    return figure.update_yaxes(type="log", exponentformat="power")


def examples_figure(stored: Stored, target: int) -> go.Figure:
    figure, chart = _over_time("Cumulative hazard"), stored.chart("smoothed", target)
    for side, colour in [("upper", YELLOW), ("lower", GREEN)]:
        limits = chart[f"example_{side}"]
        name = f"{len(limits)} {side} limits"
        figure.add_trace(bundle(chart["times"], limits, name, colour, 0.6))
    expected = line(chart["times"], chart["expected"], "Expected forest curve", BLUE, width=4)
    return figure.add_trace(expected)


def bias_figure(stored: Stored, target: int) -> go.Figure:
    figure = _over_time("Cumulative hazard")
    chart, pooled = (stored.chart(method, target) for method in ("smoothed", "pooled"))
    times = chart["times"]
    traces = [
        line(times, chart["true"], "True curve", INK, width=4),
        line(times, chart["expected"], "Expected forest curve", BLUE),
        line(times, pooled["expected"], "Expected pooled curve", GREEN, dash="dash"),
    ]
    # In some scenarios the truth soars so far that the other curves would lie on the axis.
    top = 1.05 * min(max(max(trace.y) for trace in traces), 2 * max(chart["expected"]))
    until = stored.measure("supported_until", "smoothed", target).mean
    shapes = [rule("x", until, INK, "dot")]
    return figure.add_traces(traces).update_layout(yaxis_range=[0, top], shapes=shapes)


def _over_time(title: str) -> go.Figure:
    return new_figure("Time", title).update_layout(hovermode="x unified")


def _variances(stored: Stored, target: int, which: str, title: str) -> go.Figure:
    figure, chart = _over_time(title), stored.chart("smoothed", target)
    times, raw = chart["times"], chart[f"{which}_raw_variance"]
    figure.add_trace(line(times, raw, "Raw", METHOD_COLOURS["raw"], dash="dot"))
    for method, dash in zip(_REPAIRS, ["dash", "solid"], strict=True):
        variances = stored.chart(method, target)[f"{which}_variance"]
        figure.add_trace(line(times, variances, method.title(), METHOD_COLOURS[method], dash=dash))
    return figure


def _by_pairs(stored: Stored, target: int, field: str, title: str) -> go.Figure:
    figure, sizes = _over_time(title), stored.design["pairs"]
    # Both ends of this scale show on a light page and on a dark one.
    colours = sample_colorscale("Viridis", np.linspace(0.9, 0.25, len(sizes)))
    for pairs, colour in zip(sizes, colours, strict=True):
        chart = stored.chart("smoothed", target, pairs)
        figure.add_trace(line(chart["times"], chart[field], f"B = {pairs:,}", colour))
    return figure
