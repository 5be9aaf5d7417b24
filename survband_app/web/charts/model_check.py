"""The model check's charts."""

import math

import plotly.graph_objects as go

from survband_app.study import COLOURS, MODEL_NAMES, time_title
from survband_app.web.charts.style import MUTED, SYMBOLS, new_figure, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.assessment import Group, ModelCheck

_LOOKS = {
    "forest": (COLOURS[0], "solid", SYMBOLS[0]),
    "cox": (COLOURS[1], "dash", SYMBOLS[1]),
    "baseline": (MUTED, "dot", SYMBOLS[2]),
}
_HEIGHT = 360


def brier_figure(check: ModelCheck, time_unit: str | None) -> go.Figure:
    figure = new_figure(time_title(time_unit), "Brier score (lower is better)", _HEIGHT)
    for name, scores in check.scores.items():
        colour, dash, _ = _LOOKS[name]
        figure.add_scatter(
            x=check.times.tolist(),
            y=scores.brier.tolist(),
            name=MODEL_NAMES[name],
            mode="lines" if len(check.times) > 1 else "markers",
            line={"color": colour, "dash": dash},
            yhoverformat=".3f",
        )
    return figure.update_layout(hovermode="x unified").update_yaxes(rangemode="tozero")


def calibration_figure(calibration: dict[str, list[Group]]) -> go.Figure:
    figure = new_figure("Predicted survival", "Observed survival", _HEIGHT)
    figure.add_shape(type="line", x0=0, y0=0, x1=1, y1=1, line={"color": MUTED, "width": 1})
    for name, every in calibration.items():
        colour, _, symbol = _LOOKS[name]
        groups = [group for group in every if not math.isnan(group.observed)]
        figure.add_scatter(
            x=[group.predicted for group in groups],
            y=[group.observed for group in groups],
            customdata=[group.size for group in groups],
            error_y={
                "array": [group.upper - group.observed for group in groups],
                "arrayminus": [group.observed - group.lower for group in groups],
                "color": translucent(colour, 0.45),
                "width": 0,
            },
            name=MODEL_NAMES[name],
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 10},
            hovertemplate="%{customdata} patients: %{x:.0%} predicted, %{y:.0%} observed",
        )
    percent = {"range": [-0.03, 1.03], "tickformat": ".0%"}
    return figure.update_xaxes(percent).update_yaxes(percent)


def importance_figure(check: ModelCheck) -> go.Figure:
    ranked = sorted(check.importance.items(), key=lambda item: item[1].mean())
    figure = new_figure("Concordance lost", "", 110 + 32 * len(ranked))
    # Positions, not names, place the bars: two long names may shorten to the same text.
    figure.add_bar(
        x=[float(losses.mean()) for _, losses in ranked],
        y=list(range(len(ranked))),
        error_x={"array": [float(losses.std(ddof=1)) for _, losses in ranked], "color": MUTED},
        customdata=[escape_plotly(name) for name, _ in ranked],
        orientation="h",
        marker_color=COLOURS[0],
        hovertemplate="%{customdata}: %{x:.3f}<extra></extra>",
    )
    names = [escape_plotly(_shortened(str(name))) for name, _ in ranked]
    figure.update_yaxes(tickvals=list(range(len(ranked))), ticktext=names, showgrid=False)
    return figure.update_layout(margin_t=10).update_xaxes(zeroline=True, zerolinecolor=MUTED)


def node_size_figure(check: ModelCheck, measure: str, title: str, chosen: int) -> go.Figure:
    figure = new_figure("Node size", title, 320)
    sizes = list(check.by_node_size)
    figure.add_scatter(
        x=sizes,
        y=[getattr(scores, measure) for scores in check.by_node_size.values()],
        mode="lines+markers",
        marker={"size": [16 if size == chosen else 7 for size in sizes], "opacity": 1},
        hovertemplate="Node size %{x}: %{y:.3f}<extra></extra>",
    )
    return figure.update_layout(margin_t=10).update_xaxes(type="log", tickvals=sizes)


def _shortened(name: str, most: int = 28) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"
