"""The times at which read-outs are made."""

import math
import re

import numpy as np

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


def read_horizon(text: str, time_unit: str | None) -> float:
    """A time as someone typed it, with or without the data's own unit."""
    match = _NUMBER.fullmatch(text.strip())
    if (
        match
        and (time_unit or "").startswith(match[2].lower())
        and 0 < float(match[1]) < LONGEST_HORIZON
    ):
        return float(match[1])
    unit = f"of {time_unit}" if time_unit else "in the unit of the follow-up times"
    raise ValueError(
        f"{quoted(text)} was not added. Type one number {unit}, above 0 and without commas, "
        "such as 12 or 1.5."
    )
