"""What a chart of bands shows, whether it is drawn on a page or for a file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survband_app.study.analysis import SubjectBand
from survband_app.study.event_words import event_words
from survband_app.study.time_words import Clock
from survband_app.study.wording import SCALE_NAMES, confidence
from survband_core.bands import Band
from survband_core.readouts import at_risk_table, kaplan_meier

AT_RISK_ROWS = {"at_risk": "At risk", "censored": "Censored", "events": "Events"}
KAPLAN_MEIER = "All patients (Kaplan–Meier)"
POINTWISE = "Pointwise limits"
# Survival is below 1% here, and an upper limit that runs on would flatten every curve.
_HIGHEST_USEFUL_LIMIT = 5.0
_MOST_COLUMNS = 7
_DIFFERENCE_NAMES = {
    "difference": "Difference in cumulative hazard",
    "survival_difference": "Difference in survival",
}


@dataclass(frozen=True)
class Window:
    """Curves are drawn up to ``end``. The chart opens on the ranges, where they can be trusted."""

    end: float
    times: tuple[float, float]
    heights: tuple[float, float]


def clock_for(band: Band, time_unit: str | None) -> Clock:
    return Clock.for_span(float(band.times.max()), time_unit)


def on_clock(band: Band, clock: Clock) -> Band:
    times, until = band.times / clock.length, band.supported_until / clock.length
    return replace(band, times=times, supported_until=until)


def subjects_on_clock(subjects: Sequence[SubjectBand], clock: Clock) -> list[SubjectBand]:
    return [
        replace(each, band=on_clock(each.band, clock), time=each.time and each.time / clock.length)
        for each in subjects
    ]


def outcomes_on_clock(y: np.ndarray, clock: Clock) -> np.ndarray:
    moved = y.copy()
    moved["time"] /= clock.length
    return moved


def bands_window(subjects: Sequence[SubjectBand]) -> Window:
    first = subjects[0].band
    useful_end = max(max(each.band.supported_until, each.time or 0) for each in subjects)
    end = max(useful_end, first.times[-1])
    top = 1 if first.scale == "survival" else max(map(_useful_height, subjects)) or 1
    return Window(end, (0, 1.08 * (useful_end or end or 1)), (-0.02 * top, 1.04 * top))


def difference_window(band: Band) -> Window:
    end = max(band.supported_until, band.times[-1])
    view_end = 1.25 * (band.supported_until or end or 1)
    supported = steps(band, 0, band.supported_until)
    low, high = min(supported["lower"].min(), 0), max(supported["upper"].max(), 0)
    room = 0.08 * (high - low) or 1
    return Window(end, (0, min(view_end, 1.02 * end or 1)), (low - room, high + room))


def height_title(band: Band, event_name: str | None = None) -> str:
    if band.scale == "survival_difference":
        return f"Percentage points of survival, with {confidence(band.alpha)} band"
    name = scale_name(band)
    if band.scale == "survival":
        name = event_words(event_name).survival
    elif event_name and band.scale == "cumulative_hazard":
        name += f" of {event_name}"
    return f"{name}, with {confidence(band.alpha)} band"


def scale_name(band: Band) -> str:
    return (SCALE_NAMES | _DIFFERENCE_NAMES)[band.scale]


def as_drawn(difference: Band) -> Band:
    """A difference in survival is drawn in percentage points."""
    if difference.scale != "survival_difference":
        return difference
    estimate, lower, upper = 100 * np.array(
        [difference.estimate, difference.lower, difference.upper]
    )
    return replace(difference, estimate=estimate, lower=lower, upper=upper, pointwise=None)


def shading(n_bands: int) -> float:
    """Many overlapping bands would add up to mud."""
    return min(0.2, 0.45 / n_bands)


def steps(band: Band, start: float, end: float) -> pd.DataFrame:
    """The corners of the band's steps, from exactly ``start`` to exactly ``end``."""
    times = np.r_[start, band.times[(band.times > start) & (band.times < end)], end]
    before_any_event = 1.0 if band.scale == "survival" else 0.0
    position = np.searchsorted(band.times, times, side="right")
    curves = {"estimate": band.estimate, "lower": band.lower, "upper": band.upper}
    if band.pointwise is not None:
        curves["pointwise lower"], curves["pointwise upper"] = band.pointwise
    values = {name: np.r_[before_any_event, curve][position] for name, curve in curves.items()}
    return pd.DataFrame({"time": times, **values})


def parts(band: Band, end: float) -> Iterator[tuple[pd.DataFrame, bool]]:
    """The steps of the supported part and then of any other, each with whether it is faded."""
    yield steps(band, 0, band.supported_until), False
    if band.supported_until < end:
        yield steps(band, band.supported_until, end), True


def height_at(band: Band, time: float) -> float:
    return float(steps(band, time, time)["estimate"].iloc[0])


def cohort_curve(y: np.ndarray, scale: str) -> tuple[np.ndarray, np.ndarray]:
    """The Kaplan–Meier curve; as a cumulative hazard it ends where survival reaches zero."""
    times, survival = kaplan_meier(y)
    if scale == "survival":
        return times, survival
    alive = survival > 0
    hazard = -np.log(survival[alive])
    return np.r_[times[alive], times[-1]], np.r_[hazard, hazard[-1]]


def at_risk_columns(y: np.ndarray, window: Window) -> pd.DataFrame:
    """The at-risk table at round times across the window, few enough for a narrow screen."""
    span = window.times[1]
    power = math.floor(math.log10(span / _MOST_COLUMNS))
    round_steps = (float(f"{first}e{power}") for first in (1, 2, 5, 10, 20))
    step = next(step for step in round_steps if span / step < _MOST_COLUMNS)
    return at_risk_table(y, [float(f"{time:.6g}") for time in np.arange(0, 0.98 * span, step)])


def _useful_height(subject: SubjectBand) -> float:
    """Room for the supported part of a cumulative hazard's band, and for the marker."""
    band = subject.band
    limit = steps(band, 0, band.supported_until)["upper"].max()
    curve = steps(band, 0, max(band.supported_until, subject.time or 0))["estimate"].max()
    return max(min(limit, _HIGHEST_USEFUL_LIMIT), curve)
