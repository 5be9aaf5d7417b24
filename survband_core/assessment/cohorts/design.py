"""Which patients each model learns from, and which it is tested on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.levels import read_classes
from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.cohort import (
    Cohort,
    Doubt,
    Outcomes,
    check_cause,
    check_outcomes,
    learn_encoding,
    usual_start,
)
from survband_core.formula import Formula
from survband_core.messages import Refusal, listed, quoted

FOLDS = 5
FEWEST_EVENTS = 10
# Concordance takes time in proportion to events × patients, so a large cohort is sampled.
SAMPLE_SIZE, SAMPLE_EVENTS, LARGEST_SAMPLE = 5000, 500, 20_000


@dataclass(frozen=True, eq=False)
class Patients:
    """`X` holds floats and categories, and its index counts from 0."""

    name: str
    X: pd.DataFrame
    outcomes: FollowUp
    labels: np.ndarray

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: np.ndarray) -> "Patients":
        X = self.X.iloc[rows].reset_index(drop=True)
        return Patients(self.name, X, self.outcomes[rows], self.labels[rows])


@dataclass(frozen=True, eq=False)
class Shared:
    """A formula that is tested as it stands. Nothing is built, so all patients are tested."""

    formula: Formula
    like: pd.DataFrame  # made-up values that are spread as its own cohort's were
    averaged: tuple[str, ...]  # the covariates that the patients tested lack


@dataclass(frozen=True, eq=False)
class Design:
    built: Patients
    other: Patients | None  # None in cross-validation
    tested: Patients  # all of `other` or of `built`, or a sample
    training_rows: list[np.ndarray]  # of `built`, for each part
    part_of_tested: np.ndarray
    seed: int
    time_unit: str | None
    event_name: str | None = None
    notes: tuple[str, ...] = ()
    # Where the models tested are not those of the cohort as it was given.
    without: tuple[str, ...] = ()
    in_classes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    other_doubts: tuple[Doubt, ...] = ()  # of a second cohort
    at_landmark: bool = False
    shared: Shared | None = None
    until: float = np.inf  # after which a formula has no curve

    @property
    def last_time(self) -> float:
        """Of which the models know anything."""
        return min(float(self.built.outcomes.time.max()), self.until)

    @property
    def cross_validated(self) -> bool:
        return self.other is None


def code_of(cause: int | str | None, cohort: Cohort) -> int:
    if isinstance(cause, str):
        if cause not in cohort.causes:
            names = listed(map(quoted, cohort.causes)) or "of one kind, so name none"
            raise Refusal(f"There is no cause {quoted(cause)}. The events are {names}.")
        return cohort.causes.index(cause) + 1
    causes = check_outcomes(cohort.y).causes
    return min(causes, default=1) if cause is None else check_cause(cause, causes)


def patients_of(cohort: Cohort, cause: int = 1) -> Patients:
    X = pd.DataFrame(cohort.X).reset_index(drop=True)
    columns = {}
    for covariate in learn_encoding(X).covariates:
        own = X[covariate.name]
        if covariate.levels is None:
            columns[covariate.name] = covariate.encode(own)
        else:
            columns[covariate.name] = _in_order(own.astype("category"))
    checked = check_outcomes(cohort.y, cohort.entry)
    outcomes = FollowUp.of(checked.code, checked.time, checked.entry, cause)
    if len(X) != len(outcomes):
        raise Refusal(f"X has {len(X):,} rows and y has {len(outcomes):,}. They must match.")
    return Patients(cohort.name, pd.DataFrame(columns), outcomes, np.array(cohort.labels, object))


def _in_order(values: pd.Series) -> pd.Series:
    """Classes such as "<=20", "20-50" and ">50" are listed from the lowest."""
    classes = read_classes(list(values.cat.categories))
    if values.cat.ordered or not classes.cuts:
        return values
    return values.cat.reorder_categories(classes.names)


def make_design(
    built: Patients, other: Patients | None, seed: int, time_unit: str | None, start: float = 0.0
) -> Design:
    is_apart = other is not None and other is not built
    start = max(start, *map(_usual_start, filter(None, (built, other))))
    built, other = _from(start, built), other and _from(start, other)
    everyone = built if other is None else other
    _require_events(built, "to build the model on" if is_apart else "to check the model")
    rows = sample_rows(everyone.outcomes, seed)
    design = Design(
        built,
        other,
        everyone[rows],
        [np.arange(len(built))],
        np.zeros(len(rows), int),
        seed,
        time_unit,
    )
    _require_events(design.tested, "to check the model")
    if other is not None:
        return design
    fold = deal_folds(built.outcomes, seed)
    training_rows = [np.flatnonzero(fold != number) for number in range(FOLDS)]
    return replace(design, training_rows=training_rows, part_of_tested=fold[rows])


def deal_folds(outcomes: FollowUp, seed: int) -> np.ndarray:
    """Patients with like outcomes go one to each fold, so that all folds have much the same curve.

    Otherwise a fold that fared badly is predicted by folds that fared well, and the scores suffer.
    """
    generator = np.random.default_rng([seed, 0])
    order = np.lexsort((generator.random(len(outcomes)), outcomes.time, outcomes.code))
    hands = np.tile(np.arange(FOLDS), (-(-len(order) // FOLDS), 1))
    fold = np.empty(len(order), int)
    fold[order] = generator.permuted(hands, axis=1).ravel()[: len(order)]
    return fold


def sample_rows(outcomes: FollowUp, seed: int, share: float = 1) -> np.ndarray:
    """All, or a random sample: a larger one where events are rare."""
    wanted = SAMPLE_EVENTS * len(outcomes) / max(outcomes.n_events, 1)
    size = int(share * np.clip(wanted, SAMPLE_SIZE, LARGEST_SAMPLE))
    return np.sort(np.random.default_rng([seed, 2]).permutation(len(outcomes))[:size])


def _usual_start(patients: Patients) -> float:
    own = patients.outcomes
    return usual_start(Outcomes(own.given, own.time, own.entry.clip(0))) if own.has_entry else 0.0


def _from(start: float, patients: Patients) -> Patients:
    """Those who are at risk at some time after the start, and only from then."""
    own = patients.outcomes
    if start:
        own = replace(own, entry=np.maximum(own.entry, start), start=start)
    return replace(patients, outcomes=own)[np.flatnonzero(own.entry < own.time)]


def _require_events(patients: Patients, purpose: str) -> None:
    if (n_events := patients.outcomes.n_events) < FEWEST_EVENTS:
        raise Refusal(
            f"There are too few events {purpose}: {n_events} among the {len(patients):,} patients "
            f"of {patients.name}, and it takes at least {FEWEST_EVENTS}. Use more patients or "
            "longer follow-up."
        )
