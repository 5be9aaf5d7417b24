"""Results as files to take away. Nothing here needs a running app or a network."""

from survband_app.files.export.figures import DOTS_PER_INCH, bands_image, difference_image
from survband_app.files.export.report import report_html
from survband_app.files.export.script import script_archive
from survband_app.files.export.tables import readouts_table, result_tables, workbook

__all__ = [
    "DOTS_PER_INCH",
    "bands_image",
    "difference_image",
    "readouts_table",
    "report_html",
    "result_tables",
    "script_archive",
    "workbook",
]
