"""What a formula's file holds, as docs/formula.md explains it. Version 1 stays readable for ever.

pydantic checks the types, but only when a file is read, for it is slow to import.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, Final, Literal

from survband_core.bands import CAUTIONS
from survband_core.capacity import MAX_CAUSES

FORMAT: Final = "survband-formula"
VERSION = 1
FEWEST = 10  # patients, on whom anything in the file may rest
MOST_STEPS, MOST_FEATURES, MOST_STAND_INS, MOST_COEFFICIENTS = 1000, 600, 700, 800
_MOST_PERIODS, _MOST_FACTORS, _MOST_VOIDS = 16, 4, 200
_LARGEST = 1e6  # of any number that is multiplied, so that no product overflows

Level = bool | int | float | str


class Part:
    """Keys that it does not know are ignored, so that a later survband may add some."""

    __pydantic_config__: ClassVar[Any] = {"strict": True, "allow_inf_nan": False}


@dataclass(frozen=True)
class About(Part):
    name: str
    patients: int
    named: bool  # whether columns are matched by name
    time_unit: str | None
    event_name: str | None
    by_age: bool
    has_entry: bool
    long_time: float  # within which about nine tenths of follow-up ends
    at_landmark: bool = False  # whether the cohort was taken at the start of the curves
    latest: list[str] = field(default_factory=list)  # covariates that are as they were then
    changes: list[str] = field(default_factory=list)  # those whose change is a covariate too


@dataclass(frozen=True)
class Variable(Part):
    """A covariate. Its points are its knots or levels, and then any for other levels and a gap."""

    name: str | int
    kind: Literal["number", "category", "ordered"]
    description: str
    is_date: bool
    knots: list[float]
    levels: list[Level]
    shares: list[float]
    complete: bool
    other: int | None
    gap: int | None
    whole: bool
    typical: Level | None
    weight: float
    until: list[float]

    def __post_init__(self) -> None:
        count = len(self.knots) + len(self.levels)
        _need(not (self.levels if self.kind == "number" else self.knots), "knots or levels")
        _need(all(a < b for a, b in pairwise(self.knots)), "rising knots")
        _need(len(set(self.levels)) == len(self.levels), "distinct levels")
        _need(len(self.shares) == count and _within(self.shares, 0, 1), "a share for each point")
        extra = [place for place in (self.other, self.gap) if place is not None]
        _need(extra == list(range(count, count + len(extra))), "other and gap after the rest")
        _need(bool(count) or not extra, "a knot or a level")
        _need(len(self.until) in (0, self.n_points), "an until for each point")
        _need(0 <= self.weight <= 1, "a weight from 0 to 1")

    @property
    def n_points(self) -> int:
        extra = (self.other is not None) + (self.gap is not None)
        return len(self.knots) + len(self.levels) + extra


@dataclass(frozen=True)
class Feature(Part):
    covariate: int
    values: list[float]


@dataclass(frozen=True)
class Term(Part):
    features: list[int]
    risk: float
    by_risk: list[float]


@dataclass(frozen=True)
class Period(Part):
    shape: list[float]
    centre: list[float]


@dataclass(frozen=True)
class Coefficient(Part):
    term: int
    shape: int
    value: float
    errors: list[float]


@dataclass(frozen=True)
class Cause(Part):
    code: int
    name: str | None
    events: int
    terms: list[Term]
    risk_knots: list[float]
    periods: list[Period]
    coefficients: list[Coefficient]
    period: list[int]
    hazard: list[float]
    cohort_hazard: list[float]
    noise: list[float]
    doubt: float

    def __post_init__(self) -> None:
        _need(self.code > 0 and self.events > 0, "a code and events above 0")
        _need(max(len(self.terms), len(self.coefficients)) <= MOST_COEFFICIENTS, "fewer terms")
        _need(0 < len(self.periods) <= _MOST_PERIODS, f"1 to {_MOST_PERIODS} periods")
        _need(all(a < b for a, b in pairwise(self.risk_knots)), "rising risk_knots")
        for term in self.terms:
            _need(len(term.features) <= _MOST_FACTORS, "fewer features in a term")
            _need(len(term.by_risk) in (0, len(self.risk_knots)), "by_risk at each knot")
            _need(_within([term.risk, *term.by_risk]), "smaller terms")
        n_shapes = len(self.periods[0].shape)
        for own in self.periods:
            _need(len(own.shape) == n_shapes <= 3, "the same shapes in each period")
            _need(len(own.centre) == len(self.terms), "a centre for each term")
            _need(_within(own.shape + own.centre), "smaller centres")
        for number, each in enumerate(self.coefficients):
            known = 0 <= each.term < len(self.terms) and 0 <= each.shape < n_shapes
            _need(known, "a term and a shape for each coefficient")
            _need(len(each.errors) <= number + 1, "errors that end at the diagonal")
            _need(_within([each.value, *each.errors]), "smaller coefficients")
        _need(_within(self.period, 0, len(self.periods) - 1), "a period for each step")
        hazards = [*self.hazard, *self.cohort_hazard, *self.noise, self.doubt]
        _need(_within(hazards, 0), "hazards of 0 or more")


@dataclass(frozen=True)
class Condition(Part):
    features: list[int]
    slopes: list[float]
    above: float


@dataclass(frozen=True)
class Void(Part):
    arm: int
    conditions: list[Condition]


@dataclass(frozen=True)
class Arms(Part):
    covariate: int
    modifiers: list[int]
    voids: list[Void]


@dataclass(frozen=True)
class Critical(Part):
    band: float
    one_time: float
    benefit: float
    benefit_one_time: float

    def __post_init__(self) -> None:
        _need(_within(vars(self).values(), 1, 8), "critical values from 1 to 8")


@dataclass(frozen=True)
class Parts(Part):
    format: Literal["survband-formula"]
    version: int
    cohort: About
    covariates: list[Variable]
    most_gaps: int
    features: list[Feature]
    stand_ins: list[list[float]]
    times: list[float]
    floor: list[float]
    least_survival: list[float]
    causes: list[Cause]
    treatment: Arms | None
    critical: Critical
    flags: list[str]
    page: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        names, n_steps = [each.name for each in self.covariates], len(self.times) - 1
        _need(0 < len(set(names)) == len(names), "covariates with distinct names")
        _need(len(self.features) <= MOST_FEATURES, "fewer features")
        for own in self.features:
            _need(0 <= own.covariate < len(names), "a covariate for each feature")
            fits = 0 < len(own.values) == self.covariates[own.covariate].n_points
            _need(fits and _within(own.values), "a feature's value at each point")
        _need(0 < len(self.stand_ins) <= MOST_STAND_INS, f"1 to {MOST_STAND_INS} stand-ins")
        for row in self.stand_ins:
            _need(len(row) == len(self.features) and _within(row), "each feature in a stand-in")
        _need(0 < n_steps <= MOST_STEPS, f"1 to {MOST_STEPS} steps")
        _need(all(0 <= a <= b for a, b in pairwise(self.times)), "times in order")
        _need(len(self.floor) == n_steps and _within(self.floor, 0), "a floor for each step")
        _need(len(self.least_survival) == n_steps, "a least_survival for each step")
        codes = {each.code for each in self.causes}
        _need(0 < len(codes) == len(self.causes) <= MAX_CAUSES, "causes with distinct codes")
        for cause in self.causes:
            hazards = cause.hazard, cause.cohort_hazard
            lengths = {len(cause.period), *map(len, hazards), len(cause.noise)}
            _need(lengths == {n_steps}, "a period, hazards and a noise for each step")
            _need(all(self._has(term.features) for term in cause.terms), "known features")
        _need(any(any(cause.hazard) for cause in self.causes), "some hazard")
        _need(set(self.flags) <= set(CAUTIONS), "known flags")
        if self.treatment:
            self._check_arms(self.treatment)

    def _check_arms(self, arms: Arms) -> None:
        places = [arms.covariate, *arms.modifiers]
        _need(_within(places, 0, len(self.covariates) - 1), "a covariate for the treatment")
        n_arms = self.covariates[arms.covariate].n_points
        _need(n_arms > 1 and len(arms.voids) <= _MOST_VOIDS, "two arms, and few voids")
        for void in arms.voids:
            _need(0 <= void.arm < n_arms, "an arm for each void")
            for own in void.conditions:
                fits = self._has(own.features) and len(own.slopes) == len(own.features)
                _need(fits and _within(own.slopes), "a slope for each of a void's features")

    def _has(self, features: Sequence[int]) -> bool:
        return _within(features, 0, len(self.features) - 1)


def _within(values: Iterable[float], low: float = -_LARGEST, high: float = _LARGEST) -> bool:
    return all(low <= value <= high for value in values)


def _need(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"it should have {what}")
