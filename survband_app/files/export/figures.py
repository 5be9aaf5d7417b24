"""The charts as files for print: black on white, a journal's full width, and drawn offline."""

import io
import threading
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import matplotlib
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from survband_app.study import (
    APART,
    APART_COLOUR,
    COLOURS,
    DIFFERENCE_COLOUR,
    Results,
    collected_cautions,
    difference_name,
    geometry,
    time_title,
)
from survband_core import Band
from survband_core.readouts import periods_apart

DOTS_PER_INCH = 600
_SIZE_INCHES = (7.0, 4.4)
_MARKERS = "osD^v*"
_GREY = "#555555"
_LONGEST_NAME = 70
# Matplotlib's own font has no Chinese, Japanese or Korean; one of these usually has.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
# Matplotlib's settings and fonts are shared by all threads, and so by all visitors.
_DRAWING = threading.Lock()


def bands_image(results: Results, kind: str) -> bytes:
    """The subjects' bands with the at-risk table, as "png" or "svg"."""
    return _image(_draw_bands, results, kind)


def difference_image(results: Results, kind: str) -> bytes:
    return _image(_draw_difference, results, kind)


def _image(draw: Callable[[Axes, Results], list[Line2D]], results: Results, kind: str) -> bytes:
    file = io.BytesIO()
    # A warning of a missing glyph would put a patient's name in the server's log.
    with _DRAWING, matplotlib.rc_context(_style()), collected_cautions():
        figure = Figure(figsize=_SIZE_INCHES, layout="constrained")
        axes = figure.add_subplot()
        keys = draw(axes, results)
        axes.set_xlabel(_printable(time_title(results.study.cohort.time_unit)))
        per_line = max(1, min(4, 105 // (8 + max(len(str(key.get_label())) for key in keys))))
        figure.legend(handles=keys, loc="outside upper center", ncols=per_line, frameon=False)
        metadata = {"Date": None} if kind == "svg" else {}
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH, metadata=metadata)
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


def _draw_bands(axes: Axes, results: Results) -> list[Line2D]:
    subjects, view, y = results.on_scale, results.study.view, results.study.cohort.y
    window = geometry.bands_window(subjects)
    keys = []
    for subject, colour, marker in zip(subjects, COLOURS, _MARKERS, strict=False):
        band = subject.band
        _ribbon(axes, band, colour, window.end, geometry.shading(len(subjects)))
        if view.pointwise:
            corners = geometry.steps(band, 0, band.supported_until)
            limits = corners[["pointwise lower", "pointwise upper"]]
            axes.step(corners["time"], limits, "--", where="post", color=colour, linewidth=0.8)
        style: dict[str, Any] = {
            "color": colour,
            "markerfacecolor": colour if subject.event else "white",
        }
        if subject.time is not None:
            style["marker"] = marker
            axes.plot(subject.time, geometry.height_at(band, subject.time), zorder=3, **style)
        keys.append(_key(f"Patient {subject.label}", band, **style))
    if view.kaplan_meier:
        axes.step(*geometry.cohort_curve(y, view.scale), where="post", color=_GREY, linewidth=1)
        keys.append(_key(geometry.KAPLAN_MEIER, color=_GREY, linewidth=1))
    if view.pointwise:
        keys.append(_key(geometry.POINTWISE, color=_GREY, linestyle="--", linewidth=0.8))
    _frame(axes, subjects[0].band, window)
    _at_risk_table(axes, geometry.at_risk_columns(y, window))
    return keys + _faded_key([subject.band for subject in subjects], window)


def _draw_difference(axes: Axes, results: Results) -> list[Line2D]:
    band, pair = results.difference, results.study.compared
    assert band is not None and pair is not None
    band = geometry.as_drawn(band)
    window = geometry.difference_window(band)
    _ribbon(axes, band, DIFFERENCE_COLOUR, window.end, geometry.shading(1))
    axes.axhline(0, color=_GREY, linewidth=0.8)
    name = difference_name([subject.label for subject in pair])
    keys = [_key(name, band, color=DIFFERENCE_COLOUR)]
    style: dict[str, Any] = {"color": APART_COLOUR, "linewidth": 4}
    apart = [period for period in periods_apart(band) if period.supported]
    for period in apart:
        axes.plot([period.start, period.end], [0, 0], marker="o", markersize=3, **style)
    if apart:
        keys.append(_key(APART, **style))
    _frame(axes, band, window)
    return keys + _faded_key([band], window)


def _ribbon(axes: Axes, band: Band, colour: str, end: float, shade: float) -> None:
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


def _frame(axes: Axes, band: Band, window: geometry.Window) -> None:
    axes.set(xlim=window.times, ylim=window.heights, ylabel=geometry.height_title(band))
    if band.scale == "survival":
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _at_risk_table(axes: Axes, table: pd.DataFrame) -> None:
    axes.set_xticks(table["time"])
    place: dict[str, Any] = {
        "xycoords": axes.get_xaxis_transform(),
        "textcoords": "offset points",
        "fontsize": 8,
        "annotation_clip": False,
    }
    for line, (column, title) in enumerate(geometry.AT_RISK_ROWS.items()):
        down = -44 - 11 * line
        axes.annotate(title, (0, 0), (-20, down), ha="right", **place)
        for time, count in zip(table["time"], table[column], strict=True):
            axes.annotate(f"{count:,}", (time, 0), (0, down), ha="center", **place)


def _faded_key(bands: Sequence[Band], window: geometry.Window) -> list[Line2D]:
    in_view = any(band.supported_until < min(window.end, window.times[1]) for band in bands)
    return [_key("Too few similar patients", color=_GREY, linestyle=":")] if in_view else []


def _key(name: str, band: Band | None = None, **style: Any) -> Line2D:
    """A figure may be passed on without its report, so it says when a band is flagged."""
    flagged = " (band may miss)" if band and band.flags else ""
    return Line2D([], [], label=_printable(name) + flagged, **style)


def _printable(text: str) -> str:
    """Without control codes, which SVG forbids, and short enough for the page."""
    kept = "".join(letter for letter in text if unicodedata.category(letter) != "Cc")
    return kept if len(kept) <= _LONGEST_NAME else f"{kept[:_LONGEST_NAME]}…"
