"""The parts of ``pages/report.py``."""

from survband_app.web.screens.report.calculator import calculator_link, calculator_section
from survband_app.web.screens.report.contents import contents_note, whom_box, whom_note
from survband_app.web.screens.report.downloads import save_button, take_away
from survband_app.web.screens.report.reopening import reopen_box

__all__ = [
    "calculator_link",
    "calculator_section",
    "contents_note",
    "reopen_box",
    "save_button",
    "take_away",
    "whom_box",
    "whom_note",
]
