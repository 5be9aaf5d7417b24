"""What a chart of bands shows, whether it is drawn on a page or for a file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survband_app.study.analysis import SubjectBand
from survband_app.study.wording import SCALE_NAMES, Clock, Terms, confidence, event_words
from survband_core.bands import Band
from survband_core.cohort import Cohort, enters_late, outcome_array, with_tolerance
from survband_core.readouts import aalen_johansen, at_risk_table, kaplan_meier

# The scales that are drawn as percentages, and as percentage points.
SHARES, POINTS = ("survival", "incidence"), ("survival_difference", "incidence_difference")
POINTWISE = "Pointwise limits"
# Survival is below 1% here, and an upper limit that runs on would flatten every curve.
_HIGHEST_USEFUL_LIMIT = 5.0
_MOST_COLUMNS = 7
_DIFFERENCE_NAMES = {
    "difference": "Difference in cumulative hazard",
    "survival_difference": "Difference in survival",
    "incidence_difference": "Difference in cumulative incidence",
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
    return replace(band, times=times, supported_until=until, start=band.start / clock.length)


def subjects_on_clock(subjects: Sequence[SubjectBand], clock: Clock) -> list[SubjectBand]:
    return [
        replace(each, band=on_clock(each.band, clock), time=each.time and each.time / clock.length)
        for each in subjects
    ]


def outcomes_on_clock(y: np.ndarray, clock: Clock) -> np.ndarray:
    moved = y.copy()
    moved["time"] /= clock.length
    return moved


def cohort_on_clock(cohort: Cohort, clock: Clock) -> Cohort:
    entry = None if cohort.entry is None else cohort.entry / clock.length
    return replace(cohort, y=outcomes_on_clock(cohort.y, clock), entry=entry)


def bands_window(subjects: Sequence[SubjectBand]) -> Window:
    first = subjects[0].band
    useful_end = max(max(each.band.supported_until, each.time or 0) for each in subjects)
    start, end = first.start, max(useful_end, first.times[-1])
    top = 1 if first.scale == "survival" else max(map(_useful_height, subjects)) or 1
    span = max(useful_end - start, 0) or end - start or 1
    return Window(end, (start, start + 1.08 * span), (-0.02 * top, 1.04 * top))


def difference_window(band: Band) -> Window:
    start, end = band.start, max(band.supported_until, band.times[-1])
    span = 1.25 * (max(band.supported_until - start, 0) or end - start or 1)
    supported = supported_steps(band)
    low, high = min(supported["lower"].min(), 0), max(supported["upper"].max(), 0)
    room = 0.08 * (high - low) or 1
    view_end = start + min(span, 1.02 * (end - start) or 1)
    return Window(end, (start, view_end), (low - room, high + room))


def height_title(band: Band, event_name: str | None = None) -> str:
    """`event_name` is that of what the curve counts."""
    name, event = scale_name(band), event_words(event_name)
    if band.scale == "survival_difference":
        name = "Percentage points of survival"
    elif band.scale == "incidence_difference":
        name = "Percentage points" + (f" of {event_name}" if event_name else "")
    elif band.scale == "incidence":
        name = f"Chance of {event.name}"
    elif band.scale == "survival":
        name = event.survival
    elif event_name and band.scale == "cumulative_hazard":
        name += f" of {event_name}"
    return f"{name}, with {confidence(band.alpha)} band"


def scale_name(band: Band) -> str:
    return (SCALE_NAMES | _DIFFERENCE_NAMES)[band.scale]


def as_drawn(difference: Band) -> Band:
    """A difference between two chances is drawn in percentage points."""
    if difference.scale not in POINTS:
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


def supported_steps(band: Band) -> pd.DataFrame:
    return steps(band, band.start, max(band.supported_until, band.start))


def parts(band: Band, end: float) -> Iterator[tuple[pd.DataFrame, bool]]:
    """The steps of the supported part and then of any other, each with whether it is faded."""
    yield supported_steps(band), False
    if band.supported_until < end:
        yield steps(band, max(band.supported_until, band.start), end), True


def height_at(band: Band, time: float) -> float:
    return float(steps(band, time, time)["estimate"].iloc[0])


def estimator_name(cause: int | None) -> str:
    return "Kaplan–Meier" if cause is None else "Aalen–Johansen"


def cohort_curve_name(band: Band) -> str:
    return f"All patients ({estimator_name(band.cause)})"


def cohort_curve(cohort: Cohort, band: Band) -> tuple[np.ndarray, np.ndarray]:
    """The whole cohort's, for the band's event, start and scale. As a cumulative hazard it ends
    where survival reaches zero."""
    if band.cause is not None:
        return aalen_johansen(cohort.y, band.cause, cohort.entry, start=band.start)
    times, survival = kaplan_meier(cohort.y, cohort.entry, start=band.start)
    if band.scale == "survival":
        return times, survival
    alive = survival > 0
    hazard = -np.log(survival[alive])
    return np.r_[times[alive], times[-1]], np.r_[hazard, hazard[-1]]


def at_risk_columns(cohort: Cohort, window: Window) -> pd.DataFrame:
    """The at-risk table at the window's start and at round times across it, few enough for a
    narrow screen. It counts from that start, and has a column for each of any competing causes."""
    start, span = window.times[0], window.times[1] - window.times[0]
    power = math.floor(math.log10(span / _MOST_COLUMNS))
    round_steps = (float(f"{first}e{power}") for first in (1, 2, 5, 10, 20))
    step = next(step for step in round_steps if span / step < _MOST_COLUMNS)
    later = np.arange(math.ceil(start / step + 0.6) * step, start + 0.98 * span, step)
    times = [start, *(float(f"{time:.6g}") for time in later)]

    y, entry, begun = cohort.y, cohort.entry, with_tolerance(start)
    if start:
        kept = y["time"] > begun
        y, entry = y[kept], None if entry is None else np.where(entry > begun, entry, 0)[kept]
    table = at_risk_table(y, times, entry)
    for code, name in enumerate(Terms.of(cohort).causes, 1):
        own = outcome_array(y["event"] == code, y["time"])
        table[f"events: {name}"] = at_risk_table(own, times, entry)["events"]
    return table


def at_risk_rows(cohort: Cohort, window: Window, cause: int | None) -> pd.DataFrame:
    """The same as it stands under a chart: a row for each count, and a column for each time."""
    table = at_risk_columns(cohort, window).set_index("time")
    rows = {"At risk": table["at_risk"], "Censored": table["censored"], "Events": table["events"]}
    if cause is not None:
        rows["Events"] = table[f"events: {Terms.of(cohort).causes[cause - 1]}"]
        rows["Competing"] = table["events"] - rows["Events"]
    if enters_late(cohort):
        rows["To enter"] = table["yet_to_enter"]
    return pd.DataFrame(rows).T


def _useful_height(subject: SubjectBand) -> float:
    """Room for the supported part of a rising curve's band, and for the marker."""
    band = subject.band
    limit = supported_steps(band)["upper"].max()
    last = max(band.supported_until, band.start, subject.time or 0)
    return max(min(limit, _HIGHEST_USEFUL_LIMIT), steps(band, band.start, last)["estimate"].max())
