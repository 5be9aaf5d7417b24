"""The parts of ``pages/bands.py``."""

from survband_app.web.screens.bands import editor, patients, view
from survband_app.web.screens.bands.cards import patient_cards
from survband_app.web.screens.bands.overview import overview_tab
from survband_app.web.screens.bands.uploaded import list_tab

__all__ = ["editor", "list_tab", "overview_tab", "patient_cards", "patients", "view"]
