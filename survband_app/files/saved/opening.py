"""From a .survband file to results. The file is only ever parsed as JSON."""

import io
import zipfile
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from pydantic import ValidationError

from survband_app.files.archives import ARCHIVE_ERRORS, MANIFEST, STUDY
from survband_app.files.saved import bounded, schema
from survband_app.study import (
    BandSettings,
    ForestPlan,
    Preface,
    Results,
    Study,
    Subject,
    View,
    form_patients,
    from_row,
    node_size_from,
    with_outcome,
)
from survband_app.study.outlook import DISPLAYS, Consultation, InData, Published, Treatment
from survband_app.study.wording import Name, death_competes_with
from survband_core import Band, Cohort
from survband_core.bands import Scale
from survband_core.cohort import Doubt, Landmark, Visits, changeable, outcome_array
from survband_core.messages import Refusal

Part = TypeVar("Part", bound=schema.Part)

_NOT_A_STUDY = (
    "This is not a saved survband study. Choose a file that ends in .survband and was saved from "
    "the page Report and save. A table of patients goes on the Data page."
)
_DIFFERENCES: dict[str, Scale] = {
    "cumulative_hazard": "difference",
    "survival": "survival_difference",
    "incidence": "incidence_difference",
}


def read_study_file(data: bytes) -> Results:
    """Raises ``Refusal`` if the file is of another kind, damaged, too large or too new."""
    if not data:
        raise _damaged("it is empty")
    bounded.check_file_size(len(data))
    if not data.startswith(b"PK") and MANIFEST.encode() not in data:
        raise Refusal(_NOT_A_STUDY)
    manifest = _member(data, MANIFEST, schema.Manifest)
    if manifest.format != schema.FORMAT:
        raise Refusal(_NOT_A_STUDY)
    if manifest.version > schema.FORMAT_VERSION:
        raise Refusal(
            f"This study was saved by a newer survband, in format version {manifest.version}; "
            f"this one reads up to version {schema.FORMAT_VERSION}. Update survband to open it."
        )
    return _results(_member(data, STUDY, schema.Study))


def _damaged(how: str) -> Refusal:
    return Refusal(
        f"This study file is damaged: {how}. Use another copy of it, or save the study again."
    )


def _member(data: bytes, name: str, part: type[Part]) -> Part:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            content = _unpack(archive, name) if name in names else None
    except Refusal:
        raise
    except bounded.NotJson:
        raise _damaged(f"{name} is not valid JSON") from None
    except ARCHIVE_ERRORS:
        raise _damaged("it is incomplete, or was changed after it was saved") from None
    if name not in names:
        if {MANIFEST, STUDY}.isdisjoint(names):
            raise Refusal(_NOT_A_STUDY + _packed_hint(names))
        raise _damaged(f"{name} is missing from it")
    try:
        return part.model_validate(content)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        place = " > ".join(map(str, [name, *first["loc"]]))
        raise _damaged(f"in {place}, {first['msg'].removeprefix('Value error, ')}") from None


def _unpack(archive: zipfile.ZipFile, name: str) -> object:
    entry = archive.getinfo(name)
    # Only with these two does zipfile stop unpacking at the size asked for.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    # It never gives more than the size that the archive states.
    bounded.check_file_size(entry.file_size, unpacked=True)
    with archive.open(name) as member:
        return bounded.read_json(member)


def _packed_hint(names: list[str]) -> str:
    inside = any(name.endswith(".survband") for name in names)
    return " This archive has a study inside it: unzip it first." if inside else ""


def _results(saved: schema.Study) -> Results:
    cohort, settings = _cohort(saved.data, saved.roles), saved.settings
    if saved.landmark:
        cohort = _at_landmark(cohort, saved.landmark, saved.roles)
    row_of = {label: row for row, label in enumerate(cohort.labels)}
    new = {
        each.label: Subject(
            each.label,
            tuple(each.values),
            row_of.get(each.copied_from or ""),
            unasked=frozenset(each.not_entered),
        )
        for each in saved.new_patients
    }
    shown = {label: new.get(label) or from_row(cohort, row_of[label]) for label in saved.shown}
    held_out = frozenset(each.row for each in shown.values() if each.row is not None)
    plan = ForestPlan.for_method(
        settings.method,
        cohort,
        held_out,
        n_pairs=settings.n_pairs,
        subsample_size=settings.subsample_size,
        node_size=node_size_from(settings.model_dump()),
        mtry=None if settings.max_features == "half" else settings.max_features,
        seed=settings.random_state,
    )
    if settings.subsample_size > plan.n_training // 2:
        raise _damaged("its trees would each take more than half of the training patients")
    study = Study(
        plan,
        BandSettings(settings.alpha, settings.method, settings.n_draws),
        subjects=tuple(shown.values()),
        horizons=tuple(sorted(set(saved.horizons))),
        compared=(shown[saved.compared[0]], shown[saved.compared[1]]) if saved.compared else None,
        new_patients=tuple(new.values()),
        view=View(**saved.view.model_dump()),
        roles=saved.roles,
        consultation=_consultation(saved.consultation, cohort, row_of)
        if saved.consultation
        else None,
        cause=saved.cause,
        chosen_start=None if saved.start == plan.usual_start else saved.start,
        named={
            name: Name(own.label, own.unit, tuple(own.levels.items()))
            for name, own in saved.names.items()
        },
        from_list=tuple(saved.from_list),
        preface=Preface(**saved.calculator.model_dump()),
    )
    study = replace(study, unchosen=_unchosen(saved, study))
    results = saved.results
    if results is None:
        return Results(study, ())
    scale: Scale = "cumulative_hazard" if saved.cause is None else "incidence"
    bands = tuple(
        with_outcome(cohort, subject, _band(band, scale, saved))
        for subject, band in zip(study.subjects, results.bands, strict=True)
    )
    between = _DIFFERENCES[study.difference_scale]
    difference = _band(results.difference, between, saved) if results.difference else None
    return Results(study, bands, difference, results.survband_version)


def _unchosen(saved: schema.Study, study: Study) -> frozenset[Subject]:
    new = {each.label: each for each in study.new_patients}
    on_form = form_patients(study.consultation, new, {*new, *study.cohort.labels}.__contains__)
    if saved.unchosen is not None:
        return frozenset(x for x in (*on_form, *study.subjects) if x.label in saved.unchosen)
    # Before version 3 a report was about the chart, and saved bands must give the same one again.
    if saved.results:
        return frozenset(on_form) - set(study.subjects)
    return frozenset(x for x in study.subjects if x.label in study.cohort.labels[:2])


def _consultation(
    saved: schema.Consultation, cohort: Cohort, row_of: dict[str, int]
) -> Consultation:
    def subject(patient: schema.FormPatient) -> Subject:
        row = row_of.get(patient.copied_from or "")
        if patient.in_data and row is not None:
            return from_row(cohort, row)
        unasked = patient.not_entered
        if unasked is None:  # before version 3, the form called every gap "unknown"
            unasked = [place for place, value in enumerate(patient.values) if value is None]
        return Subject(patient.label, tuple(patient.values), row, unasked=frozenset(unasked))

    def places(names: list[str]) -> frozenset[int]:
        return frozenset(map(cohort.X.columns.get_loc, names))

    return Consultation(
        subject(saved.patient),
        places(saved.assumed),
        subject(saved.pinned) if saved.pinned else None,
        saved.time,
        saved.display if saved.display in DISPLAYS else DISPLAYS[0],
        saved.start,
        saved.cause,
        places(saved.filled),
        frozenset(map(places, saved.confirmed)),
        _treatment(saved.treatment, cohort) if saved.treatment else None,
    )


def _treatment(saved: schema.InData | schema.Published, cohort: Cohort) -> Treatment:
    found: Treatment
    if isinstance(saved, schema.InData):
        found = InData(saved.column, saved.reference, saved.randomised, tuple(saved.modifiers))
    else:
        found = Published(saved.name, saved.ratio, saved.untreated, saved.cause)
    if not found.suits(cohort):
        raise _damaged("its treatment does not fit its data")
    return found


def _column(saved: schema.Numeric | schema.Categorical) -> np.ndarray | pd.Categorical:
    if isinstance(saved, schema.Numeric):
        return np.array(saved.values, dtype=float)
    return pd.Categorical.from_codes(saved.places, pd.Index(saved.levels), saved.ordered)


def _doubts(data: schema.Data, roles: dict[str, str]) -> tuple[Doubt, ...]:
    """Before version 3 none was saved, and the columns that were left out are gone.

    What remains to be seen is an event that death would rule out, with nothing to compete with it.
    """
    if data.doubts is not None:
        return tuple(Doubt(each.kind, tuple(each.columns)) for each in data.doubts)
    event = roles.get("event", "")
    alone = not data.causes and not roles.keys() & {"competing_event", "competing_values"}
    if event and alone and death_competes_with(data.event_name or event):
        return (Doubt("uncounted_deaths", (event,)),)
    return ()


def _at_landmark(cohort: Cohort, saved: schema.Landmark, roles: dict[str, str]) -> Cohort:
    source = _cohort(saved.source, roles)
    if not set(saved.changes) <= set(changeable(source)):
        raise _damaged("a change since the start is not of a measurement at the visits")
    rows = pd.Index(source.labels).get_indexer(pd.Index(cohort.labels))
    return replace(cohort, landmark=Landmark(saved.time, tuple(saved.changes), source, rows))


def _visits(saved: schema.Visits) -> Visits:
    values = pd.DataFrame({each.name: _column(each) for each in saved.covariates})
    return Visits(np.array(saved.patient, int), np.array(saved.time), values, np.array(saved.began))


def _cohort(data: schema.Data, roles: dict[str, str]) -> Cohort:
    columns = {each.name: _column(each) for each in data.covariates}
    described = [*data.covariates, *(data.visits.covariates if data.visits else ())]
    y = outcome_array(data.codes or data.event, data.time)
    return Cohort(
        pd.DataFrame(columns, pd.RangeIndex(len(y))),
        y,
        tuple(data.labels),
        data.name,
        data.time_unit,
        event_name=data.event_name,
        dates=frozenset(x.name for x in described if isinstance(x, schema.Numeric) and x.date),
        descriptions={x.name: x.description for x in described if x.description},
        entry=None if data.entry is None else np.array(data.entry),
        causes=tuple(data.causes),
        by_age=data.by_age,
        doubts=_doubts(data, roles),
        visits=_visits(data.visits) if data.visits else None,
    )


def _band(saved: schema.Band, scale: Scale, study: schema.Study) -> Band:
    return Band(
        times=np.array(saved.times),
        estimate=np.array(saved.estimate),
        lower=np.array(saved.lower),
        upper=np.array(saved.upper),
        critical_value=saved.critical_value,
        supported_until=saved.supported_until,
        alpha=study.settings.alpha,
        method=study.settings.method,
        scale=scale,
        start=study.start,
        cause=study.cause,
        seed_shift=saved.seed_shift,
        pointwise=np.array([saved.pointwise_lower, saved.pointwise_upper]),
        flags=tuple(saved.flags),
        reaches_last_event=True,  # as the app's times always do
    )
