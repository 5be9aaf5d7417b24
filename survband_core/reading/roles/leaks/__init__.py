"""Columns that give the outcome away, because they were not known at the start."""

from survband_core.reading.roles.leaks.search import find_leaks
from survband_core.reading.roles.leaks.strength import strongest

__all__ = ["find_leaks", "strongest"]
