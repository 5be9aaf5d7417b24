"""The lesson's charts, in the order of its steps."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from survband_app.study.wording import time_text, time_title
from survband_app.web.charts.parts import (
    BLUE,
    GREEN,
    METHOD_COLOURS,
    ORANGE,
    VIOLET,
    add_lower_panel,
    bundle,
    line,
    ribbon,
    rule,
)
from survband_app.web.charts.style import INK, MUTED, new_figure, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.bands import Band
from survband_core.forest import Training
from survband_core.lesson import Draws, Terms, Tree

# With the heading and the steps above it, this fits a projector's 720 lines.
HEIGHT = 420
SHOWN_DRAWS = 40
_HAZARD = "Cumulative hazard"


def pair_figure(
    trees: Sequence[Tree],
    times: np.ndarray,
    training: Training,
    label_of: Callable[[int], str],
    unit: str | None,
) -> go.Figure:
    """The two curves, above each half's patients at their own times."""
    figure = new_figure(time_title(unit), _HAZARD, HEIGHT - 90)
    add_lower_panel(figure, "", 0.33)
    for place, (tree, colour) in enumerate(zip(trees, (BLUE, ORANGE), strict=True)):
        name, in_leaf = f"Tree {place + 1}", np.isin(tree.rows, tree.leaf)
        figure.add_trace(line(*_from_zero(times, tree.hazard), name, colour, shape="hv"))
        # Neighbours in time are staggered, so that they do not hide one another.
        heights = np.where(in_leaf, 0, np.arange(len(tree.rows)) % 5 / 8 - 0.25) - place
        for chosen, size, opacity in [(~in_leaf, 6, 0.35), (in_leaf, 12, 1)]:
            rows = tree.rows[chosen]
            dots = go.Scatter(
                x=training.time[rows].tolist(),
                y=heights[chosen].tolist(),
                yaxis="y2",
                mode="markers",
                marker={
                    "size": size,
                    "color": translucent(colour, opacity),
                    "symbol": np.where(training.event[rows], "circle", "circle-open").tolist(),
                },
                hovertext=[f"Patient {escape_plotly(label_of(row))}" for row in rows],
                hovertemplate="%{hovertext}: %{x}<extra></extra>",
                name=f"{name}, {'leaf' if opacity == 1 else 'others'}",
                showlegend=False,
            )
            figure.add_trace(dots)
    halves = {"tickvals": [0, -1], "ticktext": ["Half 1", "Half 2"], "range": [-1.5, 0.5]}
    return figure.update_layout(yaxis2=halves, yaxis_rangemode="tozero")


def mean_figure(
    times: np.ndarray, trees: np.ndarray, means: Mapping[str, np.ndarray], unit: str | None
) -> go.Figure:
    """``means`` names the forest so far, and then the whole forest."""
    figure = new_figure(time_title(unit), _HAZARD, HEIGHT)
    figure.add_trace(bundle(*_from_zero(times, trees), "Single trees", MUTED, 0.55, shape="hv"))
    styles: list[dict[str, Any]] = [{"colour": BLUE, "width": 4}, {"colour": ORANGE, "dash": "dot"}]
    for (name, mean), style in zip(means.items(), styles, strict=False):
        figure.add_trace(line(*_from_zero(times, mean), name, shape="hv", **style))
    return figure.update_layout(hovermode="x")


def terms_figure(times: np.ndarray, terms: Terms, unit: str | None) -> go.Figure:
    figure, x = _by_position(times, unit, "The two terms")
    add_lower_panel(figure, "Their difference", 0.45)
    negative = np.flatnonzero(terms.variance < 0)
    below_zero = line(negative, terms.variance[negative], "Negative", ORANGE)
    traces = [
        line(x, terms.within, "Within pairs", GREEN),
        line(x, terms.overall, "Among all trees", VIOLET, dash="dash"),
        line(x, terms.variance, "Estimated variance", BLUE).update(yaxis="y2"),
        below_zero.update(yaxis="y2", mode="markers", marker={"size": 8, "color": ORANGE}),
    ]
    return figure.add_traces(traces).update_layout(shapes=[_zero("y2")])


def repair_figure(
    times: np.ndarray, covariances: Mapping[str, np.ndarray], unit: str | None
) -> go.Figure:
    figure, x = _by_position(times, unit, "Variance")
    for (name, matrix), dash in zip(covariances.items(), ["dot", "dash", "solid"], strict=True):
        figure.add_trace(line(x, np.diag(matrix), name.title(), METHOD_COLOURS[name], dash=dash))
    return figure.update_layout(shapes=[_zero("y")])


def correlation_figure(
    times: np.ndarray, correlations: np.ndarray, name: str, unit: str | None
) -> go.Figure:
    figure, _ = _by_position(times, unit, "")
    heatmap = go.Heatmap(
        z=correlations.astype(np.float32),
        zmin=-1,
        zmax=1,
        colorscale=[ORANGE, "#F5F5F5", BLUE],
        colorbar={"thickness": 10, "tickvals": [-1, 0, 1]},
        hoverongaps=False,
        hovertemplate="%{z:.2f}<extra></extra>",
    )
    figure.add_trace(heatmap).update_xaxes(showgrid=False)
    figure.update_yaxes(showgrid=False, **_ticks(times))
    return figure.update_layout(title=_title(f"Correlations, {name}"))


def draws_figure(times: np.ndarray, draws: Draws, alpha: float, unit: str | None) -> go.Figure:
    figure, x = _by_position(times, unit, "Error, in standard errors")
    pointwise, simultaneous = draws.limits(alpha)
    for name, colour, chosen, opacity in _fates(draws.maxima[:SHOWN_DRAWS], draws.limits(alpha)):
        figure.add_trace(bundle(x, draws.curves[:SHOWN_DRAWS][chosen], name, colour, opacity))
    limits = [(pointwise, "dash"), (simultaneous, "solid")]
    shapes = [rule("y", sign * at, INK, dash) for at, dash in limits for sign in (1, -1)]
    return figure.update_layout(shapes=shapes, yaxis_range=[-5, 5], showlegend=False)


def maxima_figure(draws: Draws, alpha: float) -> go.Figure:
    figure = new_figure("Largest error of a curve", "Curves", HEIGHT)
    pointwise, simultaneous = limits = draws.limits(alpha)
    edges = np.arange(0, max(draws.maxima.max(), 5) + 0.1, 0.1)
    for name, colour, chosen, _ in _fates(draws.maxima, limits):
        counts = np.histogram(draws.maxima[chosen], edges)[0].tolist()
        middles = (edges[1:] - 0.05).round(2).tolist()
        figure.add_trace(go.Bar(x=middles, y=counts, name=name, marker_color=colour))
    shapes = [rule("x", pointwise, INK), rule("x", simultaneous, INK, "solid")]
    return figure.update_layout(shapes=shapes, barmode="stack", bargap=0.05, showlegend=False)


def support_figure(bands: Sequence[Band], in_use: np.ndarray, unit: str | None) -> go.Figure:
    figure = new_figure(time_title(unit), _HAZARD, HEIGHT)
    add_lower_panel(figure, "", 0.22)
    first = bands[0]
    for band in bands:
        name, colour = f"{band.method.title()} band", METHOD_COLOURS[band.method]
        figure.add_traces(ribbon(band.times, band.lower, band.upper, name, colour, shape="hv"))
        curve = line(band.times, band.estimate, name, colour, shape="hv")
        figure.add_trace(curve.update(legendgroup=name))
    share = line(first.times, in_use, "Leaves with anyone at risk", INK, shape="vh")
    figure.add_trace(share.update(yaxis="y2", fill="tozeroy", hovertemplate="%{y:.0%}"))
    # The pooled band's upper limit soars at the end, and would flatten everything else.
    top = 2 * first.upper[-1]
    return figure.update_layout(
        shapes=[rule("x", first.supported_until, INK)],
        yaxis_range=[0, top],
        yaxis2={"tickformat": ".0%", "tickvals": [0, 0.5, 1], "range": [0, 1.05]},
        hovermode="x",
    )


def _fates(
    maxima: np.ndarray, limits: tuple[float, float]
) -> list[tuple[str, str, np.ndarray, float]]:
    """A name, a colour, which curves they are for, and how boldly to draw them."""
    pointwise, simultaneous = (maxima > limit for limit in limits)
    return [
        ("Inside both", MUTED, ~pointwise & ~simultaneous, 0.6),
        ("Escapes the pointwise limits", VIOLET, pointwise & ~simultaneous, 0.55),
        ("Escapes the band", ORANGE, simultaneous, 1),
    ]


def _from_zero(times: np.ndarray, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.append(0, times), np.insert(curves, 0, 0, axis=-1)


def _by_position(times: np.ndarray, unit: str | None, title: str) -> tuple[go.Figure, np.ndarray]:
    """Event times crowd together at the start, which is where most variances go negative."""
    figure = new_figure(f"{time_title(unit)}, by event", title, HEIGHT)
    figure.update_xaxes(range=[-0.5, 1.04 * len(times)], **_ticks(times))
    return figure, np.arange(len(times))


def _ticks(times: np.ndarray) -> dict[str, list[Any]]:
    places = np.unique(np.linspace(0, len(times) - 1, 5).round().astype(int))
    return {"tickvals": places.tolist(), "ticktext": [time_text(time) for time in times[places]]}


def _zero(axis: str) -> dict[str, Any]:
    return rule(axis, 0, translucent(INK, 0.6), "solid") | {"layer": "below"}


def _title(text: str) -> dict[str, Any]:
    return {"text": text, "font": {"size": 14}, "x": 0, "xref": "paper"}
