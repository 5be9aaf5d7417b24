"""From results to a .survband file."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from survband_app.files.saved import schema
from survband_app.study import Results, Subject, levels_of
from survband_app.study.outlook import Consultation
from survband_core import Band, Cohort


def study_file(results: Results) -> bytes:
    study = results.study
    cohort = study.cohort
    content = {
        "data": {
            "name": cohort.name,
            "time_unit": cohort.time_unit,
            "event_name": cohort.event_name,
            "labels": list(cohort.labels),
            "time": cohort.y["time"].tolist(),
            "event": (cohort.y["event"] > 0).tolist(),
            "causes": list(study.terms.causes),
            "codes": cohort.y["event"].tolist() if study.terms.causes else None,
            "entry": None if cohort.entry is None else cohort.entry.astype(float).tolist(),
            "by_age": cohort.by_age,
            "covariates": [_covariate(column, cohort) for _, column in cohort.X.items()],
        },
        "roles": dict(study.roles),
        "settings": study.plan.parameters | asdict(study.settings),
        "new_patients": [_patient(patient, cohort) for patient in study.new_patients],
        "consultation": study.consultation and _consultation(study.consultation, cohort),
        "shown": [subject.label for subject in study.subjects],
        "compared": study.compared and tuple(subject.label for subject in study.compared),
        "horizons": list(study.horizons),
        "view": asdict(study.view),
        "cause": study.cause,
        "start": float(study.start),
        "results": {
            "survband_version": results.version,
            "bands": [_band(shown.band) for shown in results.bands],
            "difference": results.difference and _band(results.difference),
        },
    }
    # Going through the reader's schema means that nothing is written which could not be read.
    checked = schema.Study.model_validate(content)
    manifest = schema.Manifest(format=schema.FORMAT, version=checked.version)
    return zipped(
        {schema.MANIFEST: manifest.model_dump_json(), schema.STUDY: checked.model_dump_json()}
    )


def zipped(members: Mapping[str, str | bytes]) -> bytes:
    """An archive that depends on its content alone, and not on the clock."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _patient(patient: Subject, cohort: Cohort) -> dict[str, Any]:
    return {
        "label": patient.label,
        "values": list(patient.values),
        "copied_from": None if patient.row is None else cohort.labels[patient.row],
        "in_data": not patient.is_new,
    }


def _consultation(consultation: Consultation, cohort: Cohort) -> dict[str, Any]:
    return {
        "patient": _patient(consultation.patient, cohort),
        "assumed": [cohort.X.columns[place] for place in sorted(consultation.assumed)],
        "pinned": consultation.pinned and _patient(consultation.pinned, cohort),
        "time": consultation.time,
        "display": consultation.display,
        "start": consultation.start,
        "cause": consultation.cause,
    }


def _covariate(column: pd.Series, cohort: Cohort) -> dict[str, Any]:
    levels = levels_of(column)
    cells = (column.astype(float) if levels is None else column).astype(object)
    common = {"name": column.name, "values": cells.where(column.notna(), None).tolist()}
    common["description"] = cohort.descriptions.get(column.name, "")
    if levels is None:
        return common | {"type": "numeric", "date": column.name in cohort.dates}
    return common | {"type": "categorical", "levels": levels, "ordered": bool(column.cat.ordered)}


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
