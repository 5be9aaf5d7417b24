"""What is to be checked, on whom, and at what time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from survband_app.study.analysis import ForestPlan
from survband_app.study.cautions import collected_cautions
from survband_app.study.horizons import round_times, usual_horizons
from survband_core import Cohort, Formula
from survband_core.assessment import (
    Design,
    Match,
    ModelCheck,
    Trial,
    both_forests,
    finish_check,
    middle_time,
    model_of,
    plan_check,
    plan_formula_check,
    run_formula_trial,
    run_trial,
    why_not_at,
)
from survband_core.cohort import outcome_array
from survband_core.estimators import default_subsample_size
from survband_core.threads import Progress

_SHARE_FOR_TRIAL = 30  # per cent of the work


@dataclass(frozen=True, eq=False)
class Testing:
    """Other patients to test on: a second cohort with its matches, or a part of the first."""

    __test__ = False  # despite its name

    external: Cohort | None = None
    matches: Mapping[str, Match | None] = field(default_factory=dict)
    split: Mapping[str, object] | None = None


@dataclass(frozen=True)
class CheckPlan:
    """With no `testing`, the models are cross-validated."""

    forest: ForestPlan
    testing: Testing | None = None
    cause: int | str | None = None

    @classmethod
    def of(cls, plan: ForestPlan, testing: Testing | None = None, cause: int | None = None) -> Self:
        """The check holds patients out by itself, so it takes no notice of who is being shown. A
        size that is at its default stays so for each fold."""
        n_rows, n_covariates = plan.cohort.X.shape
        usual = default_subsample_size(plan.estimator.methods[0], n_rows - len(plan.held_out))
        whole = replace(
            plan,
            held_out=frozenset(),
            subsample_size=None if plan.subsample_size == usual else plan.subsample_size,
            mtry=None if plan.mtry == math.ceil(n_covariates / 2) else plan.mtry,
        )
        return cls(whole, testing, cause)

    @property
    def model(self) -> str:
        return model_of(self.forest.forest())

    def design(self) -> Design:
        own, plan = self.testing or Testing(), self.forest
        return plan_check(plan.cohort, own.external, own.split, own.matches, self.cause, plan.seed)

    def trial(self, progress: Progress | None = None) -> Trial:
        forests = both_forests(self.forest.forest(), self.forest.seed)
        with collected_cautions():
            return run_trial(self.design(), forests, progress)

    def whole(
        self,
        time: float | None = None,
        subgroup: str | None = None,
        progress: Progress | None = None,
    ) -> ModelCheck:
        report, first = progress or (lambda done, total: None), _SHARE_FOR_TRIAL
        trial = self.trial(lambda done, total: report(first * done // total, 100))
        if time is None:
            time = usual_time(trial, usual_horizons(self.forest.cohort))
        with collected_cautions():
            return finish_check(
                trial,
                self.model,
                time,
                subgroup,
                lambda done, total: report(first + (100 - first) * done // total, 100),
            )


@dataclass(frozen=True, eq=False)
class FormulaPlan:
    """Someone's formula, tested as it stands on this cohort. It has a CheckPlan's stages."""

    formula: Formula
    cohort: Cohort
    matches: Mapping[str, Match | None] = field(default_factory=dict)
    cause: int | str | None = None
    seed: int = 0

    model = "formula"

    def design(self) -> Design:
        return plan_formula_check(self.formula, self.cohort, self.matches, self.cause, self.seed)

    def trial(self, progress: Progress | None = None) -> Trial:
        return run_formula_trial(self.design())

    def whole(
        self,
        time: float | None = None,
        subgroup: str | None = None,
        progress: Progress | None = None,
    ) -> ModelCheck:
        trial = self.trial()
        if time is None:
            own, unit = trial.design.built.outcomes, trial.design.time_unit
            entry = own.entry if own.has_entry else None
            on_its_clock = replace(
                self.cohort, y=outcome_array(own.given, own.time), entry=entry, time_unit=unit
            )
            time = usual_time(trial, usual_horizons(on_its_clock))
        return finish_check(trial, self.model, time, subgroup, progress)


def times_to_offer(trial: Trial, cohort: Cohort, horizons: Sequence[float]) -> list[float]:
    """The user's own and the customary ones, as far as the patients tested allow."""
    times = {*horizons, *round_times(cohort), usual_time(trial, horizons)}
    return sorted(time for time in times if time is not None and not why_not_at(trial, time))


def usual_time(trial: Trial, horizons: Sequence[float]) -> float | None:
    usable = [time for time in horizons if not why_not_at(trial, time)]
    return usable[len(usable) // 2] if usable else middle_time(trial)
