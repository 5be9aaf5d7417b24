"""The parts of ``pages/model_check.py``."""

from survband_app.web.screens.model_check import covariates, findings, stages
from survband_app.web.screens.model_check.node_size import node_size_section
from survband_app.web.screens.model_check.ratios import hazard_ratios_section
from survband_app.web.screens.model_check.testing import choose_cause, choose_patients

__all__ = [
    "choose_cause",
    "choose_patients",
    "covariates",
    "findings",
    "hazard_ratios_section",
    "node_size_section",
    "stages",
]
