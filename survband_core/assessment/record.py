"""A check as plain values for JSON. docs/model-check.md lists the keys, which are a promise."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np

from survband_core.assessment import words
from survband_core.assessment.at_time import AtTime, RiskGroup, Subgroup
from survband_core.assessment.cohorts.description import Row
from survband_core.assessment.cohorts.design import Patients, Shared
from survband_core.assessment.covariates import Effects, Importance
from survband_core.assessment.measures.calibration import Group
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.ratios import HazardRatios
from survband_core.assessment.trial import Trial
from survband_core.formula import parts_of

Record = dict[str, Any]


def of_trial(trial: Trial, rows: Sequence[Row]) -> Record:
    design = trial.design
    return _plain(
        {
            "cautions": words.cautions(trial),
            "notes": design.notes,
            "method": words.method(trial),
            "validation": "cross-validation" if design.cross_validated else "external",
            "built_on": _formulas(design.shared) if design.shared else _size(design.built),
            "tested_on": _size(design.tested),
            "covariates": list(design.built.X),
            "averaged_over": design.shared.averaged if design.shared else (),
            "event": design.event_name,
            "time_unit": design.time_unit,
            "start": design.tested.outcomes.start,
            "cohorts": rows,
        }
    )


def of_models(
    trial: Trial,
    at: AtTime | None,
    measures: Mapping[str, Mapping[str, Estimate | None]],
    differences: Mapping[tuple[str, str], Mapping[str, Estimate]],
) -> Record:
    models: dict[str, Record] = {}
    for name, own in measures.items():
        models[name] = {**own, "brier_by_time": trial.scores[name].brier_by_time}
        if at:
            models[name] |= {
                "calibration_curve": at.models[name].curve,
                "calibration_groups": [_group(each) for each in at.models[name].groups],
                "net_benefit": at.models[name].net_benefit,
            }
    return _plain(
        {
            "time": at and at.time,
            "observed": at and at.observed,
            "models": models,
            "left_out": trial.left_out,
            "differences": [
                {"first": a, "second": b, **own} for (a, b), own in differences.items()
            ],
            "brier_times": trial.scorer.times,
            "decision_curve": at and {"thresholds": at.thresholds, "treat_all": at.treat_all},
        }
    )


def of_groups(
    at: AtTime | None, by_risk: Sequence[RiskGroup], name: str | None, within: Sequence[Subgroup]
) -> Record:
    levels = [{"level": each.level, "events": each.events, **_group(each.whole)} for each in within]
    return _plain(
        {
            "risk_groups": [
                {**_group(each.at_time), "times": each.times, "incidence": each.observed}
                for each in by_risk
            ],
            "subgroups": {"covariate": name, "levels": levels} if at and name else None,
        }
    )


def of_covariates(
    importance: Importance | None, effects: Effects | None, ratios: HazardRatios
) -> Record:
    losses = importance.losses if importance else {}
    return _plain(
        {
            "importance": {
                name: {**asdict(loss), "important": loss.side_of(0) > 0}
                for name, loss in losses.items()
            },
            "effects": effects,
            "hazard_ratios": ratios,
        }
    )


def _size(patients: Patients) -> Record:
    return {"name": patients.name, "subjects": len(patients), "events": patients.outcomes.n_events}


def _formulas(shared: Shared) -> Record:
    own = parts_of(shared.formula)
    events = sum(cause.events for cause in own.causes)
    return {"name": own.cohort.name, "subjects": own.cohort.patients, "events": events}


def _group(group: Group) -> Record:
    return vars(group) | {"observed_over_expected": group.observed_over_expected}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(own) for name, own in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value
