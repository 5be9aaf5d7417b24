"""Times as people say them: 5 years, not 1,826 days. They are plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from survband_app.study.wording.phrases import number, rounded

PER_YEAR = {"hours": 8766.0, "days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}
# People also count a year as 365 days or 52 weeks.
ROUND_YEAR = PER_YEAR | {"hours": 8760.0, "days": 365.0, "weeks": 52.0}
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Clock:
    """The unit in which a stretch of follow-up is spoken of, and its length in the data's own."""

    unit: str | None
    length: float = 1.0

    @classmethod
    def for_span(cls, span: float, time_unit: str | None) -> Self:
        year = PER_YEAR.get(time_unit or "", math.inf)
        return cls("years", year) if span >= _FEWEST_YEARS * year else cls(time_unit)


def time_text(time: float) -> str:
    """A time as it was typed or recorded. One that was worked out, as from dates, is rounded."""
    return number(time) if float(number(time)) == time else rounded(time)


def in_own_unit(time: float, time_unit: str | None) -> str:
    """Such as "283 days", or "time 283" when the unit is not known."""
    if time_unit is None:
        return f"time {time_text(time)}"
    return f"{time_text(time)} {time_unit.removesuffix('s') if time == 1 else time_unit}"


def at_time(time: float, time_unit: str | None) -> str:
    """A time that someone chose: in years if it is a whole number of them, or else as it is."""
    if time_unit in PER_YEAR and (years := round(time / PER_YEAR[time_unit])):
        leap_days = years * (PER_YEAR[time_unit] - ROUND_YEAR[time_unit])
        if abs(time - years * PER_YEAR[time_unit]) <= leap_days + 1e-9:
            return in_own_unit(years, "years")
    return in_own_unit(time, time_unit)


def time_names(times: Sequence[float], time_unit: str | None) -> dict[float, str]:
    """As :func:`at_time`, but no two alike: 1825 and 1826 days are both 5 years."""
    names = [at_time(time, time_unit) for time in times]
    return {
        time: name if names.count(name) == 1 else in_own_unit(time, time_unit)
        for time, name in zip(times, names, strict=True)
    }


def about_time(time: float, time_unit: str | None) -> str:
    """A time from the data. A long one is in years, rounded down so that "up to" stays true."""
    clock = Clock.for_span(time, time_unit)
    if clock.unit != "years" or time < clock.length:
        return at_time(time, time_unit)
    return in_own_unit(tenths(time / clock.length), "years")


def tenths(years: float) -> float:
    return math.floor(10 * years + 0.05) / 10


def as_age(when: str, by_age: bool) -> str:
    """Where the times are ages, "70 years" becomes "age 70"."""
    if not by_age:
        return when
    return f"age {when.removeprefix('time ').removesuffix(' years')}"


def time_title(time_unit: str | None, by_age: bool = False) -> str:
    name = "Age" if by_age else "Time"
    return f"{name} ({time_unit})" if time_unit else name
