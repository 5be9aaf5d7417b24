"""The model check's charts."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from survband_app.study import COLOURS, checking
from survband_app.study.wording import Clock, Naming, time_title
from survband_app.web.charts.parts import add_lower_panel, line, ribbon, rule
from survband_app.web.charts.style import INK, MUTED, SYMBOLS, new_figure, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.assessment import (
    MODEL_NAMES,
    AtTime,
    Curve,
    Estimate,
    Group,
    Importance,
    ModelCheck,
    NodeSizes,
)

_DASHES = {
    "guided": "solid",
    "formula": "solid",
    "published": "dashdot",
    "cox": "dash",
    "baseline": "dot",
}
_HEIGHT = 400
_PERCENT = {"tickformat": ".3~%", "hoverformat": ".0%"}


def _model_line(name: str, x: np.ndarray, y: np.ndarray, hover: str = "%{y:.3f}") -> go.Scatter:
    trace = line(x, y, MODEL_NAMES[name], checking.MODEL_COLOURS[name], dash=_DASHES[name])
    return trace.update(legendgroup=MODEL_NAMES[name], hovertemplate=hover)


def brier_figure(check: ModelCheck) -> go.Figure:
    times = check.trial.scorer.times
    clock = Clock.for_span(times[-1], check.trial.design.time_unit)
    figure = new_figure(time_title(clock.unit), "Brier score (lower is better)", 340)
    for name, scores in check.trial.scores.items():
        trace = _model_line(name, times / clock.length, scores.brier_by_time)
        figure.add_trace(trace.update(mode="lines" if len(times) > 1 else "markers"))
    return figure.update_layout(hovermode="x unified").update_yaxes(rangemode="tozero")


def calibration_figure(at: AtTime, model: str) -> go.Figure:
    """The chosen forest has a band, its groups and its spread. The others have only a line."""
    own, colour = at.models[model], checking.MODEL_COLOURS[model]
    top = checking.calibration_top(at, model)
    figure = _against_predicted(top)
    if own.curve:
        curve = own.curve
        figure.add_traces(ribbon(curve.at, curve.lower, curve.upper, MODEL_NAMES[model], colour))
    for name, each in at.models.items():
        if each.curve:
            figure.add_trace(_model_line(name, each.curve.at, each.curve.estimate, "%{y:.0%}"))
    points = _groups(own.groups, MODEL_NAMES[model], colour, "circle")
    figure.add_trace(points.update(showlegend=False, legendgroup=MODEL_NAMES[model]))
    add_lower_panel(figure, "", 0.17)
    counts, edges = np.histogram(own.chance, 40, (0, top))
    figure.add_bar(
        x=((edges[1:] + edges[:-1]) / 2).tolist(),
        y=counts.tolist(),
        yaxis="y2",
        marker_color=translucent(colour, 0.6),
        showlegend=False,
        hovertemplate="%{y} patients near %{x:.0%}<extra></extra>",
    )
    spread = {"range": [0, 1.05 * counts.max()], "showticklabels": False, "showgrid": False}
    return figure.update_layout(yaxis2=spread | {"ticks": ""}, bargap=0.1)


def subgroups_figure(check: ModelCheck, at: AtTime, naming: Naming) -> go.Figure:
    figure = _against_predicted(checking.calibration_top(at, check.model))
    within = check.subgroups
    names = checking.level_ticks(check.subgroup, [each.level for each in within], naming, 28)
    for place, each in enumerate(within):
        colour, symbol = COLOURS[place % 6], SYMBOLS[(place + place // 6) % 6]
        figure.add_trace(_groups(each.groups, escape_plotly(names[place]), colour, symbol))
    return figure.update_layout(showlegend=True).update_yaxes(range=None, rangemode="tozero")


def _against_predicted(top: float) -> go.Figure:
    figure = new_figure("Predicted chance", "Observed", _HEIGHT)
    figure.add_shape(type="line", x0=0, y0=0, x1=top, y1=top, line={"color": MUTED, "width": 1})
    axis = _PERCENT | {"range": [-0.02 * top, 1.02 * top]}
    return figure.update_xaxes(axis).update_yaxes(axis)


def _groups(groups: Sequence[Group], name: str, colour: str, symbol: str) -> go.Scatter:
    shown = [(group, group.observed) for group in groups if group.observed]
    return go.Scatter(
        x=[group.predicted for group, _ in shown],
        y=[seen.estimate for _, seen in shown],
        customdata=[group.patients for group, _ in shown],
        error_y=_bars([seen for _, seen in shown], translucent(colour, 0.45)),
        name=name,
        mode="markers",
        marker={"color": colour, "symbol": symbol, "size": 8},
        hovertemplate="%{customdata} patients: %{x:.0%} predicted, %{y:.0%} observed",
    )


def _bars(figures: Sequence[Estimate], colour: str) -> dict[str, Any]:
    return {
        "array": [each.upper - each.estimate for each in figures],
        "arrayminus": [each.estimate - each.lower for each in figures],
        "color": colour,
        "width": 0,
    }


def decision_figure(at: AtTime) -> go.Figure:
    figure = new_figure("Treat if the chance is at least", "Net benefit", _HEIGHT)
    for name, each in at.models.items():
        if name != "baseline":  # which treats all up to its one chance, and then none
            figure.add_trace(_model_line(name, at.thresholds, each.net_benefit))
    figure.add_trace(line(at.thresholds, at.treat_all, "Treat all", MUTED, width=2, dash="dot"))
    figure.add_trace(line(at.thresholds, 0 * at.thresholds, "Treat none", INK, width=1.5))
    figure.update_yaxes(range=[-0.15 * at.observed.estimate, 1.05 * at.observed.estimate])
    return figure.update_layout(hovermode="x unified").update_xaxes(_PERCENT)


def risk_groups_figure(check: ModelCheck) -> go.Figure:
    curves = checking.group_curves(check)
    figure = new_figure(time_title(curves.unit), curves.title, _HEIGHT)
    for name, colour, observed, predicted in curves.groups:
        seen = line(*observed, name, colour, shape="hv")
        told = line(*predicted, f"{name}, predicted", colour, dash="dot", width=2)
        for trace in (seen, told.update(showlegend=False)):
            figure.add_trace(trace.update(legendgroup=name, hovertemplate="%{y:.0%}"))
    return figure.update_yaxes(_PERCENT)


def importance_figure(importance: Importance, naming: Naming) -> go.Figure:
    names, losses = list(importance.losses)[::-1], list(importance.losses.values())[::-1]
    figure = new_figure("Concordance lost", "", 110 + 30 * len(names))
    clear = [loss.side_of(0) > 0 for loss in losses]
    # Positions, not names, place the points: two long names may shorten to the same text.
    figure.add_scatter(
        x=[loss.estimate for loss in losses],
        y=list(range(len(names))),
        error_x=_bars(losses, MUTED),
        customdata=[
            [escape_plotly(naming.title(str(a))), b.lower, b.upper]
            for a, b in zip(names, losses, strict=True)
        ],
        mode="markers",
        marker={
            "color": [COLOURS[0] if each else MUTED for each in clear],
            "symbol": ["circle" if each else "circle-open" for each in clear],
            "size": 10,
        },
        hovertemplate="%{customdata[0]}: %{x:.3f} (%{customdata[1]:.3f} to %{customdata[2]:.3f})"
        "<extra></extra>",
    )
    ticks = list(map(escape_plotly, checking.covariate_ticks(names, naming)))
    figure.update_yaxes(tickvals=list(range(len(names))), ticktext=ticks)
    return figure.update_layout(margin_t=10, shapes=[rule("x", 0, MUTED, "dot")])


def effect_figure(name: Hashable, curve: Curve, top: float, naming: Naming) -> go.Figure:
    title, chance = (
        checking.shortened(naming.heading(str(name)), 40),
        _PERCENT | {"range": [0, top]},
    )
    if not checking.by_level(curve, bool(naming.labelled(str(name)))):
        figure = new_figure(title, "Chance", 260).update_yaxes(chance)
        figure.add_traces(ribbon(curve.at, curve.lower, curve.upper, "", COLOURS[0]))
        trace = line(curve.at, curve.estimate, "", COLOURS[0])
        figure.add_trace(trace.update(hovertemplate="%{x}: %{y:.0%}<extra></extra>"))
        return figure.update_layout(margin_t=10, showlegend=False)
    figure = new_figure("Chance", title, max(260, 80 + 26 * len(curve.at))).update_xaxes(chance)
    each = [Estimate(*own) for own in zip(curve.estimate, curve.lower, curve.upper, strict=True)]
    places = list(range(len(each)))
    figure.add_scatter(
        x=curve.estimate.tolist(),
        y=places,
        error_x=_bars(each, COLOURS[0]),
        mode="markers",
        marker={"color": COLOURS[0], "size": 9},
        hovertemplate="%{x:.0%}<extra></extra>",
    )
    labels = list(map(escape_plotly, checking.level_ticks(name, curve.at, naming)))
    figure.update_yaxes(tickvals=places, ticktext=labels, range=[len(places) - 0.5, -0.5])
    return figure.update_layout(margin_t=10)


def node_size_figure(tried: NodeSizes, measure: str, title: str, chosen: int) -> go.Figure:
    figure = new_figure("Node size", title, 320)
    sizes = list(tried.measures)
    figure.add_scatter(
        x=sizes,
        y=[own[measure].estimate for own in tried.measures.values()],
        mode="lines+markers",
        marker={"size": [16 if size == chosen else 7 for size in sizes], "opacity": 1},
        hovertemplate="Node size %{x}: %{y:.3f}<extra></extra>",
    )
    return figure.update_layout(margin_t=10).update_xaxes(type="log", tickvals=sizes)
