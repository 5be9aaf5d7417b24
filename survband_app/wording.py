"""Phrases that pages, charts and commands share. They are plain text: escape them to show them."""

import numpy as np

SCALE_NAMES = {"cumulative_hazard": "Cumulative hazard", "survival": "Survival"}


def number(value: float) -> str:
    """Six significant figures at most, and never an exponent."""
    return np.format_float_positional(value, precision=6, fractional=False, trim="-")


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def at_time(time: float, time_unit: str | None) -> str:
    """Such as "283 days", or "time 283" when the unit is not known."""
    if time_unit is None:
        return f"time {number(time)}"
    return f"{number(time)} {time_unit.removesuffix('s') if time == 1 else time_unit}"


def confidence(alpha: float) -> str:
    return f"{number(100 * (1 - alpha))}%"
