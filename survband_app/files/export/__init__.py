"""Results as files to take away. Nothing here needs a running app or a network."""

from survband_app.files.export.check import check_report_html
from survband_app.files.export.drawing import DOTS_PER_INCH
from survband_app.files.export.evidence import evidence_sections
from survband_app.files.export.figures import bands_image, difference_image
from survband_app.files.export.patient_html import patient_html
from survband_app.files.export.patient_pdf import NO_PDF, fits_pdf, patient_pdf
from survband_app.files.export.report import report_html
from survband_app.files.export.script import script_archive
from survband_app.files.export.tables import readouts_table, result_tables, workbook
from survband_app.files.export.templates import macros

__all__ = [
    "DOTS_PER_INCH",
    "NO_PDF",
    "bands_image",
    "check_report_html",
    "difference_image",
    "evidence_sections",
    "fits_pdf",
    "macros",
    "patient_html",
    "patient_pdf",
    "readouts_table",
    "report_html",
    "result_tables",
    "script_archive",
    "workbook",
]
