"""Columns that give the outcome away, because they were not known at the start."""

from survband_core.reading.roles.leaks.search import find_leaks

__all__ = ["find_leaks"]
