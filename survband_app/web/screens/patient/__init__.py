"""The parts of ``pages/patient.py``."""

from survband_app.web.screens.patient.answer import actions, answer
from survband_app.web.screens.patient.background import rests_on, what_if, why
from survband_app.web.screens.patient.controls import cause_buttons, time_buttons
from survband_app.web.screens.patient.evidence import evidence
from survband_app.web.screens.patient.form import patient_form, start_box
from survband_app.web.screens.patient.terms import terms_prompt
from survband_app.web.screens.patient.treatment import benefit, treatment_button

__all__ = [
    "actions",
    "answer",
    "benefit",
    "cause_buttons",
    "evidence",
    "patient_form",
    "rests_on",
    "start_box",
    "terms_prompt",
    "time_buttons",
    "treatment_button",
    "what_if",
    "why",
]
