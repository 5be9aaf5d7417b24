"""A study's charts as files, at a journal's full width."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from survband_app.files.export.drawing import GREY, draw_image, faded_key, frame, key, ribbon
from survband_app.study import APART_COLOUR, COLOURS, DIFFERENCE_COLOUR, Results, geometry
from survband_app.study.wording import APART, difference_name, doubt_error, patient_name
from survband_core.readouts import periods_apart

_MARKERS = "osD^v*"


def bands_image(results: Results, kind: str) -> bytes:
    """The subjects' bands with the at-risk table, as "png" or "svg"."""
    return draw_image(partial(_draw_bands, results=results), kind, notes=_notes(results))


def difference_image(results: Results, kind: str) -> bytes:
    return draw_image(partial(_draw_difference, results=results), kind, notes=_notes(results))


def _notes(results: Results) -> list[str]:
    """A figure travels without its report, and its reader cannot apply a remedy in the app."""
    return [doubt_error(doubt) for doubt in results.study.cohort.doubts]


def _draw_bands(axes: Axes, results: Results) -> list[Line2D]:
    cohort, view = results.study.cohort, results.study.view
    terms, first = results.study.terms, results.bands[0].band
    clock = geometry.clock_for(first, terms.unit)
    subjects = geometry.subjects_on_clock(results.on_scale, clock)
    cohort = geometry.cohort_on_clock(cohort, clock)
    window = geometry.bands_window(subjects)
    keys = []
    for subject, colour, marker in zip(subjects, COLOURS, _MARKERS, strict=False):
        band = subject.band
        ribbon(axes, band, colour, window.end, geometry.shading(len(subjects)))
        if view.pointwise:
            corners = geometry.supported_steps(band)
            limits = corners[["pointwise lower", "pointwise upper"]]
            axes.step(corners["time"], limits, "--", where="post", color=colour, linewidth=0.8)
        style: dict[str, Any] = {
            "color": colour,
            "markerfacecolor": colour if subject.event else "white",
        }
        if subject.time is not None and subject.is_on_curve:
            style["marker"] = "X" if subject.had_other_event else marker
            axes.plot(subject.time, geometry.height_at(band, subject.time), zorder=3, **style)
        keys.append(key(patient_name(subject.label), band, **style))
    if view.kaplan_meier:
        curve = geometry.cohort_curve(cohort, subjects[0].band)
        axes.step(*curve, where="post", color=GREY, linewidth=1)
        keys.append(key(geometry.cohort_curve_name(first), color=GREY, linewidth=1))
    if view.pointwise:
        keys.append(key(geometry.POINTWISE, color=GREY, linestyle="--", linewidth=0.8))
    time_axis = terms.axis_title(first.start, clock.unit)
    frame(axes, subjects[0].band, window, clock, terms.name(first.cause), time_axis)
    _at_risk_table(axes, geometry.at_risk_rows(cohort, window, first.cause))
    return keys + faded_key([subject.band for subject in subjects], window)


def _draw_difference(axes: Axes, results: Results) -> list[Line2D]:
    band, pair = results.difference, results.study.compared
    assert band is not None and pair is not None
    terms = results.study.terms
    clock = geometry.clock_for(band, terms.unit)
    time_axis = terms.axis_title(band.start, clock.unit)
    band = geometry.as_drawn(geometry.on_clock(band, clock))
    window = geometry.difference_window(band)
    ribbon(axes, band, DIFFERENCE_COLOUR, window.end, geometry.shading(1))
    axes.axhline(0, color=GREY, linewidth=0.8)
    name = difference_name([subject.label for subject in pair])
    keys = [key(name, band, color=DIFFERENCE_COLOUR)]
    style: dict[str, Any] = {"color": APART_COLOUR, "linewidth": 4}
    apart = [period for period in periods_apart(band) if period.supported]
    for period in apart:
        axes.plot([period.start, period.end], [0, 0], marker="o", markersize=3, **style)
    if apart:
        keys.append(key(APART, **style))
    frame(axes, band, window, clock, terms.name(band.cause), time_axis)
    return keys + faded_key([band], window)


def _at_risk_table(axes: Axes, table: pd.DataFrame) -> None:
    axes.set_xticks(table.columns)
    place: dict[str, Any] = {
        "xycoords": axes.get_xaxis_transform(),
        "textcoords": "offset points",
        "fontsize": 8,
        "annotation_clip": False,
    }
    for line, (title, counts) in enumerate(table.iterrows()):
        down = -44 - 11 * line
        axes.annotate(str(title), (table.columns[0], 0), (-20, down), ha="right", **place)
        for time, count in counts.items():
            axes.annotate(f"{count:,}", (time, 0), (0, down), ha="center", **place)
