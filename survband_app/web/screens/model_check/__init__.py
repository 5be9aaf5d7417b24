"""The parts of ``pages/model_check.py``."""

from survband_app.web.screens.model_check import findings
from survband_app.web.screens.model_check.node_size import node_size_section

__all__ = ["findings", "node_size_section"]
