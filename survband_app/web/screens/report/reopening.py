"""The box that takes a saved study."""

from functools import partial

from survband_app.web.navigation import BANDS_PAGE
from survband_app.web.widgets import receive_study, study_offer, upload_box

_BOX = "study"


def reopen_box() -> None:
    upload_box("A .survband file", _BOX, partial(receive_study, _BOX))
    study_offer(_BOX, BANDS_PAGE)
