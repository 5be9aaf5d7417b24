"""Columns that give the outcome away, because they were not known at the start."""

from survband_core.reading.roles.leaks.named import by_name
from survband_core.reading.roles.leaks.search import find_leaks
from survband_core.reading.roles.leaks.strength import strongest

__all__ = ["by_name", "find_leaks", "strongest"]
