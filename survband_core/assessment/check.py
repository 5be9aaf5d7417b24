"""The whole model check in one call. docs/model-check.md says how to read it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from survband_core.assessment import record, words
from survband_core.assessment.at_time import (
    AtTime,
    RiskGroup,
    Subgroup,
    check_at,
    check_subgroup_name,
    middle_time,
    risk_groups,
    subgroups,
)
from survband_core.assessment.cohorts.description import Row, describe
from survband_core.assessment.cohorts.design import Design, code_of, make_design, patients_of
from survband_core.assessment.cohorts.landmarks import at_same_landmark, landmark_notes
from survband_core.assessment.cohorts.matching import Matches, match_cohorts
from survband_core.assessment.cohorts.split import split_cohort
from survband_core.assessment.covariates import Effects, Importance, effects, fit_whole, importance
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.progress import part_of
from survband_core.assessment.ratios import HazardRatios, hazard_ratios
from survband_core.assessment.shared import plan_formula_check, run_formula_trial
from survband_core.assessment.trial import Trial, run_trial
from survband_core.checks import whole_number
from survband_core.cohort import Cohort, measured_again
from survband_core.estimators import BandForest, GuidedSurvivalForest, PairedSurvivalForest
from survband_core.formula import Formula
from survband_core.messages import Refusal
from survband_core.threads import Progress


@dataclass(frozen=True, eq=False, repr=False)
class ModelCheck:
    """What :func:`check_model` found. Read it by ``verdict``, ``to_frame`` and ``to_dict``."""

    trial: Trial
    model: str  # the forest that the verdict, the groups and the importance are about
    at: AtTime | None  # None if no one time allows any measure
    importance: Importance | None = None
    effects: Effects | None = None
    subgroup: str | None = None

    def __repr__(self) -> str:
        return f"<ModelCheck: {self.verdict}>"

    @property
    def verdict(self) -> str:
        """Two plain sentences, and a third if the models had to be fitted differently."""
        unit = self.trial.design.time_unit
        when = f"{self.at.time:g} {unit}" if self.at and unit else ""
        return str(words.verdict(self.trial, self.model, self.at, when))

    @property
    def cautions(self) -> list[str]:
        return words.cautions(self.trial)

    @property
    def measures(self) -> dict[str, dict[str, Estimate | None]]:
        """By model, then by measure."""
        return {
            name: {**scores.measures, **(self.at.models[name].measures if self.at else {})}
            for name, scores in self.trial.scores.items()
        }

    @property
    def differences(self) -> dict[tuple[str, str], dict[str, Estimate]]:
        """The first model's figure less the second's, with paired intervals."""
        return self.trial.scorer.differences(
            {
                name: scores.replicates | (self.at.models[name].replicates if self.at else {})
                for name, scores in self.trial.scores.items()
            }
        )

    @property
    def risk_groups(self) -> list[RiskGroup]:
        return risk_groups(self.trial, self.at, self.model) if self.at else []

    @property
    def subgroups(self) -> list[Subgroup]:
        if self.at is None or self.subgroup is None:
            return []
        return subgroups(self.trial, self.at, self.model, self.subgroup)

    @property
    def cohorts(self) -> list[Row]:
        design = self.trial.design
        both = [design.built] if design.shared else filter(None, (design.built, design.other))
        return describe(list(both), design.time_unit)

    @cached_property
    def hazard_ratios(self) -> HazardRatios:
        return hazard_ratios(self.trial.design.built)

    def to_frame(self) -> pd.DataFrame:
        """A row for each model and measure, with ``estimate``, ``lower`` and ``upper``."""
        rows = {
            (model, name): vars(figure)
            for model, own in self.measures.items()
            for name, figure in own.items()
            if figure
        }
        return pd.DataFrame(rows).T.rename_axis(["model", "measure"])

    def to_dict(self) -> dict[str, Any]:
        """Everything, in plain values that JSON can hold. No patient's prediction is in it."""
        return (
            {"verdict": self.verdict, "model": self.model}
            | record.of_trial(self.trial, self.cohorts)
            | record.of_models(self.trial, self.at, self.measures, self.differences)
            | record.of_groups(self.at, self.risk_groups, self.subgroup, self.subgroups)
            | record.of_covariates(self.importance, self.effects, self.hazard_ratios)
        )


def check_model(
    cohort: Cohort,
    external: Cohort | None = None,
    *,
    split: Mapping[str, object] | None = None,
    matches: Matches | None = None,
    time: float | None = None,
    cause: int | str | None = None,
    subgroup: str | None = None,
    forest: BandForest | None = None,
    formula: Formula | None = None,
    random_state: int = 0,
    progress: Progress | None = None,
) -> ModelCheck:
    """Judge both forests, a Cox model and no covariates at all, on patients whom none has seen.

    Parameters
    ----------
    cohort : Cohort
        The models are built on it. With neither ``external`` nor ``split`` they are
        cross-validated in five parts.
    external : Cohort, optional
        Other patients to test on. Covariates are matched by name.
    split : dict, optional
        One covariate, and who is kept back to test on: ``{"centre": ["B", "C"]}`` or
        ``{"year": ">=1990"}``.
    matches : dict, optional
        By covariate, how to get it from ``external``: None to leave it out of the models, or a
        dict with some of ``column``, ``levels``, ``cuts``, ``classes``, ``right``, ``factor``
        and ``offset``.
    time : float, optional
        For AUC, calibration and the decision curve. By default about half the events have come.
    cause : int or str, optional
        With competing events, the code or name of the one predicted. By default the first.
    subgroup : str, optional
        A covariate, within whose levels calibration is also given.
    forest : GuidedSurvivalForest or PairedSurvivalForest, optional
        Settings in place of that forest's defaults. The verdict is then about it.
    formula : Formula, optional
        Test this, as it stands, on ``cohort``, in place of building any model. ``matches`` then
        says how to get its covariates from ``cohort``. One that is lacking is averaged over.
    random_state : int
        Seeds the folds and the resampling, and any forest that is not given.
    progress : callable, optional
        Called as ``progress(done, total)``. An exception raised there cancels the work.

    Raises
    ------
    ValueError
        If there are fewer than 10 events, or the cohorts cannot be matched without more being said.
    """
    if time is not None and not (isinstance(time, Real) and 0 < time < np.inf):
        raise Refusal(f"time must be one number above 0, in the unit of follow-up, not {time!r}.")
    if formula is None:
        design = plan_check(cohort, external, split, matches, cause, random_state)
    elif external is None and split is None and forest is None:
        design = plan_formula_check(formula, cohort, matches, cause, random_state)
    else:
        raise Refusal("A formula is tested on the cohort alone: give no external, split or forest.")
    if subgroup is not None:
        check_subgroup_name(design, subgroup)
    if formula is not None:
        return finish_check(run_formula_trial(design), "formula", time, subgroup, progress)
    trial = run_trial(design, both_forests(forest, design.seed), part_of(progress, 0, 0.3))
    return finish_check(trial, model_of(forest), time, subgroup, part_of(progress, 0.3, 1))


def plan_check(
    cohort: Cohort,
    external: Cohort | None = None,
    split: Mapping[str, object] | None = None,
    matches: Matches | None = None,
    cause: int | str | None = None,
    seed: int = 0,
) -> Design:
    """Whatever cannot be checked is refused here, before any model is fitted."""
    if not isinstance(cohort, Cohort) or not isinstance(external, Cohort | None):
        raise TypeError("Give each cohort as read_cohort or load_sample returns it.")
    if split is not None and (external or not isinstance(split, Mapping) or len(split) != 1):
        raise Refusal('split takes one covariate, as in {"year": ">=1990"}, and no second cohort.')
    if matches and external is None:
        raise Refusal("There is no second cohort to match the covariates with. Give one.")
    if not cohort.X.shape[1]:
        raise Refusal(
            "These data have no covariates, so there is no model to check: every answer is the "
            "whole cohort's own curve."
        )
    external = external and at_same_landmark(cohort, external)
    given, notes, about = cohort, list[str](), list[str]()
    if cohort.landmark:
        lacking = external if external and not measured_again(external) else None
        undated = lacking.name if lacking and measured_again(cohort) else None
        about = landmark_notes(cohort.landmark.time, cohort.time_unit, undated)
    # A second cohort's columns are used only where they match one of the first's.
    other_doubts = tuple(x for x in external.doubts if x.kind != "leak") if external else ()
    if split:
        cohort, external, notes = split_cohort(cohort, *next(iter(split.items())))
    elif external:
        cohort, external, notes = match_cohorts(cohort, external, matches or {})
    notes = [*about, *notes]
    code, seed = code_of(cause, cohort), whole_number("random_state", seed, 0, 2**64 - 1)
    other = patients_of(external, code) if external else None
    return replace(
        make_design(patients_of(cohort, code), other, seed, cohort.time_unit),
        notes=tuple(notes),
        at_landmark=given.landmark is not None,
        without=tuple(name for name in given.X if name not in cohort.X),
        in_classes=tuple(
            x for x in cohort.X if cohort.X[x].nunique() < given.X[x].nunique() and not split
        ),
        doubts=tuple(x for x in given.doubts if x.kind != "leak" or {*x.columns} & {*cohort.X}),
        other_doubts=other_doubts,
        event_name=cohort.causes[code - 1] if cohort.causes else cohort.event_name,
    )


def finish_check(
    trial: Trial,
    model: str,
    time: float | None = None,
    subgroup: str | None = None,
    progress: Progress | None = None,
) -> ModelCheck:
    model = model if model in trial.models else "guided"
    time = middle_time(trial) if time is None else time
    at = None if time is None else check_at(trial, time, part_of(progress, 0, 0.1))
    ranked, curves = importance(trial, model, part_of(progress, 0.1, 0.9)), None
    if at and "guided" in trial.models:
        whole = fit_whole(trial, part_of(progress, 0.9, 0.95))
        curves = effects(trial, whole, ranked.main, at.time, part_of(progress, 0.95, 1))
    part_of(progress, 0, 1)(1, 1)
    return ModelCheck(trial, model, at, ranked, curves, subgroup)


def model_of(forest: BandForest | None) -> str:
    if not isinstance(forest, GuidedSurvivalForest | PairedSurvivalForest | None):
        raise TypeError("forest must be a GuidedSurvivalForest or a PairedSurvivalForest.")
    return "published" if isinstance(forest, PairedSurvivalForest) else "guided"


def both_forests(forest: BandForest | None, seed: int) -> dict[str, BandForest]:
    """The settings of each: those given, or else the defaults."""
    model, jobs = model_of(forest), getattr(forest, "n_jobs", -1)
    usual: dict[str, BandForest] = {
        "guided": GuidedSurvivalForest(random_state=seed, n_jobs=jobs),
        "published": PairedSurvivalForest(random_state=seed, n_jobs=jobs),
    }
    return usual if forest is None else usual | {model: forest}
