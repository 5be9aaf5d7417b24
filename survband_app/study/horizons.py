"""The times at which read-outs are made."""

import math
import re

import numpy as np

from survband_app.study.time_words import PER_YEAR, ROUND_YEAR
from survband_core.cohort import Cohort
from survband_core.messages import quoted

MAX_HORIZONS = 5
LONGEST_HORIZON = 1e15

_CUSTOMARY: dict[str, list[float]] = {
    "hours": [1, 6, 12, 24, 48, 72, 168, 720],
    "days": [1, 7, 14, 30, 90, 180, 365, 730, 1095, 1825, 3650],
    "weeks": [1, 4, 12, 26, 52, 104, 156, 260],
    "months": [1, 3, 6, 12, 24, 36, 60, 120, 240],
    "years": [0.5, 1, 2, 3, 5, 10, 15, 20],
}
_NUMBER = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e-\d+)?)\s*([^\W\d]*)", re.ASCII)


def round_times(cohort: Cohort) -> list[float]:
    """Times within the follow-up that people ask about, such as 365 days."""
    longest = float(cohort.y["time"].max()) or 1.0
    customary = [time for time in _CUSTOMARY.get(cohort.time_unit or "", []) if time <= longest]
    if len(customary) >= 3:
        return [float(time) for time in customary]
    power = math.floor(math.log10(longest))
    steps = [float(f"{first}e{power + shift}") for shift in (-2, -1, 0) for first in (1, 2, 5)]
    return [time for time in steps if time <= longest]


def usual_horizons(cohort: Cohort) -> tuple[float, ...]:
    """The round times nearest to when a quarter, half and nine tenths of the events had come."""
    times = cohort.y["time"][cohort.y["event"]] if cohort.y["event"].any() else cohort.y["time"]
    offered = np.array(round_times(cohort))
    targets = np.maximum(np.quantile(times, [0.25, 0.5, 0.9]), offered[0])
    nearest = abs(np.log(offered / targets[:, None])).argmin(axis=1)
    return tuple(np.unique(offered[nearest]).tolist())


def offered_times(cohort: Cohort) -> tuple[float, ...]:
    """The few round times worth asking one patient's chances at: the last, once events begin."""
    times = cohort.y["time"][cohort.y["event"] > 0]
    begun = np.quantile(times, 0.02) if len(times) else 0
    late = [time for time in round_times(cohort) if time >= begun][-MAX_HORIZONS:]
    return tuple(late) or usual_horizons(cohort)


def read_horizon(text: str, time_unit: str | None) -> float:
    """A time as someone typed it. A bare number is in the data's own unit."""
    if match := _NUMBER.fullmatch(text.strip()):
        length = _length_of(match[2].lower(), time_unit)
        if 0 < (time := float(match[1]) * length) < LONGEST_HORIZON:
            return time if length == 1 else float(f"{time:.12g}")
    unit = f"of {time_unit}" if time_unit else "in the unit of the follow-up times"
    example = "12, 1.5 or 2 years" if time_unit in ROUND_YEAR else "12 or 1.5"
    raise ValueError(
        f"{quoted(text)} was not added. Type one number {unit}, above 0 and without commas, "
        f"such as {example}."
    )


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
