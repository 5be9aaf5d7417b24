"""All that a cohort shows of a treatment: each arm against the reference, among their patients."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from survband_core.assessment import (
    CENSORED,
    COMPETING,
    EVENT,
    Estimate,
    FollowUp,
    level_text,
    levels_of,
    patients_of,
    same_level,
)
from survband_core.blas import one_blas_thread
from survband_core.capacity import MAX_ARMS
from survband_core.cohort import (
    Cohort,
    check_cause,
    check_outcomes,
    check_start,
    check_times,
    match_times,
    usual_start,
    with_tolerance,
)
from survband_core.messages import Refusal, listed, quoted
from survband_core.threads import Progress
from survband_core.treatment import models, observed, robust
from survband_core.treatment.balance import Balance, balance, beyond_chance
from survband_core.treatment.columns import Adjusters, Coded
from survband_core.treatment.modifiers import Modifier, search
from survband_core.treatment.observed import Contrast
from survband_core.treatment.timing import LateStart, late_start

_FEWEST_WEIGHTED = 15  # patients in effect, in each arm, for an adjusted figure
_FEWEST_EVENTS = 10  # by the time in question, likewise
_FOREST_PATIENTS = 200


@dataclass(frozen=True)
class Quarter:
    """`risk` is its patients' mean predicted chance of the event, whichever arm they were in."""

    n_patients: int
    risk: float
    contrast: Contrast | None


@dataclass(frozen=True)
class Comparison:
    """One arm against the reference. A figure is None where the data are too few to give it.

    `adjusted` is doubly robust, and is only for a treatment that was not randomised. It is for the
    patients of the two arms less `n_left_out`, as are the quarters and `forest` then.
    """

    arm: Hashable
    n_patients: tuple[int, int]  # in the arm, and in the reference
    n_events: tuple[int, int]
    observed: Contrast | None
    hazard_ratio: Estimate | None
    quarters: tuple[Quarter, ...] = ()  # from the lowest risk; empty if risk cannot be told
    modifiers: tuple[Modifier, ...] = ()  # those tested, the strongest first
    balance: tuple[Balance, ...] = ()
    late_start: LateStart | None = None
    adjusted_ratio: Estimate | None = None  # if randomised: allowing for the covariates
    adjusted: Contrast | None = None
    n_left_out: int = 0
    forest: float | None = None  # its mean difference in the chance of the event
    narrowed: bool = False  # whether covariates were too many to adjust for each

    @property
    def agrees(self) -> bool | None:
        """Whether the forest's average lies within the doubly robust interval."""
        if self.adjusted is None or self.forest is None:
            return None
        return self.adjusted.difference.side_of(self.forest) == 0


@dataclass(frozen=True)
class Evidence:
    """Chances are of the event by `time`, for those who were free of every event at `start`."""

    treatment: str
    reference: Hashable
    randomised: bool
    time: float
    start: float
    cause: int | None
    comparisons: tuple[Comparison, ...]
    n_unknown: int  # patients whose arm is not known, and who are left out
    beyond_chance: tuple[str, ...]  # covariates that speak against randomisation
    named: tuple[str, ...]  # modifiers that were named beforehand, and so not searched


def weigh_evidence(
    cohort: Cohort,
    treatment: str,
    reference: Hashable,
    *,
    randomised: bool,
    time: float,
    cause: int | None = None,
    start: float | None = None,
    modifiers: Sequence[str] = (),
    forest: Any = None,
    progress: Progress | None = None,
) -> Evidence:
    """`forest` is fitted to the same covariates. It is asked only if not `randomised`."""
    patients = patients_of(cohort)
    arms, arm = _arms(patients.X, treatment, reference)
    checked = check_outcomes(cohort.y, cohort.entry)
    start = usual_start(checked) if start is None else check_start(start)
    time = float(match_times(check_times(time), np.unique(checked.time))[0])
    if time <= start:
        raise Refusal(f"The time, {time:g}, must come after the start, {start:g}.")
    outcomes = patients.outcomes
    if cause is None:
        outcomes = outcomes.of_any_event()
    else:
        outcomes = replace(outcomes, cause=check_cause(cause, checked.causes))
    late = outcomes.entry > start
    outcomes = replace(outcomes, entry=np.where(late, outcomes.entry, -np.inf), start=start)
    covariates = [Coded.of(str(name), own) for name, own in patients.X.items() if name != treatment]
    counted = checked.at_risk_after(start) & (arm >= 0)

    comparisons = []
    for code in range(1, len(arms)):

        def step(done: int, before: int = code - 1) -> None:
            if progress:
                progress(4 * before + done, 4 * (len(arms) - 1))

        rows = np.flatnonzero(counted & np.isin(arm, [0, code]))
        pair = _Pair([each[rows] for each in covariates], outcomes[rows], arm[rows] == code, time)
        with one_blas_thread():
            found = pair.compare(arms[code], randomised, modifiers, len(arms) - 1, step)
        if forest is not None and found.adjusted:
            X = pd.DataFrame(cohort.X).iloc[rows[pair.spread(_FOREST_PATIENTS)]]
            first, second = (
                forest.predict_chance(X.assign(**{treatment: x}), [time], cause=cause, start=start)
                for x in (arms[code], arms[0])
            )
            found = replace(found, forest=float(np.mean(first - second)))
        step(4)
        comparisons.append(found)
    known = arm >= 0
    uneven = beyond_chance([each[known] for each in covariates], arm[known]) if randomised else []
    return Evidence(
        treatment=treatment,
        reference=arms[0],
        randomised=randomised,
        time=time,
        start=start,
        cause=cause,
        comparisons=tuple(comparisons),
        n_unknown=int(np.sum(~known)),
        beyond_chance=tuple(uneven),
        named=tuple(modifiers),
    )


def _arms(X: pd.DataFrame, treatment: str, reference: Hashable) -> tuple[list[Any], np.ndarray]:
    """The arms, with the reference first, and each patient's place among them, or −1."""
    if treatment not in X:
        raise Refusal(
            f"There is no covariate {quoted(treatment)}. "
            f"The treatment must be one of {listed(map(quoted, X))}."
        )
    arms = levels_of(X[treatment])
    if not 2 <= len(arms) <= MAX_ARMS:
        raise Refusal(
            f"A treatment has from 2 to {MAX_ARMS} arms, but {quoted(treatment)} has "
            f"{len(arms):,}. Choose a column that says which treatment each patient had."
        )
    if (first := same_level(reference, arms)) is None:
        raise Refusal(
            f"No patient has the arm {quoted(reference)}. The reference must be one of "
            f"{listed((quoted(level_text(each)) for each in arms), MAX_ARMS)}."
        )
    arms.sort(key=lambda each: each != first)
    return arms, pd.Index(arms, dtype=object).get_indexer(pd.Index(X[treatment], dtype=object))


@dataclass(frozen=True, eq=False)
class _Pair:
    """The patients of two arms."""

    covariates: list[Coded]
    outcomes: FollowUp
    treated: np.ndarray
    time: float

    def compare(
        self,
        arm: Hashable,
        randomised: bool,
        named: Sequence[str],
        n_comparisons: int,
        step: Callable[[int], None],
    ) -> Comparison:
        outcomes, treated = self.outcomes, self.treated
        found = Comparison(
            arm,
            (int(treated.sum()), int((~treated).sum())),
            (outcomes[treated].n_events, outcomes[~treated].n_events),
            observed.observed_contrast(outcomes, treated, self.time),
            observed.hazard_ratio(outcomes, treated),
        )
        if min(found.n_patients) < observed.FEWEST:
            return found
        step(1)
        unnamed = [each for each in self.covariates if each.name not in named]
        found = replace(
            found,
            modifiers=tuple(search(unnamed, self._columns, outcomes, treated, n_comparisons)),
            late_start=late_start(self._columns, outcomes, treated),
            narrowed=self._adjusters.narrowed,
        )
        step(2)
        if randomised:
            quarters = self._quarters(np.arange(len(treated)), self._observed)
            rows = balance(self.covariates, treated, None)
            fit = found.hazard_ratio and models.adjusted_fit(self._columns, outcomes, treated)
            ratio = fit.ratio(0) if fit else None
            return replace(found, quarters=quarters, balance=tuple(rows), adjusted_ratio=ratio)
        kept = np.flatnonzero(self._weights)
        found = replace(
            found,
            balance=tuple(balance(self.covariates, treated, self._weights)),
            adjusted=self._adjusted(kept),
            n_left_out=len(treated) - len(kept),
        )
        step(3)
        return replace(
            found, quarters=self._quarters(kept, self._adjusted) if found.adjusted else ()
        )

    def spread(self, count: int) -> np.ndarray:
        """Patients with overlap who stand for all those, evenly from the lowest risk."""
        kept = np.flatnonzero(self._weights)
        count = min(count, len(kept))
        places = ((np.arange(count) + 0.5) * len(kept) / count).astype(int)
        return kept[np.argsort(self._risk[kept], kind="stable")][places]

    @cached_property
    def _adjusters(self) -> Adjusters:
        least = min(self.outcomes.n_events, self.treated.sum(), (~self.treated).sum())
        return Adjusters(self.covariates, len(self.treated), least)

    @cached_property
    def _columns(self) -> np.ndarray:
        return self._adjusters.columns(models.surprises(self.outcomes), self.treated)

    def _ratios(self, cause: int, treated: np.ndarray | None = None) -> np.ndarray:
        return models.relative_hazards(self._adjusters, self.outcomes, cause, treated)

    @cached_property
    def _risk(self) -> np.ndarray:
        """Of the event by the time, from models that know neither the arm nor the patient."""
        ratios = {cause: self._ratios(cause) for cause in (EVENT, COMPETING)}
        steps = robust.Steps.of(self.outcomes, self.time)
        return robust.Hazards.of(steps, ratios, np.ones(len(self.treated), bool)).chances()

    @cached_property
    def _weights(self) -> np.ndarray:
        """The inverse of each patient's chance of the arm that they had; 0 without overlap."""
        treated, weights = self.treated, np.zeros(len(self.treated))
        kept = models.with_overlap(models.propensities(self._columns, treated))
        if treated[kept].any() and not treated[kept].all():
            chances = models.propensities(self._columns[kept], treated[kept])
            weights[kept] = 1 / np.where(treated[kept], chances, 1 - chances)
        return weights

    @cached_property
    def _scores(self) -> np.ndarray:
        """For the arm, and for the reference."""
        kept, scores = self._weights > 0, np.zeros((2, len(self.treated)))
        ratios = {k: self._ratios(k, self.treated)[kept] for k in (EVENT, COMPETING, CENSORED)}
        steps, treated = robust.Steps.of(self.outcomes[kept], self.time), self.treated[kept]
        for own, arm in zip(scores, (treated, ~treated), strict=True):
            own[kept] = robust.scores(steps, ratios, arm, 1 / self._weights[kept])
        return scores

    def _observed(self, rows: np.ndarray) -> Contrast | None:
        return observed.observed_contrast(self.outcomes[rows], self.treated[rows], self.time)

    def _adjusted(self, rows: np.ndarray) -> Contrast | None:
        outcomes, treated, weights = self.outcomes[rows], self.treated[rows], self._weights[rows]
        in_time = outcomes.event & (outcomes.time <= with_tolerance(self.time))
        if in_time.sum() < _FEWEST_EVENTS or not observed.is_followed(outcomes, treated, self.time):
            return None
        in_effect = min(w.sum() ** 2 / (w @ w) for w in (weights[treated], weights[~treated]))
        return (
            robust.mean_contrast(*self._scores[:, rows]) if in_effect >= _FEWEST_WEIGHTED else None
        )

    def _quarters(
        self, rows: np.ndarray, contrast: Callable[[np.ndarray], Contrast | None]
    ) -> tuple[Quarter, ...]:
        risk = self._risk
        if np.ptp(risk[rows]) < 1e-9:
            return ()
        # Ties are broken at random, as a file may be sorted by outcome or by arm.
        rows = np.random.default_rng(0).permutation(rows)
        parts = np.array_split(rows[np.argsort(risk[rows], kind="stable")], 4)
        return tuple(Quarter(len(own), float(risk[own].mean()), contrast(own)) for own in parts)
