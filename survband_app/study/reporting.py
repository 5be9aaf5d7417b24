"""Whom a study's report and other files are about: those whom the user chose."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from survband_app.study.analysis import ForestPlan
from survband_app.study.outlook import Consultation, Groundwork, Sheet, make_sheet, outlooks_for
from survband_app.study.study import Study
from survband_app.study.subjects import Subject, free_label
from survband_app.study.wording import GUIDED
from survband_core.explanation import Ties
from survband_core.threads import Progress


def form_patients(
    consultation: Consultation | None, new: Mapping[str, Subject], is_taken: Callable[[str], bool]
) -> tuple[Subject, ...]:
    """The Patient page's patient and its pinned one, if entered, each with a label of their own.

    One who is also among the ``new`` patients goes by the label that they have there.
    """
    found: list[Subject] = []
    if consultation is None:
        return ()
    is_entered = len(consultation.assumed) < len(consultation.patient.values)
    patient = consultation.patient if is_entered else None
    for subject, suffix in (patient, ""), (consultation.pinned, " pinned"):
        if subject is None or subject.is_blank or any(_same(subject, x) for x in found):
            continue
        if subject.is_new:
            name = f"{subject.label} copy" if subject.label else free_label(None, is_taken)
            named = replace(subject, label=free_label(name + suffix, is_taken))
            subject = next((x for x in new.values() if _same(subject, x)), named)
        found.append(subject)
    return tuple(found)


def treatment_plan(study: Study) -> ForestPlan:
    """The Patient page's forest, with the study's patients left out."""
    plan = study.plan
    if not plan.is_guided:
        plan = ForestPlan.for_method(GUIDED, plan.cohort, plan.held_out, seed=plan.seed)
    return study.consultation.plan_from(plan) if study.consultation else plan


def treatment_sheets(study: Study, progress: Progress | None = None) -> list[Sheet]:
    """If a treatment is named: its arms for each patient chosen, or else for the whole cohort."""
    form, cohort = study.consultation, study.cohort
    if form is None or form.treatment is None:
        return []
    plan, settings = treatment_plan(study), replace(study.settings, method=GUIDED)
    groundwork = Groundwork.of(cohort, Ties.of(cohort.X))
    outlooks = outlooks_for(plan, settings, form, groundwork, study.naming, plan.fit(progress))
    chosen = [subject for subject in study.subjects if subject not in study.unchosen]
    asked = replace(form, pinned=None, assumed=frozenset(), filled=frozenset())
    return [
        make_sheet(outlooks, replace(asked, patient=subject))
        for subject in chosen or [Subject.blank(cohort)]
    ]


def _same(first: Subject, second: Subject) -> bool:
    return (first.given, first.row) == (second.given, second.row)
