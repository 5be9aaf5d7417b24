"""From results to a .survband file."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from survband_app.files.archives import MANIFEST, STUDY, zipped
from survband_app.files.saved import bounded, schema
from survband_app.study import Results, Subject, levels_of
from survband_app.study.outlook import Consultation, InData, Treatment
from survband_app.study.wording import Terms
from survband_core import Band, Cohort


def study_file(results: Results) -> bytes:
    """Results without bands give a study whose bands are worked out when it is opened.

    Raises ``Refusal`` rather than write what would be too large to open.
    """
    study = results.study
    cohort = study.cohort
    bounded.check_texts(_texts(results))
    content = {
        "data": _data(cohort),
        "landmark": cohort.landmark
        and {
            "time": cohort.landmark.time,
            "changes": list(cohort.landmark.changes),
            "source": _data(cohort.whole),
        },
        "roles": dict(study.roles),
        "settings": study.plan.parameters | asdict(study.settings),
        "new_patients": [_patient(patient, cohort) for patient in study.new_patients],
        "consultation": study.consultation and _consultation(study.consultation, cohort),
        "names": {
            name: {"label": own.label, "unit": own.unit, "levels": dict(own.levels)}
            for name, own in study.named.items()
        },
        "from_list": list(study.from_list),
        "unchosen": sorted(subject.label for subject in study.unchosen),
        "shown": [subject.label for subject in study.subjects],
        "compared": study.compared and [subject.label for subject in study.compared],
        "horizons": list(study.horizons),
        "view": asdict(study.view),
        "cause": study.cause,
        "start": float(study.start),
        "results": _results(results) if results.bands else None,
    }
    # Going through the reader's schema means that nothing is written which could not be read.
    checked = schema.Study.model_validate(content)
    manifest = schema.Manifest(format=schema.FORMAT, version=schema.FORMAT_VERSION)
    text = checked.model_dump_json().encode()
    bounded.check_file_size(len(text), unpacked=True)
    file = zipped({MANIFEST: manifest.model_dump_json(), STUDY: text})
    bounded.check_file_size(len(file))
    return file


def _data(cohort: Cohort) -> dict[str, Any]:
    causes, visits = Terms.of(cohort).causes, cohort.visits
    return {
        "name": cohort.name,
        "time_unit": cohort.time_unit,
        "event_name": cohort.event_name,
        "labels": list(cohort.labels),
        "time": cohort.y["time"].tolist(),
        "event": (cohort.y["event"] > 0).tolist(),
        "causes": list(causes),
        "codes": cohort.y["event"].tolist() if causes else None,
        "entry": None if cohort.entry is None else cohort.entry.astype(float).tolist(),
        "by_age": cohort.by_age,
        "doubts": [{"kind": x.kind, "columns": list(x.columns)} for x in cohort.doubts],
        "covariates": [_covariate(column, cohort) for _, column in cohort.X.items()],
        "visits": visits
        and {
            **{name: getattr(visits, name).tolist() for name in ("patient", "time", "began")},
            "covariates": [_covariate(column, cohort) for _, column in visits.values.items()],
        },
    }


def _texts(results: Results) -> Iterator[str]:
    study, cohort = results.study, results.study.cohort.whole
    yield from (cohort.name, *cohort.labels, *cohort.descriptions.values())
    yield from (*study.roles.values(), *(patient.label for patient in study.new_patients))
    for frame in (cohort.X, *([cohort.visits.values] if cohort.visits else [])):
        for name, column in frame.items():
            yield from (str(name), *(levels_of(column) or ()))


def _results(results: Results) -> dict[str, Any]:
    return {
        "survband_version": results.version,
        "bands": [_band(shown.band) for shown in results.bands],
        "difference": results.difference and _band(results.difference),
    }


def _patient(patient: Subject, cohort: Cohort) -> dict[str, Any]:
    return {
        "label": patient.label,
        "values": list(patient.values),
        "copied_from": None if patient.row is None else cohort.labels[patient.row],
        "in_data": not patient.is_new,
        "not_entered": sorted(patient.unasked),
    }


def _consultation(consultation: Consultation, cohort: Cohort) -> dict[str, Any]:
    def names(places: frozenset[int]) -> list[str]:
        return [cohort.X.columns[place] for place in sorted(places)]

    return {
        "patient": _patient(consultation.patient, cohort),
        "assumed": names(consultation.assumed),
        "filled": names(consultation.filled),
        "confirmed": sorted(map(names, consultation.confirmed)),
        "pinned": consultation.pinned and _patient(consultation.pinned, cohort),
        "time": consultation.time,
        "display": consultation.display,
        "start": consultation.start,
        "cause": consultation.cause,
        "treatment": consultation.treatment and _treatment(consultation.treatment),
    }


def _treatment(treatment: Treatment) -> dict[str, Any]:
    if isinstance(treatment, InData):
        return asdict(treatment) | {"source": "data", "modifiers": list(treatment.modifiers)}
    figures = asdict(treatment.ratio) | {"hazard_ratio": treatment.ratio.estimate}
    return asdict(treatment) | figures | {"source": "published"}


def _covariate(column: pd.Series, cohort: Cohort) -> dict[str, Any]:
    common = {"name": column.name, "description": cohort.descriptions.get(column.name, "")}
    if (levels := levels_of(column)) is None:
        values = column.astype(float).astype(object).where(column.notna(), None).tolist()
        return common | {"type": "numeric", "date": column.name in cohort.dates, "values": values}
    codes, ordered = column.cat.codes.tolist(), bool(column.cat.ordered)
    return common | {"type": "categorical", "levels": levels, "ordered": ordered, "codes": codes}


def _band(band: Band) -> dict[str, Any]:
    assert band.pointwise is not None
    return {
        **{name: getattr(band, name).tolist() for name in ("times", "estimate", "lower", "upper")},
        "pointwise_lower": band.pointwise[0].tolist(),
        "pointwise_upper": band.pointwise[1].tolist(),
        "critical_value": band.critical_value,
        "supported_until": band.supported_until,
        "seed_shift": band.seed_shift,
        "flags": list(band.flags),
    }
