"""The parts of ``pages/data.py``."""

from survband_app.web.screens.data import source, summary
from survband_app.web.screens.data.card import verdict
from survband_app.web.screens.data.file_choices import Uploads
from survband_app.web.screens.data.folds import details

__all__ = ["Uploads", "details", "source", "summary", "verdict"]
