"""The parts of ``pages/lesson.py``."""

from survband_app.web.screens.lesson import controls
from survband_app.web.screens.lesson.cure import show_cure
from survband_app.web.screens.lesson.pictures import PICTURES
from survband_app.web.screens.lesson.scene import set_scene
from survband_app.web.screens.lesson.words import WORDS

__all__ = ["PICTURES", "WORDS", "controls", "set_scene", "show_cure"]
