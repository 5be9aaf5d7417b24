"""One patient's curve and icons, for paper."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from reportlab.graphics.shapes import Circle, Drawing, Group, Wedge
from reportlab.lib.colors import HexColor, Whiter

from survband_app.files.export.drawing import GREY, draw_image, frame, key, printable, ribbon
from survband_app.study import geometry
from survband_app.study.outlook import IconGroup, Sheet, curves
from survband_app.study.wording import time_title

CURVE_INCHES = (4.6, 2.5)
_CELL = 12.5  # points


def curve_image(sheet: Sheet) -> bytes:
    return draw_image(partial(_draw_curve, sheet=sheet), "png", CURVE_INCHES, 300)


def hundred_icons(groups: list[IconGroup]) -> Drawing:
    drawing = Drawing(10 * _CELL, 10 * _CELL)
    for n, group in enumerate(own for own in groups for _ in range(own.count)):
        drawing.add(_icon(group, n % 10 * _CELL, (9 - n // 10) * _CELL))
    return drawing


def icon_key(groups: list[IconGroup]) -> Drawing:
    return Drawing(2 * _CELL, _CELL, *(_icon(x, n * _CELL, 0) for n, x in enumerate(groups[:2])))


def _icon(group: IconGroup, x: float, y: float) -> Group:
    colour = HexColor(group.colour)
    fill = colour if group.sure else Whiter(colour, 0.12)
    style = {"fillColor": fill, "strokeColor": colour, "strokeWidth": 0.6}
    middle = x + _CELL / 2
    return Group(Circle(middle, y + 8.6, 2.2, **style), Wedge(middle, y + 1, 4.8, 0, 180, **style))


def _draw_curve(axes: Axes, sheet: Sheet) -> list[Line2D]:
    clock, layers = curves.clock(sheet), curves.layers(sheet)
    keys = _draw_layers(axes, layers) if layers else _draw_bands(axes, sheet)
    axes.axvline(sheet.time / clock.length, color=GREY, linewidth=0.8, linestyle=":")
    frame(axes, sheet.outlook.band, curves.window(sheet), clock)
    axes.set_xlabel(printable(time_title(clock.unit, sheet.cohort.by_age)))
    axes.set_ylabel("Of such patients" if layers else printable(sheet.state.title, 34))
    return keys


def _draw_bands(axes: Axes, sheet: Sheet) -> list[Line2D]:
    keys = []
    for name, band, colour in curves.bands(sheet):
        ribbon(axes, band, colour, band.supported_until, geometry.shading(1))
        keys.append(key(name, color=colour))
    style: dict[str, Any] = {"color": GREY, "linewidth": 1, "linestyle": "--"}
    axes.step(*curves.steps(sheet, sheet.outlooks.everyone), where="post", **style)
    return [*keys, key(curves.EVERYONE, **style)]


def _draw_layers(axes: Axes, layers: list[curves.Layer]) -> list[Line2D]:
    keys, lowest = [], layers[0]
    for layer in layers:
        style: dict[str, Any] = {"color": layer.state.colour, "alpha": 0.4}
        axes.fill_between(layer.times, layer.bottom, layer.top, step="post", linewidth=0, **style)
        keys.append(key(printable(layer.state.title, 24), linewidth=7, **style))
    corners = geometry.steps(lowest.band, lowest.times[0], lowest.times[-1])
    style = {"color": lowest.state.colour, "linestyle": ":", "linewidth": 1.2}
    axes.step(corners["time"], corners[["lower", "upper"]], where="post", **style)
    return [*keys, key("Limits", **style)]
