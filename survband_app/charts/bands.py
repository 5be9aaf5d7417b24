"""Subjects' curves with their bands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from survband_app.analysis import SubjectBand
from survband_app.charts.style import COLOURS, SYMBOLS, new_figure, time_title, translucent
from survband_app.text import escape_plotly
from survband_app.wording import SCALE_NAMES, confidence
from survband_core.bands.band import Band

_VALUES = ["estimate", "lower", "upper"]
# Survival is below 1% here, and an upper limit that runs on would flatten every curve.
_HIGHEST_USEFUL_LIMIT = 5.0


def bands_figure(subjects: Sequence[SubjectBand], time_unit: str | None) -> go.Figure:
    """Step curves, faded beyond ``supported_until``, each with a marker at the actual time."""
    first = subjects[0].band
    survival = first.scale == "survival"
    useful_end = max(max(each.band.supported_until, each.time) for each in subjects)
    end = max(useful_end, first.times[-1])
    view_end = 1.08 * (useful_end or end or 1)

    figure = new_figure(
        time_title(time_unit), f"{SCALE_NAMES[first.scale]}, with {confidence(first.alpha)} band"
    )
    # Many overlapping bands would add up to mud.
    shade = min(0.2, 0.45 / len(subjects))
    for place, subject in enumerate(subjects):
        figure.add_traces(_subject_traces(subject, place, end, shade))

    top = 1 if survival else max(_useful_height(each) for each in subjects) or 1
    figure.update_xaxes(range=[0, view_end], hoverformat=",.6~r")
    figure.update_yaxes(range=[-0.02 * top, 1.04 * top], tickformat=".0%" if survival else None)
    figure.update_layout(hovermode="x unified", hoverdistance=-1)
    return figure


def steps(band: Band, start: float, end: float) -> pd.DataFrame:
    """The corners of the band's steps, from exactly ``start`` to exactly ``end``."""
    times = np.r_[start, band.times[(band.times > start) & (band.times < end)], end]
    before_any_event = 1.0 if band.scale == "survival" else 0.0
    position = np.searchsorted(band.times, times, side="right")
    values = {name: np.r_[before_any_event, getattr(band, name)][position] for name in _VALUES}
    return pd.DataFrame({"time": times, **values})


def _useful_height(subject: SubjectBand) -> float:
    """Room for the supported part of a cumulative hazard's band, and for the marker."""
    band = subject.band
    limit = steps(band, 0, band.supported_until)["upper"].max()
    curve = steps(band, 0, max(band.supported_until, subject.time))["estimate"].max()
    return max(min(limit, _HIGHEST_USEFUL_LIMIT), curve)


def _subject_traces(subject: SubjectBand, place: int, end: float, shade: float) -> list[go.Scatter]:
    band, colour = subject.band, COLOURS[place]
    name = f"Patient {escape_plotly(subject.label)}"
    traces = _ribbon(steps(band, 0, band.supported_until), colour, shade, faded=False)
    if band.supported_until < end:
        traces += _ribbon(steps(band, band.supported_until, end), colour, shade, faded=True)
    traces += [_hover_trace(band, name, colour), _marker_trace(subject, place)]
    return [trace.update(name=name, legendgroup=str(place)) for trace in traces]


def _ribbon(corners: pd.DataFrame, colour: str, shade: float, faded: bool) -> list[go.Scatter]:
    def line(column: str, **style: object) -> go.Scatter:
        return go.Scatter(
            x=corners["time"].tolist(),
            y=corners[column].tolist(),
            meta=f"faded {column}" if faded else column,
            mode="lines",
            line={"shape": "hv", **style},
            showlegend=False,
            hoverinfo="skip",
        )

    edge = {"width": 0 if faded else 0.7, "color": translucent(colour, 0.5)}
    fill = translucent(colour, shade / 4 if faded else shade)
    return [
        line("lower", **edge),
        line("upper", **edge).update(fill="tonexty", fillcolor=fill),
        line("estimate", width=1.5, color=translucent(colour, 0.4), dash="dot")
        if faded
        else line("estimate", width=2.5, color=colour),
    ]


def _hover_trace(band: Band, name: str, colour: str) -> go.Scatter:
    """An unseen trace, so that each subject has one line in the hover box."""
    form = ".1%" if band.scale == "survival" else ".2f"
    text = [
        f"{name}: <b>{row.estimate:{form}}</b> ({row.lower:{form}} to {row.upper:{form}})"
        + ("" if row.supported else " <i>unsupported</i>")
        for row in band.to_frame().itertuples()
    ]
    return go.Scatter(
        x=band.times.tolist(),
        y=band.estimate.tolist(),
        meta="hover",
        mode="lines",
        line={"width": 0, "color": colour},
        hovertext=text,
        hovertemplate="%{hovertext}<extra></extra>",
        showlegend=False,
    )


def _marker_trace(subject: SubjectBand, place: int) -> go.Scatter:
    """The actual time: filled for an event, hollow for censoring. It is also the legend's entry."""
    colour = COLOURS[place]
    inside, outline = (colour, "white") if subject.event else ("white", colour)
    return go.Scatter(
        x=[subject.time],
        y=[steps(subject.band, subject.time, subject.time)["estimate"].iloc[0]],
        meta="actual time",
        mode="lines+markers",
        line={"width": 2.5, "color": colour},
        marker={
            "symbol": SYMBOLS[place],
            "size": 14,
            "color": inside,
            "line": {"width": 2, "color": outline},
        },
        zorder=1,
        hoverinfo="skip",
    )
