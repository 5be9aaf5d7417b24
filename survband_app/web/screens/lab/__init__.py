"""The parts of ``pages/lab.py``."""

from survband_app.web.screens.lab import controls, results
from survband_app.web.screens.lab.bench import Bench

__all__ = ["Bench", "controls", "results"]
