"""The parts of ``pages/data.py``."""

from survband_app.web.screens.data import source, summary
from survband_app.web.screens.data.covariates import cohort_line, covariate_table
from survband_app.web.screens.data.file_choices import Uploads
from survband_app.web.screens.data.first_rows import preview
from survband_app.web.screens.data.form import roles_form
from survband_app.web.screens.data.questions import ask

__all__ = [
    "Uploads",
    "ask",
    "cohort_line",
    "covariate_table",
    "preview",
    "roles_form",
    "source",
    "summary",
]
