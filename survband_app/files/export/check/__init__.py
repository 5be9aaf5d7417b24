"""The model check on paper: as a report of its own, and as sections of the study's."""

from survband_app.files.export.check.sections import check_report_html, check_sections

__all__ = ["check_report_html", "check_sections"]
