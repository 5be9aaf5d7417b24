"""The parts of ``pages/paper.py``."""

from survband_app.web.screens.paper import tables
from survband_app.web.screens.paper.differences import PAPER_METHODS, findings
from survband_app.web.screens.paper.figures import gallery

__all__ = ["PAPER_METHODS", "findings", "gallery", "tables"]
