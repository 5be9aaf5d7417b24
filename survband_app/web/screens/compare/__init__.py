"""The parts of ``pages/compare.py``."""

from survband_app.web.screens.compare.pair import pair_boxes

__all__ = ["pair_boxes"]
