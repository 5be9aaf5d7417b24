"""One patient's outlook: their form, their answer in words and icons, and its reasons."""

from survband_app.study.outlook import curves, tables, words
from survband_app.study.outlook.consultation import DISPLAYS, Consultation
from survband_app.study.outlook.fields import Field
from survband_app.study.outlook.icons import IconGroup, icon_groups, icon_legend
from survband_app.study.outlook.outlooks import Outlook, Outlooks, WhatIf
from survband_app.study.outlook.sheet import Reason, Sheet

__all__ = [
    "DISPLAYS",
    "Consultation",
    "Field",
    "IconGroup",
    "Outlook",
    "Outlooks",
    "Reason",
    "Sheet",
    "WhatIf",
    "curves",
    "icon_groups",
    "icon_legend",
    "tables",
    "words",
]
