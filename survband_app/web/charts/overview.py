"""Everyone's out-of-bag curves, each with a dot to choose that patient by."""

import numpy as np
import plotly.graph_objects as go

from survband_app.study import COLOURS, Overview, describe, from_row, geometry
from survband_app.study.wording import SCALE_NAMES, Clock, Naming, Terms
from survband_app.web.charts.bands import SHARE_FORMATS
from survband_app.web.charts.style import MUTED, new_figure, translucent
from survband_app.web.escaping import escape_plotly
from survband_core.cohort import Cohort

_HOVER_COVARIATES = 8


def overview_figure(overview: Overview, cohort: Cohort, scale: str, naming: Naming) -> go.Figure:
    """The dots are in the order of ``overview.rows``."""
    clock = Clock.for_span(overview.times[-1], cohort.time_unit)
    outcomes = geometry.outcomes_on_clock(cohort.y[overview.rows], clock)
    times = overview.times / clock.length
    times = np.r_[overview.start / clock.length, times, max(outcomes["time"].max(), times[-1])]
    hazards = np.c_[np.zeros(len(outcomes)), overview.hazards, overview.hazards[:, -1]]
    chances = {"survival": np.exp(-hazards), "incidence": -np.expm1(-hazards)}
    curves = np.asarray(chances.get(scale, hazards))
    time_axis = Terms.of(cohort).axis_title(overview.start, clock.unit)
    figure = new_figure(time_axis, f"{SCALE_NAMES[scale]}, out of bag")
    code = outcomes["event"].astype(int)
    its_own = code > 0 if overview.cause is None else code == overview.cause
    # One trace, broken by gaps, draws far faster than one for each patient.
    figure.add_scatter(
        x=np.tile(np.r_[times, np.nan], len(curves)),
        y=np.c_[curves, np.full(len(curves), np.nan)].ravel().astype(np.float32),
        mode="lines",
        line={"shape": "hv", "width": 1, "color": translucent(MUTED, 0.35)},
        hoverinfo="skip",
    )
    step = np.searchsorted(times, outcomes["time"], side="right") - 1
    figure.add_scatter(
        x=outcomes["time"].tolist(),
        y=curves[np.arange(len(curves)), step].tolist(),
        mode="markers",
        marker={
            "size": 9,
            "color": COLOURS[0],
            "symbol": np.select([its_own, code > 0], ["circle", "x"], "circle-open").tolist(),
        },
        hovertext=[_hover(cohort, row, naming) for row in overview.rows],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    figure.update_xaxes(range=[times[0], times[-1] + 0.02 * (times[-1] - times[0])])
    figure.update_yaxes(tickformat=SHARE_FORMATS.get(scale))
    figure.update_layout(showlegend=False, hovermode="closest", margin={"t": 25})
    return figure


def _hover(cohort: Cohort, row: int, naming: Naming) -> str:
    subject = from_row(cohort, row)
    values = escape_plotly(describe(cohort, subject, _HOVER_COVARIATES, naming)).replace(
        " · ", "<br>"
    )
    return f"<b>Patient {escape_plotly(subject.label)}</b><br>{values}"
