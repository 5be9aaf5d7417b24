"""How far a formula is from the forest that it was made from, and which predicts better."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from survband_core.assessment.at_time import check_at, why_not_at
from survband_core.assessment.cohorts.design import Design, code_of, make_design, patients_of
from survband_core.assessment.measures.estimate import Estimate
from survband_core.assessment.measures.follow_up import EVENT
from survband_core.assessment.models.forests import Forest
from survband_core.assessment.models.held_out import Fitted, HeldOutModel, fit_parts
from survband_core.assessment.progress import part_of
from survband_core.assessment.trial import Scorer, Trial, fit_forest
from survband_core.blas import one_blas_thread
from survband_core.cohort import Cohort, thin
from survband_core.estimators import GuidedSurvivalForest
from survband_core.formula import FEWEST, Formula
from survband_core.messages import Refusal
from survband_core.threads import Progress

_PATIENTS, _TIMES = 300, 12
_ONE_PART = 5000  # with more patients, one held-out fifth tells enough
_CALIBRATION = ("slope", "observed_over_expected")
_PLAINLY = 0.01  # of concordance, or of the scaled Brier score


@dataclass(frozen=True, eq=False)
class FormulaComparison:
    """
    Attributes
    ----------
    mean_gap, largest_gap : float
        Between the two models' chances, in points, over patients of the cohort and the times that
        the formula supports for them.
    measures : dict
        For "guided" and "formula": the model check's measures, on patients whom neither has seen.
        It is empty if they cannot be had, and ``why_not`` then says why.
    differences : dict
        The forest's less the formula's, with paired intervals.
    time : float or None
        That of the measures "slope" and "observed_over_expected", if they were had.
    """

    mean_gap: float
    largest_gap: float
    measures: dict[str, dict[str, Estimate]]
    differences: dict[str, Estimate]
    why_not: str = ""
    time: float | None = None

    @property
    def forest_is_better(self) -> bool:
        """Plainly: beyond chance, and by enough to matter."""
        gains = [self.differences.get(name) for name in ("concordance", "scaled_brier")]
        return any(own and own.side_of(0) > 0 and own.estimate >= _PLAINLY for own in gains)

    @property
    def verdict(self) -> str:
        first = (
            f"The formula's chances differ from the forest's by {self.mean_gap:.1f} points on "
            f"average, and by {self.largest_gap:.1f} at most."
        )
        if not self.measures:
            return f"{first} The two could not be scored on held-out patients. {self.why_not}"
        scores = " and ".join(
            f"{title} is {self.measures['formula'][name].estimate:.3f} against "
            f"{self.measures['guided'][name].estimate:.3f}"
            for title, name in [
                ("its concordance", "concordance"),
                ("its scaled Brier score", "scaled_brier"),
            ]
        )
        if self.forest_is_better:
            return (
                f"{first} On patients whom neither has seen, the forest is plainly better: "
                f"{scores}. Those who use the formula will get poorer answers than yours."
            )
        return f"{first} On patients whom neither has seen, it is not plainly worse: {scores}."


def compare_formula(
    formula: Formula,
    forest: GuidedSurvivalForest,
    cohort: Cohort,
    *,
    cause: int | str | None = None,
    times: Sequence[float] = (),
    trial: Trial | None = None,
    progress: Progress | None = None,
) -> FormulaComparison:
    """Compare a formula with its forest, on the cohort that both were made from.

    With competing events, ``cause`` is the one compared: by default the first. A model check's
    ``trial`` of the same forest, cohort and cause saves fitting the held-out forests again.
    Calibration is measured at the first of ``times`` that allows it.
    """
    code = code_of(cause, cohort)
    with one_blas_thread(), warnings.catch_warnings(action="ignore", category=UserWarning):
        gaps = _gaps(formula, forest, cohort, code if formula.causes_[1:] else None)
        found = FormulaComparison(float(gaps.mean()), float(gaps.max()), {}, {})
        try:
            if trial and trial.design.cross_validated and "guided" in trial.models:
                forests = cast(HeldOutModel[Forest], trial.models["guided"])
            else:
                design = _design(cohort, code)
                fit = partial(fit_forest, forest, design)
                forests = fit_parts(design, fit, part_of(progress, 0, 0.8))
            found = _scored(found, forests, times)
        except Refusal as reason:
            found = replace(found, why_not=f"With a fifth of them left out: {reason}")
    part_of(progress, 0, 1)(1, 1)
    return found


def _gaps(
    formula: Formula, forest: GuidedSurvivalForest, cohort: Cohort, cause: int | None
) -> np.ndarray:
    rows = np.setdiff1d(np.arange(len(cohort.X)), forest.left_out_)
    X = cohort.X.iloc[np.random.default_rng(0).permutation(rows)[:_PATIENTS]]
    times = thin(formula.unique_times_, _TIMES)
    own, theirs = (model.predict_chance(X, times, cause=cause) for model in (formula, forest))
    until = np.array([band.supported_until for band in formula.predict_band(X, times[:1])])
    return 100 * abs(own - theirs)[times <= np.maximum(until, times[0])[:, None]]


def _design(cohort: Cohort, cause: int) -> Design:
    patients = patients_of(cohort, cause)
    if len(patients) <= _ONE_PART:
        return make_design(patients, None, 0, cohort.time_unit)
    held = np.random.default_rng(0).permutation(len(patients)) < len(patients) // 5
    return make_design(patients[~held], patients[held], 0, cohort.time_unit)


def _scored(
    found: FormulaComparison, forests: HeldOutModel[Forest], times: Sequence[float]
) -> FormulaComparison:
    formulas = HeldOutModel(forests.design, [fit.as_formula() for fit in forests.fits])
    design = replace(forests.design, until=min(fit.until for fit in formulas.fits))
    models: dict[str, HeldOutModel[Fitted]] = {"guided": forests, "formula": formulas}
    scorer = Scorer(design)
    scores = {name: scorer.score(own.chances(scorer.times)) for name, own in models.items()}
    trial = Trial(design, {}, scorer, models, scores, {}, None)
    measures = {name: dict(own.measures) for name, own in scores.items()}
    time = next((own for own in times if _can_calibrate(trial, own)), None)
    if time is not None:
        for name, own in check_at(trial, time).models.items():
            measures[name] |= {key: x for key in _CALIBRATION if (x := own.measures[key])}
    differences = trial.difference("guided", "formula")
    return replace(found, measures=measures, differences=differences, time=time)


def _can_calibrate(trial: Trial, time: float) -> bool:
    """The figures are handed out with the formula, so they too rest on ten patients each way."""
    outcomes, at = trial.design.tested.outcomes, np.array([time])
    fewest = min(outcomes.had(EVENT, at).sum(), outcomes.followed(at).sum())
    return bool(fewest >= FEWEST) and not why_not_at(trial, time)
