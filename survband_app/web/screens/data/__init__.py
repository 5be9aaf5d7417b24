"""The parts of ``pages/data.py``, which also read the model check's second cohort."""

from survband_app.web.screens.data import source, summary
from survband_app.web.screens.data.card import verdict
from survband_app.web.screens.data.file_choices import Uploads
from survband_app.web.screens.data.folds import details
from survband_app.web.screens.data.second_file import second_cohort

__all__ = ["Uploads", "details", "second_cohort", "source", "summary", "verdict"]
