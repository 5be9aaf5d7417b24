"""What more than one page draws."""

from survband_app.web.widgets import notes, readouts
from survband_app.web.widgets.dates import date_box
from survband_app.web.widgets.downloads import download_button
from survband_app.web.widgets.inputs import select, showing
from survband_app.web.widgets.readouts import readout_table
from survband_app.web.widgets.scripts import ask_before_leaving, scroll_to_top
from survband_app.web.widgets.settings import settings_panel
from survband_app.web.widgets.studies import receive_study, study_offer, withdraw_study
from survband_app.web.widgets.target import target_boxes
from survband_app.web.widgets.uploads import upload_box

__all__ = [
    "ask_before_leaving",
    "date_box",
    "download_button",
    "notes",
    "readout_table",
    "readouts",
    "receive_study",
    "scroll_to_top",
    "select",
    "settings_panel",
    "showing",
    "study_offer",
    "target_boxes",
    "upload_box",
    "withdraw_study",
]
