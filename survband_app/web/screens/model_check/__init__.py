"""The parts of ``pages/model_check.py``."""

from survband_app.web.screens.model_check import findings

__all__ = ["findings"]
