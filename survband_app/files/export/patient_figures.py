"""One patient's curve and icons, for paper. They hold numbers, and no words."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from reportlab.graphics.shapes import Circle, Drawing, Group, PolyLine, Rect, Wedge
from reportlab.lib.colors import HexColor, Whiter

from survband_app.files.export.drawing import GREY, draw_image, frame, ribbon
from survband_app.files.export.patient_blocks import INK, Chart
from survband_app.study import geometry
from survband_app.study.outlook import IconGroup, Sheet, curves

CURVE_INCHES = (4.5, 1.9)
# Past this many layers, colour alone does not tell them apart, and not at all in black and white.
MOST_UNNUMBERED = 4
_CELL, _KEY_WIDTH, _KEY_HEIGHT = 11.5, 16, 10  # points
_LAYER_OPACITY = 0.7
_DIGIT_POINTS = 8


def curve_chart(sheet: Sheet, inches: tuple[float, float] = CURVE_INCHES) -> Chart:
    return Chart(draw_image(partial(_draw_curve, sheet=sheet), "png", inches, 300), inches)


def line_key(colour: str, dashes: Sequence[int] = ()) -> Drawing:
    style = {"strokeWidth": 1 if dashes else 2, "strokeDashArray": list(dashes) or None}
    line = PolyLine([0, 4, _KEY_WIDTH, 4], strokeColor=HexColor(colour), **style)
    return Drawing(_KEY_WIDTH, _KEY_HEIGHT, line)


def layer_key(colour: str) -> Drawing:
    fill = Whiter(HexColor(colour), _LAYER_OPACITY)
    return Drawing(
        _KEY_WIDTH, _KEY_HEIGHT, Rect(0, 0, _KEY_WIDTH, 8, fillColor=fill, strokeColor=None)
    )


def hundred_icons(groups: Sequence[IconGroup]) -> Drawing:
    """With room below them, before their legend."""
    drawing = Drawing(10 * _CELL, 10.5 * _CELL)
    for n, group in enumerate(own for own in groups for _ in range(own.count)):
        drawing.add(_icon(group, n % 10 * _CELL, (9.5 - n // 10) * _CELL))
    return drawing


def icon_key(groups: Sequence[IconGroup]) -> Drawing:
    return Drawing(2 * _CELL, _CELL, *(_icon(x, n * _CELL, 0) for n, x in enumerate(groups[:2])))


def _icon(group: IconGroup, x: float, y: float) -> Group:
    colour = HexColor(group.colour)
    fill = colour if group.sure else Whiter(colour, 0.12)
    style = {"fillColor": fill, "strokeColor": colour, "strokeWidth": 0.6}
    middle = x + _CELL / 2
    return Group(Circle(middle, y + 8, 2, **style), Wedge(middle, y + 1, 4.4, 0, 180, **style))


def _draw_curve(axes: Axes, sheet: Sheet) -> list[Line2D]:
    clock, layers = curves.clock(sheet), curves.layers(sheet)
    frame(axes, sheet.outlook.band, curves.window(sheet), clock)
    axes.set(xlabel="", ylabel="")
    axes.tick_params(labelsize=_DIGIT_POINTS)
    if layers:
        _draw_layers(axes, layers)
    else:
        _draw_bands(axes, sheet)
    axes.axvline(sheet.time / clock.length, color=GREY, linewidth=0.8, linestyle=":")
    return []


def _draw_bands(axes: Axes, sheet: Sheet) -> None:
    for _, band, colour in (bands := curves.bands(sheet)):
        ribbon(axes, band, colour, band.supported_until, geometry.shading(len(bands)))
    style: dict[str, Any] = {"color": GREY, "linewidth": 1, "linestyle": "--"}
    if everyone := curves.everyone(sheet):
        axes.step(*everyone, where="post", **style)


def _draw_layers(axes: Axes, layers: list[curves.Layer]) -> None:
    for layer in layers:
        style: dict[str, Any] = {"color": layer.state.colour, "alpha": _LAYER_OPACITY}
        axes.fill_between(layer.times, layer.bottom, layer.top, step="post", linewidth=0, **style)
        axes.step(layer.times, layer.top, where="post", color="white", linewidth=0.3)
    lowest = layers[0]
    corners = geometry.steps(lowest.band, lowest.times[0], lowest.times[-1])
    style = {"color": INK, "linestyle": ":", "linewidth": 1}
    axes.step(corners["time"], corners[["lower", "upper"]], where="post", **style)
    if len(layers) > MOST_UNNUMBERED:
        _number(axes, layers)


def _number(axes: Axes, layers: list[curves.Layer]) -> None:
    """In a column beside the chart, with a line to each layer's end, however thin it is."""
    # Lines that crossed the empty part of the chart would be read as curves.
    if layers[0].times[-1] > layers[0].times[0]:
        axes.set_xlim(right=layers[0].times[-1])
    for n, layer in enumerate(layers):
        axes.annotate(
            str(n + 1),
            (layer.times[-1], (layer.bottom[-1] + layer.top[-1]) / 2),
            (1.06, (n + 0.5) / len(layers)),
            textcoords="axes fraction",
            va="center",
            size=_DIGIT_POINTS,
            annotation_clip=False,
            arrowprops={
                "arrowstyle": "-",
                "color": layer.state.colour,
                "relpos": (0, 0.5),
                "shrinkB": 0,
            },
        )
