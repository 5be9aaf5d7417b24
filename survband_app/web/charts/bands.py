"""Subjects' curves with their bands."""

import html
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from survband_app.study import COLOURS, SubjectBand, View, geometry
from survband_app.study.wording import TOO_FEW, Terms, patient_name, percent, time_title
from survband_app.web.charts.style import CLEAR, MUTED, SYMBOLS, new_figure, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.bands import Band
from survband_core.cohort import Cohort

# A rare cause's whole axis can lie within a few percent.
SHARE_FORMATS = {"survival": ".0%", "incidence": ".2~%"}
_ROW_HEIGHT, _AXIS_HEIGHT, _PLOT_HEIGHT = 19, 58, 377


def bands_figure(
    subjects: Sequence[SubjectBand],
    terms: Terms,
    cohort: Cohort | None = None,
    view: View | None = None,
) -> go.Figure:
    """Step curves, faded beyond ``supported_until``, each with a marker at the actual time.

    Given the cohort, the at-risk table stands under the chart.
    """
    clock = geometry.clock_for(subjects[0].band, terms.unit)
    time_axis = terms.axis_title(subjects[0].band.start, clock.unit)
    subjects = geometry.subjects_on_clock(subjects, clock)
    first, view = subjects[0].band, view or View()
    window = geometry.bands_window(subjects)
    figure = empty_chart(first, window, clock.unit, terms.name(first.cause), time_axis)
    for place, subject in enumerate(subjects):
        band, colour = subject.band, COLOURS[place]
        name = escape_plotly(patient_name(subject.label))
        traces = band_traces(band, name, colour, window.end, geometry.shading(len(subjects)))
        if view.pointwise:
            corners = geometry.supported_steps(band)
            style = {"width": 1.3, "color": colour, "dash": "dash"}
            traces += [_line(corners, f"pointwise {side}", style) for side in ("lower", "upper")]
        traces.append(_marker_trace(subject, place))
        figure.add_traces([trace | {"name": name, "legendgroup": str(place)} for trace in traces])
    if cohort is not None:
        cohort = geometry.cohort_on_clock(cohort, clock)
        if view.kaplan_meier:
            figure.add_trace(_cohort_trace(cohort, first))
        _add_at_risk_table(figure, geometry.at_risk_rows(cohort, window, first.cause))
    return figure


def empty_chart(
    band: Band,
    window: geometry.Window,
    time_unit: str | None,
    event_name: str | None = None,
    time_axis: str | None = None,
) -> go.Figure:
    figure = new_figure(time_axis or time_title(time_unit), geometry.height_title(band, event_name))
    figure.update_xaxes(range=window.times, hoverformat=time_format(window.end))
    figure.update_yaxes(range=window.heights, tickformat=SHARE_FORMATS.get(band.scale))
    figure.update_layout(hovermode="x unified", hoverdistance=-1, showlegend=True)
    return figure


def time_format(end: float) -> str:
    return ",.2~f" if end >= 1 else ".3~r"


def band_traces(band: Band, name: str, colour: str, end: float, shade: float) -> list[dict]:
    """A curve with its ribbon and its line in the hover box. ``name`` is already escaped."""
    traces = []
    for corners, faded in geometry.parts(band, end):
        edge = {"width": 0 if faded else 0.7, "color": translucent(colour, 0.5)}
        fill = {"fill": "tonexty", "fillcolor": translucent(colour, shade / 4 if faded else shade)}
        curve = {"width": 2.5, "color": colour}
        if faded:
            curve = {"width": 1.5, "color": translucent(colour, 0.55), "dash": "dot"}
        traces += [
            _line(corners, "lower", edge, faded),
            _line(corners, "upper", edge, faded) | fill,
            _line(corners, "estimate", curve, faded),
        ]
    return [*traces, _hover_trace(band, name, colour)]


def _line(corners: pd.DataFrame, column: str, style: dict, faded: bool = False) -> dict:
    return {
        "x": corners["time"].tolist(),
        "y": corners[column].tolist(),
        "meta": f"faded {column}" if faded else column,
        "mode": "lines",
        "line": {"shape": "hv", **style},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _hover_trace(band: Band, name: str, colour: str) -> dict:
    """An unseen trace, so that each subject has one line in the hover box."""

    def shown(value: float) -> str:
        if band.scale in geometry.SHARES:
            return html.escape(percent(value, 1))
        return format(value, "+.1f" if band.scale in geometry.POINTS else ".2f")

    rows = zip(band.times, band.estimate, band.lower, band.upper, strict=True)
    text = [
        f"{name}: <b>{shown(estimate)}</b> ({shown(lower)} to {shown(upper)})"
        if time <= band.supported_until
        else f"{name}: <i>{TOO_FEW}</i>"
        for time, estimate, lower, upper in rows
    ]
    return {
        "x": band.times.tolist(),
        "y": band.estimate.tolist(),
        "meta": "hover",
        "mode": "lines",
        "line": {"width": 0, "color": colour},
        "hovertext": text,
        "hovertemplate": "%{hovertext}<extra></extra>",
        "showlegend": False,
    }


def _marker_trace(subject: SubjectBand, place: int) -> dict:
    """The actual time: filled for the event, a cross for a competing one, and hollow for
    censoring. It is also the legend's entry."""
    colour, time = COLOURS[place], subject.time if subject.is_on_curve else None
    return {
        "x": [time],
        "y": [None if time is None else geometry.height_at(subject.band, time)],
        "meta": "actual time",
        "mode": "lines" if time is None else "lines+markers",
        "line": {"width": 2.5, "color": colour},
        "marker": {
            "symbol": "x-thin" if subject.had_other_event else SYMBOLS[place],
            "size": 13,
            "color": colour if subject.event else CLEAR,
            "line": {"width": 3 if subject.had_other_event else 2, "color": colour},
        },
        "zorder": 1,
        "hoverinfo": "skip",
    }


def _cohort_trace(cohort: Cohort, band: Band) -> dict:
    times, heights = geometry.cohort_curve(cohort, band)
    corners = pd.DataFrame({"time": times, "cohort": heights})
    trace = _line(corners, "cohort", {"width": 2, "color": MUTED})
    return trace | {"name": geometry.cohort_curve_name(band), "showlegend": True}


def _add_at_risk_table(figure: go.Figure, table: pd.DataFrame) -> None:
    """Each number is tied to its time, so it stays in the right place when the chart is zoomed."""
    notes = []
    for line, (title, counts) in enumerate(table.iterrows()):
        place = {
            "y": 0,
            "yref": "paper",
            "yanchor": "top",
            "yshift": -_AXIS_HEIGHT - line * _ROW_HEIGHT,
            "showarrow": False,
            "font": {"size": 13},
        }
        heading = {"text": title, "x": 0, "xref": "paper", "xanchor": "right", "xshift": -22}
        notes.append(place | heading)
        notes += [place | {"text": f"{count:,}", "x": time} for time, count in counts.items()]
    below = _AXIS_HEIGHT + len(table) * _ROW_HEIGHT + 8
    figure.update_layout(
        annotations=notes, height=_PLOT_HEIGHT + below, margin={"l": 84, "b": below}
    )
