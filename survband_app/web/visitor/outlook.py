"""The Patient page's forest and answers. Each is worked out again only when its own input changes.

As in ``current``, a function that takes a ``slot`` ends the page if its work is cancelled.
"""

from functools import partial

from streamlit.delta_generator import DeltaGenerator

from survband_app.study import KeptForest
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
    times = consultation.times(choices.cohort)
    kept = cached("patient's forest", KeptForest)

    def prepare(progress: Progress) -> Outlooks:
        forest = kept.grow(plan, progress)
        assert isinstance(forest, GuidedSurvivalForest)
        return Outlooks(plan, settings, forest, times).prepared()

    return with_progress(slot, "Learning from the data", (plan, settings, times), prepare)


def current_sheet(slot: DeltaGenerator, outlooks: Outlooks, consultation: Consultation) -> Sheet:
    patient, pinned = consultation.patient, consultation.pinned
    work = partial(outlooks.outlook, patient)
    outlook = with_progress(slot, "Working out the answer", (outlooks, patient), work)
    if pinned is None or pinned.values == patient.values:
        return Sheet(outlooks, consultation, outlook)
    work = partial(outlooks.outlook, pinned)
    before = with_progress(slot, "Working out the pinned answer", (outlooks, pinned), work)
    compare = partial(outlooks.what_if, patient, before)
    what_if = with_progress(slot, "Comparing the two", (outlooks, patient, pinned), compare)
    return Sheet(outlooks, consultation, outlook, what_if)
