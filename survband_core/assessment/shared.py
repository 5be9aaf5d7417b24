"""Tests a formula, as it stands, on patients of another cohort. Neither side needs the other's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.design import (
    Design,
    Shared,
    code_of,
    make_design,
    patients_of,
)
from survband_core.assessment.cohorts.landmarks import landmark_notes, taken_at
from survband_core.assessment.cohorts.matching import Matches, match_cohorts, same_column
from survband_core.assessment.models.forests import AsItStands
from survband_core.assessment.models.held_out import Baseline, Fitted, HeldOutModel
from survband_core.assessment.trial import Scorer, Trial
from survband_core.blas import one_blas_thread
from survband_core.checks import whole_number
from survband_core.cohort import Cohort, measured_again, outcome_array
from survband_core.formula import Formula, Variable, parts_of
from survband_core.messages import Refusal, listed, quoted

_ROWS = 1000


def formulas_cohort(formula: Formula) -> Cohort:
    """A made-up cohort for matching, in which each covariate in use is spread as in the formula's
    own. Its rows and outcomes mean nothing."""
    parts = parts_of(formula)
    about, causes = parts.cohort, {x.code: x.name for x in parts.causes}
    X = pd.DataFrame({own.name: _spread(own) for own in parts.covariates if own.n_points})
    names = [causes.get(code) or str(code) for code in range(1, min(max(causes), 100) + 1)]
    return Cohort(
        X,
        outcome_array(np.ones(len(X), bool), np.full(len(X), about.long_time)),
        labels=("",) * len(X),
        name="the formula",
        time_unit=about.time_unit,
        event_name=about.event_name,
        dates=frozenset(str(own.name) for own in parts.covariates if own.is_date),
        descriptions={str(x.name): x.description for x in parts.covariates if x.description},
        causes=tuple(names) if len(causes) > 1 else (),
        by_age=about.by_age,
    )


def plan_formula_check(
    formula: Formula,
    cohort: Cohort,
    matches: Matches | None = None,
    cause: int | str | None = None,
    seed: int = 0,
) -> Design:
    """A covariate is averaged over if no column has its name, or its match is None."""
    if not isinstance(formula, Formula) or not isinstance(cohort, Cohort):
        raise TypeError("Give a Formula, and a cohort as read_cohort or load_sample returns it.")
    parts, ours, notes = parts_of(formula), formulas_cohort(formula), list[str]()
    if (about := parts.cohort).at_landmark:
        cohort = taken_at(cohort, formula.start_, about.time_unit, about.changes)
        undated = cohort.name if about.latest and not measured_again(cohort) else None
        notes += landmark_notes(formula.start_, about.time_unit, undated)
    if ours.causes and cohort.causes and not any(own.name for own in parts.causes):
        ours = replace(ours, causes=cohort.causes)
        notes.append("The formula does not name its events, so they are matched by their codes.")
    if ours.event_name and not (cohort.event_name or cohort.causes):
        notes.append(
            f"The event in {cohort.name} has no name, and is taken to be {quoted(ours.event_name)}."
        )
    if ours.by_age != cohort.by_age:
        ages = "the formula" if ours.by_age else cohort.name
        notes.append(f"Times are ages in {ages} alone. The test is fair only on one scale of time.")
    lacking = [name for name in ours.X if same_column(name, list(cohort.X)) is None]
    said = {**dict.fromkeys(lacking), **(matches or {})}
    if all(name in said and said[name] is None for name in ours.X):
        raise Refusal(
            f"{cohort.name} has none of the formula's covariates, which are "
            f"{listed(map(quoted, ours.X), 20) or 'none'}. Match at least one."
        )
    like, theirs, matched = match_cohorts(ours, cohort, said, refits=False)
    code, seed = code_of(cause, theirs), whole_number("random_state", seed, 0, 2**64 - 1)
    if ours.causes and code not in formula.causes_:
        raise Refusal(f"The formula does not predict {quoted(theirs.causes[code - 1])}.")
    patients = patients_of(theirs, code)
    averaged = tuple(name for name in ours.X if name not in like.X)
    return replace(
        make_design(patients, patients, seed, ours.time_unit or theirs.time_unit, formula.start_),
        notes=(*matched, *notes),
        at_landmark=cohort.landmark is not None,
        other_doubts=tuple(x for x in cohort.doubts if x.kind != "leak"),
        event_name=theirs.causes[code - 1] if theirs.causes else ours.event_name,
        shared=Shared(formula, patients_of(like).X, averaged),
        until=parts.times[-1],
    )


def run_formula_trial(design: Design) -> Trial:
    """Its models are "formula" and "baseline"."""
    assert design.shared
    formula, outcomes = design.shared.formula, design.built.outcomes
    cause = outcomes.cause if formula.causes_[1:] else None
    fits: dict[str, Fitted] = {
        "formula": AsItStands(formula, cause, outcomes.start),
        "baseline": Baseline(outcomes),
    }
    models = {name: HeldOutModel(design, [fit]) for name, fit in fits.items()}
    with one_blas_thread():
        scorer = Scorer(design)
        scores = {
            name: scorer.score(model.chances(scorer.times), ranks=name != "baseline")
            for name, model in models.items()
        }
    return Trial(design, {}, scorer, models, scores, {}, None)


def _spread(own: Variable) -> pd.Series:
    """Each point is there at least once."""
    count, reach = len(own.shares), np.cumsum(own.shares) / (sum(own.shares) or 1)
    drawn = np.searchsorted(reach, (np.arange(_ROWS) + 0.5) / _ROWS).clip(max=count - 1)
    drawn[np.linspace(0, _ROWS - 1, count).astype(int)] = np.arange(count)
    if own.kind == "number":
        return pd.Series(np.array(own.knots)[drawn])
    levels = pd.Index(own.levels, dtype=object)
    return pd.Series(pd.Categorical.from_codes(drawn, levels, own.kind == "ordered"))
