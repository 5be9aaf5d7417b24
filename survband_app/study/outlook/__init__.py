"""One patient's outlook: their form, their answer in words and icons, and its reasons."""

from survband_app.study.outlook import curves, gains, phrases, record, tables, words
from survband_app.study.outlook.consultation import DISPLAYS, Consultation
from survband_app.study.outlook.evidence import Findings
from survband_app.study.outlook.fields import NOT_RECORDED, Field
from survband_app.study.outlook.form import Advice
from survband_app.study.outlook.icons import IconGroup, hundreds
from survband_app.study.outlook.outlooks import Arm, Groundwork, Outlooks, outlooks_for
from survband_app.study.outlook.overlap import Overlap
from survband_app.study.outlook.sheet import Reason, Sheet, make_sheet
from survband_app.study.outlook.treatment import InData, Published, Treatment, arms_of

__all__ = [
    "DISPLAYS",
    "NOT_RECORDED",
    "Advice",
    "Arm",
    "Consultation",
    "Field",
    "Findings",
    "Groundwork",
    "IconGroup",
    "InData",
    "Outlooks",
    "Overlap",
    "Published",
    "Reason",
    "Sheet",
    "Treatment",
    "arms_of",
    "curves",
    "gains",
    "hundreds",
    "make_sheet",
    "outlooks_for",
    "phrases",
    "record",
    "tables",
    "words",
]
