"""One patient's outlook: their form, their answer in words and icons, and its reasons."""

from survband_app.study.outlook import curves, record, tables, words
from survband_app.study.outlook.consultation import DISPLAYS, Consultation
from survband_app.study.outlook.fields import NOT_RECORDED, Field
from survband_app.study.outlook.form import Advice, Form
from survband_app.study.outlook.icons import IconGroup, icon_groups
from survband_app.study.outlook.outlooks import Groundwork, Outlooks
from survband_app.study.outlook.sheet import Reason, Sheet, make_sheet

__all__ = [
    "DISPLAYS",
    "NOT_RECORDED",
    "Advice",
    "Consultation",
    "Field",
    "Form",
    "Groundwork",
    "IconGroup",
    "Outlooks",
    "Reason",
    "Sheet",
    "curves",
    "icon_groups",
    "make_sheet",
    "record",
    "tables",
    "words",
]
