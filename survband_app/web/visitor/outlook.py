"""The Patient page's forest and answers. Each is worked out again only when its own input changes.

As in ``current``, a function that takes a ``slot`` ends the page if its work is cancelled.
"""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.study import KeptForest, cohort_start
from survband_app.study.outlook import Consultation, Outlooks, Sheet
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.progress import cached, with_progress
from survband_app.web.visitor.settings import guided_settings
from survband_core import GuidedSurvivalForest
from survband_core.threads import Progress


def current_consultation(choices: Choices) -> Consultation:
    if choices.consultation is None:
        choices.consultation = Consultation.typical(choices.cohort)
    return choices.consultation


def current_outlooks(slot: DeltaGenerator, choices: Choices) -> Outlooks:
    consultation = current_consultation(choices)
    plan, settings = guided_settings(choices, consultation.held_out)
    start = cohort_start(choices.cohort) if consultation.start is None else consultation.start
    times = consultation.times(choices.cohort, start)
    kept = cached("patient's forest", KeptForest)

    def prepare(progress: Progress) -> Outlooks:
        forest = kept.grow(plan, progress)
        assert isinstance(forest, GuidedSurvivalForest)
        return Outlooks(plan, settings, forest, times, start).prepared()

    def undo() -> None:
        choices.consultation = replace(consultation, start=None).with_everyone_in_training()

    def offer_undo() -> None:
        if consultation.held_out or consultation.start:
            st.button("Use every patient, from the start", on_click=undo)

    key = plan, settings, times, start
    return with_progress(slot, "Learning from the data", key, prepare, remedy=offer_undo)


def current_sheet(slot: DeltaGenerator, outlooks: Outlooks, consultation: Consultation) -> Sheet:
    patient, pinned = consultation.patient, consultation.pinned
    work = partial(outlooks.outlook, patient)
    outlook = with_progress(slot, "Working out the answer", (outlooks, patient), work)
    if pinned is None or pinned.values == patient.values:
        return Sheet(outlooks, consultation, outlook)
    work = partial(outlooks.outlook, pinned)
    before = with_progress(slot, "Working out the pinned answer", (outlooks, pinned), work)
    cause = outlooks.cause_of(consultation.cause)
    compare = partial(outlooks.what_if, patient, before, cause)
    what_if = with_progress(slot, "Comparing the two", (outlooks, patient, pinned, cause), compare)
    return Sheet(outlooks, consultation, outlook, what_if)
