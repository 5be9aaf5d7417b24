"""The times at which read-outs are made."""

import math
import re

import numpy as np

from survband_app.study.wording import PER_YEAR, ROUND_YEAR, Clock
from survband_core.cohort import Cohort, check_outcomes, usual_start
from survband_core.messages import quoted

MAX_HORIZONS = 5
_MOST_STEPS, _FEWEST_EVENTS = 12, 20
_LONGEST_TYPED = 1e30

_CUSTOMARY: dict[str, list[float]] = {
    "hours": [1, 6, 12, 24, 48, 72, 168, 720],
    "days": [1, 7, 14, 30, 90, 180, 365, 730, 1095, 1825, 3650],
    "weeks": [1, 4, 12, 26, 52, 104, 156, 260],
    "months": [1, 3, 6, 12, 24, 36, 60, 120, 240],
    "years": [0.5, 1, 2, 3, 5, 10, 15, 20],
}
_NUMBER = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e-\d+)?)\s*([^\W\d]*)", re.ASCII)


def cohort_start(cohort: Cohort) -> float:
    """Where curves start unless someone chooses: 0, or once enough patients have entered."""
    return 0.0 if cohort.entry is None else usual_start(check_outcomes(cohort.y, cohort.entry))


def round_times(cohort: Cohort, start: float | None = None) -> list[float]:
    """Times within the follow-up that people ask about, such as 365 days or age 80. They come
    after the start, but are not counted from it."""
    start = cohort_start(cohort) if start is None else start
    longest = float(cohort.y["time"].max()) or 1.0
    # 365 days and 365.25 are the same year.
    after = start * 1.01
    customary = [x for x in _CUSTOMARY.get(cohort.time_unit or "", []) if after < x <= longest]
    reach_far = not (start or cohort.by_age) or 3 * max(customary, default=0) >= longest
    if len(customary) >= 3 and reach_far and not cohort.by_age:
        return [float(time) for time in customary]
    if start or cohort.by_age:
        return _evenly(start, longest, cohort.time_unit)
    power = math.floor(math.log10(longest))
    steps = [float(f"{first}e{power + shift}") for shift in (-2, -1, 0) for first in (1, 2, 5)]
    return [time for time in steps if time <= longest]


def usual_horizons(cohort: Cohort, start: float | None = None) -> tuple[float, ...]:
    """The round times nearest to when a quarter, half and nine tenths of the events had come."""
    start = cohort_start(cohort) if start is None else start
    offered, times = np.array(round_times(cohort, start)), _events_after(cohort, start)
    if not len(times):
        times = cohort.y["time"]
    targets = np.maximum(np.quantile(times, [0.25, 0.5, 0.9]), offered[0])
    nearest = abs(np.log((offered - start) / (targets[:, None] - start))).argmin(axis=1)
    return tuple(np.unique(offered[nearest]).tolist())


def offered_times(cohort: Cohort, start: float | None = None) -> tuple[float, ...]:
    """The few round times worth asking one patient's chances at: the last, once events begin.
    Ages are spread over all of life that remains."""
    start = cohort_start(cohort) if start is None else start
    times = _events_after(cohort, start)
    begun, over = np.quantile(times, [0.02, 0.98]) if len(times) else (0, math.inf)
    late = [time for time in round_times(cohort, start) if time >= begun]
    if cohort.by_age:
        late = [time for time in late if time <= over]
        late = late[:: max(1, math.ceil(len(late) / MAX_HORIZONS))]
    return tuple(late[-MAX_HORIZONS:]) or usual_horizons(cohort, start)


def landmarks_to_offer(cohort: Cohort) -> list[float]:
    """The round times by which visits have been made, and after which enough events remain."""
    if cohort.visits is None:
        return []
    later = cohort.visits.time[cohort.visits.time > cohort.visits.began[cohort.visits.patient]]
    begun = np.quantile(later, 0.02) if len(later) else 0
    times = [x for x in round_times(cohort) if x >= begun]
    return [x for x in times if len(_events_after(cohort, x)) >= _FEWEST_EVENTS][-MAX_HORIZONS:]


def _events_after(cohort: Cohort, start: float) -> np.ndarray:
    times = cohort.y["time"][cohort.y["event"] > 0]
    return times[times > start] if start else times


def _evenly(start: float, end: float, time_unit: str | None) -> list[float]:
    """The multiples of a round step after the start. There is always one."""
    span = end - start if end > start else end
    length = Clock.for_span(span, time_unit).length
    power = math.floor(math.log10(span / length / _MOST_STEPS))
    steps = (float(f"{first}e{power}") * length for first in (1, 2, 5, 10))
    step = next(step for step in steps if span / step <= _MOST_STEPS * (1 + 1e-9))
    first = math.floor(start / step + 0.1) + 1
    return [float(f"{n * step:.12g}") for n in range(first, max(int(end / step), first) + 1)]


def read_horizon(text: str, time_unit: str | None) -> float:
    """A time as someone typed it. A bare number is in the data's own unit."""
    if match := _NUMBER.fullmatch(text.strip()):
        length = _length_of(match[2].lower(), time_unit)
        if 0 < (time := float(match[1]) * length) < _LONGEST_TYPED:
            return time if length == 1 else float(f"{time:.12g}")
    unit = f"of {time_unit}" if time_unit else "in the unit of the follow-up times"
    example = "12, 1.5 or 2 years" if time_unit in ROUND_YEAR else "12 or 1.5"
    raise ValueError(
        f"{quoted(text)} is not a time. Type one number {unit}, above 0 and without commas, "
        f"such as {example}."
    )


def typed_unit(cohort: Cohort) -> str | None:
    """That of a bare number in :func:`read_time`."""
    return "years" if cohort.by_age and cohort.time_unit in PER_YEAR else cohort.time_unit


def read_time(text: str, cohort: Cohort, zero: bool = False) -> float:
    """As :func:`read_horizon`, but an age is in years unless it names its unit."""
    if zero and (match := _NUMBER.fullmatch(text.strip())) and float(match[1]) == 0:
        return 0.0
    if not cohort.by_age:
        return read_horizon(text, cohort.time_unit)
    text = text.strip().lower().removeprefix("age").strip()
    match = _NUMBER.fullmatch(text)
    if cohort.time_unit not in PER_YEAR or (match and not "years".startswith(match[2])):
        return read_horizon(text, cohort.time_unit)
    return read_horizon(text, "years") * PER_YEAR[cohort.time_unit]


def _length_of(typed: str, time_unit: str | None) -> float:
    """Of a unit, in the data's own; 0 if it cannot be told."""
    if (time_unit or "").startswith(typed):
        return 1
    # A lone "m" could be minutes.
    unit = next((x for x in ROUND_YEAR if x.startswith(typed) and typed != "m"), None)
    if unit is None or time_unit not in ROUND_YEAR:
        return 0
    per_year = ROUND_YEAR if unit == "years" else PER_YEAR
    return per_year[time_unit] / per_year[unit]
