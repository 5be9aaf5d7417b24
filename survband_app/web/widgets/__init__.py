"""What more than one page draws."""

from survband_app.web.widgets import notes, readouts
from survband_app.web.widgets.dates import date_box
from survband_app.web.widgets.downloads import download_button
from survband_app.web.widgets.handout import handout_button
from survband_app.web.widgets.inputs import select, showing
from survband_app.web.widgets.keeping import earlier_work_note, keep_switch
from survband_app.web.widgets.landmark import (
    changes_box,
    landmark_box,
    landmark_buttons,
    landmark_menu,
)
from survband_app.web.widgets.naming import naming_button
from survband_app.web.widgets.readouts import readout_table
from survband_app.web.widgets.scripts import (
    ask_before_leaving,
    click_once,
    scroll_to,
    scroll_to_top,
)
from survband_app.web.widgets.settings import settings_panel
from survband_app.web.widgets.studies import receive_study, study_offer, withdraw_study
from survband_app.web.widgets.tables import show_table
from survband_app.web.widgets.target import target_boxes
from survband_app.web.widgets.times import one_of, time_box, unit_buttons
from survband_app.web.widgets.undo import allow_undo, forget_undo, undo_button
from survband_app.web.widgets.uploads import upload_box

__all__ = [
    "allow_undo",
    "ask_before_leaving",
    "changes_box",
    "click_once",
    "date_box",
    "download_button",
    "earlier_work_note",
    "forget_undo",
    "handout_button",
    "keep_switch",
    "landmark_box",
    "landmark_buttons",
    "landmark_menu",
    "naming_button",
    "notes",
    "one_of",
    "readout_table",
    "readouts",
    "receive_study",
    "scroll_to",
    "scroll_to_top",
    "select",
    "settings_panel",
    "show_table",
    "showing",
    "study_offer",
    "target_boxes",
    "time_box",
    "undo_button",
    "unit_buttons",
    "upload_box",
    "withdraw_study",
]
