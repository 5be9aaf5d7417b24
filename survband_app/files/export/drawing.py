"""What charts for print are put together from: black on white, and drawn offline."""

import io
import re
import textwrap
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from survband_app.files.characters import without_forbidden
from survband_app.study import collected_cautions, geometry
from survband_app.study.wording import Clock, time_title
from survband_core import Band

DOTS_PER_INCH = 600
_SIZE_INCHES = (7.0, 4.4)
GREY = "#555555"
_LONGEST_NAME = 70
# Matplotlib's own font has no Chinese, Japanese or Korean; one of these usually has.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
# Matplotlib's settings and fonts are shared by all threads, and so by all visitors.
_DRAWING = threading.Lock()


def draw_image(
    draw: Callable[[Axes], list[Line2D]],
    kind: str,
    inches: tuple[float, float] = _SIZE_INCHES,
    dpi: int = DOTS_PER_INCH,
    notes: Sequence[str] = (),
) -> bytes:
    """``draw`` fills the axes and returns the keys of the legend. ``notes`` go beneath."""
    file = io.BytesIO()
    # A warning of a missing glyph would put a patient's name in the server's log.
    with _DRAWING, matplotlib.rc_context(_style()), collected_cautions():
        figure = Figure(figsize=inches, layout="constrained")
        axes = figure.add_subplot()
        keys = draw(axes)
        if keys:
            longest = max(len(str(each.get_label())) for each in keys)
            per_line = max(1, min(4, round(15 * inches[0]) // (8 + longest)))
            figure.legend(handles=keys, loc="outside upper center", ncols=per_line, frameon=False)
        if notes:
            lines = (textwrap.fill(printable(x, 400), round(15 * inches[0])) for x in notes)
            figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=7.5)
        metadata = {"Date": None} if kind == "svg" else {}
        figure.savefig(file, format=kind, dpi=dpi, metadata=metadata)
    return file.getvalue()


@cache
def _style() -> dict:
    installed = set(font_manager.get_font_names())
    fallbacks = [name for name in _FALLBACK_FONTS if name in installed]
    return {
        "font.family": ["DejaVu Sans", *fallbacks, "sans-serif"],
        "font.size": 9,
        "text.parse_math": False,
        "text.usetex": False,
        "svg.fonttype": "none",  # text stays text, which a journal can restyle
        "svg.hashsalt": "survband",
        "axes.spines.top": False,
        "axes.spines.right": False,
    }


def ribbon(axes: Axes, band: Band, colour: str, end: float, shade: float) -> None:
    for corners, faded in geometry.parts(band, end):
        times, opacity = corners["time"], shade / 4 if faded else shade
        limits = corners["lower"], corners["upper"]
        axes.fill_between(times, *limits, step="post", color=colour, alpha=opacity, linewidth=0)
        if not faded:
            edges = corners[["lower", "upper"]]
            axes.step(times, edges, where="post", color=colour, alpha=0.6, linewidth=0.4)
        line: dict[str, Any] = (
            {"linestyle": ":", "linewidth": 1, "alpha": 0.6} if faded else {"linewidth": 1.6}
        )
        axes.step(times, corners["estimate"], where="post", color=colour, **line)


def frame(
    axes: Axes,
    band: Band,
    window: geometry.Window,
    clock: Clock,
    event_name: str | None = None,
    time_axis: str | None = None,
) -> None:
    axes.set(xlim=window.times, ylim=window.heights)
    axes.set_xlabel(printable(time_axis or time_title(clock.unit), 2 * _LONGEST_NAME), wrap=True)
    axes.set_ylabel(printable(geometry.height_title(band, event_name)), wrap=True)
    if band.scale in geometry.SHARES:
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def faded_key(bands: Sequence[Band], window: geometry.Window) -> list[Line2D]:
    in_view = any(band.supported_until < min(window.end, window.times[1]) for band in bands)
    return [key("Too few similar patients", color=GREY, linestyle=":")] if in_view else []


def key(name: str, band: Band | None = None, **style: Any) -> Line2D:
    """A figure may be passed on without its report, so it says when a band is flagged."""
    flagged = " (band may miss)" if band and band.flags else ""
    return Line2D([], [], label=printable(name) + flagged, **style)


def printable(text: str, most: int = _LONGEST_NAME) -> str:
    """Without the characters that SVG forbids, and short enough for the page."""
    kept = re.sub(r"[\t\n\r]", " ", without_forbidden(text))
    return kept if len(kept) <= most else f"{kept[:most]}…"
