"""The study that the report and the other files are made from. It need not be the chart's."""

from dataclasses import replace

from streamlit.delta_generator import DeltaGenerator

from survband_app.study import MAX_HORIZONS, ForestPlan, Results, Study, SubjectBand
from survband_app.study.outlook import Consultation
from survband_app.study.wording import GUIDED
from survband_app.web.visitor.choices import Choices
from survband_app.web.visitor.current import current_results, study_of


def reported_study(choices: Choices) -> Study:
    """Until someone is chosen it has the chart's patients, who are then all ``unchosen``."""
    chosen = choices.reported
    if not chosen or set(chosen) == set(choices.subjects):
        return study_of(choices)
    on_form = set(chosen) & set(choices.form_patients)
    own = replace(
        choices,
        unchosen=set(),
        labels=[subject.label for subject in chosen],
        new={subject.label: subject for subject in chosen if subject.is_new},
        uploaded=(),
        consultation=_treatment_alone(choices),
    )
    return study_of(_as_on_the_patient_page(own, choices, len(on_form)) if on_form else own)


def _treatment_alone(choices: Choices) -> Consultation | None:
    """The form's patients are now among the study's own."""
    form = choices.consultation
    if form is None or form.treatment is None:
        return None
    empty = replace(Consultation.empty(choices.cohort), confirmed=form.confirmed)
    return replace(form.starting_from(empty), pinned=None)


def _as_on_the_patient_page(own: Choices, choices: Choices, n_on_form: int) -> Choices:
    """Its band, event, start and time, so that the files tell the story that the page told."""
    form = choices.consultation
    assert form is not None
    own.method = GUIDED
    own.pair = tuple(own.labels[:2]) if n_on_form > 1 else own.pair
    own.cause = form.cause_in(ForestPlan(own.cohort, frozenset()))
    start = form.start_in(own.cohort)
    own.start_at(None if start == own.usual_start else start)
    if form.time and form.time > start:
        others = [time for time in own.horizons if time != form.time]
        own.times = tuple(sorted([form.time, *others[: MAX_HORIZONS - 1]]))
    return own


def reported_results(slot: DeltaGenerator, study: Study) -> Results:
    """What happened to a patient whom nobody chose is taken off their band."""
    results = current_results(slot, study)
    bands = (
        SubjectBand(shown.label, shown.band) if subject in study.unchosen else shown
        for subject, shown in zip(study.subjects, results.bands, strict=True)
    )
    return replace(results, bands=tuple(bands))
