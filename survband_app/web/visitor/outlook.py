"""The Patient page's forest and answers. Each is worked out again only when its own input changes.

As in ``current``, a function that takes a ``slot`` ends the page if its work is cancelled.
"""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.study import KeptForest
from survband_app.study.outlook import (
    Consultation,
    Groundwork,
    Outlooks,
    Sheet,
    make_sheet,
    outlooks_for,
)
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.landmark import set_landmark
from survband_app.web.visitor.progress import cached, with_progress
from survband_app.web.visitor.settings import guided_settings
from survband_core.threads import Progress


def current_consultation(choices: Choices) -> Consultation:
    if choices.consultation is None:
        choices.consultation = Consultation.empty(choices.cohort)
    return choices.consultation


def current_outlooks(slot: DeltaGenerator, choices: Choices) -> Outlooks:
    consultation = current_consultation(choices)
    plan, settings = guided_settings(choices, consultation.held_out)
    plan = consultation.plan_from(plan)
    cohort, naming = choices.cohort, choices.naming
    start = consultation.start_in(cohort)
    times = consultation.times(cohort, start)
    groundwork = with_progress(
        slot,
        "Looking over the data",
        cohort,
        lambda progress: Groundwork.of(cohort, choices.ties, progress),
    )
    kept = cached("patient's forest", KeptForest)

    def prepare(progress: Progress) -> Outlooks:
        forest = kept.grow(plan, progress)
        return outlooks_for(plan, settings, consultation, groundwork, naming, forest)

    def undo() -> None:
        choices.consultation = replace(consultation, start=None).with_everyone_in_training()
        set_landmark(None)

    def drop_treatment() -> None:
        choices.consultation = replace(consultation, treatment=None)

    def offer_undo() -> None:
        if consultation.held_out or consultation.start or cohort.landmark:
            st.button("Use every patient, from the start", on_click=undo)
        if plan.treatment:
            st.button("Name no treatment", on_click=drop_treatment)

    key = plan, settings, times, start, naming
    return with_progress(slot, "Learning from the data", key, prepare, remedy=offer_undo)


def current_sheet(slot: DeltaGenerator, outlooks: Outlooks, consultation: Consultation) -> Sheet:
    return make_sheet(outlooks, consultation, partial(with_progress, slot))
