"""What the file holds. Files of every version must stay readable for ever.

Version 2 adds the guided band, competing events, delayed entry, a later start, categories as codes
and studies without results. Version 3 adds labels, standing cautions, and where each patient came
from. What a version adds has defaults, so all are read by the same models.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from survband_app.study import (
    ALPHAS,
    FEWEST_DRAWS,
    FEWEST_PAIRS,
    LARGEST_SEED,
    MAX_HORIZONS,
    MAX_NEW,
    MAX_SHOWN,
)
from survband_app.study.wording import (
    DOUBTS,
    GUIDED,
    LONGEST_EVENT_NAME,
    LONGEST_LABEL,
    LONGEST_UNIT,
)
from survband_core.bands import CAUTIONS
from survband_core.capacity import (
    MAX_CAUSES,
    MAX_COVARIATES,
    MAX_DRAWS,
    MAX_PAIRS,
    MAX_ROWS,
    MAX_TIMES,
)
from survband_core.cohort import with_tolerance
from survband_core.treatment import HazardRatio

FORMAT, FORMAT_VERSION = "survband-study", 3
GAP = -1

Time = Annotated[float, Field(ge=0)]
Name = Annotated[str, Field(min_length=1)]
# A long list of wrong values would otherwise become a longer list of errors.
_FIRST_ERROR = Field(fail_fast=True)


class Part(BaseModel):
    """Keys that it does not know are ignored, so that a later survband may add some."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)


class Manifest(Part):
    format: str
    version: int = Field(ge=1)


class Numeric(Part):
    name: Name
    description: str = ""
    date: bool = False
    type: Literal["numeric"]
    values: Annotated[list[float | None], _FIRST_ERROR]

    @property
    def n_rows(self) -> int:
        return len(self.values)

    @property
    def is_empty(self) -> bool:
        return all(value is None for value in self.values)

    def allows(self, value: object) -> bool:
        return not isinstance(value, str)


class Categorical(Part):
    """Version 1 spells out each patient's level in ``values``; version 2 gives its place."""

    name: Name
    description: str = ""
    type: Literal["categorical"]
    levels: Annotated[list[str], _FIRST_ERROR]
    ordered: bool
    values: Annotated[list[str | None], _FIRST_ERROR] | None = Field(default=None, exclude=True)
    codes: Annotated[list[int], _FIRST_ERROR] | None = None

    @property
    def n_rows(self) -> int:
        return len(self.codes or self.values or ())

    @property
    def is_empty(self) -> bool:
        return max(self.places, default=GAP) == GAP

    @property
    def places(self) -> list[int]:
        """Each patient's among the levels, or ``GAP``."""
        place_of = {None: GAP} | {level: place for place, level in enumerate(self.levels)}
        return self.codes or [place_of[value] for value in self.values or ()]

    @cached_property
    def _allowed(self) -> set[str | None]:
        return {None, *self.levels}

    def allows(self, value: object) -> bool:
        return value in self._allowed

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(_distinct(self.levels), "a level is listed twice")
        _require(bool(self.values) != bool(self.codes), "there must be either values or codes")
        codes = self.codes or [GAP]
        named = min(codes) >= GAP and max(codes) < len(self.levels)
        _require(
            named and set(self.values or ()) <= self._allowed, "a value is not among the levels"
        )
        return self


class Doubt(Part):
    kind: str
    columns: list[str] = Field(min_length=1, fail_fast=True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require(self.kind in DOUBTS, "a caution is not one that this survband knows")
        return self


Covariates = Annotated[
    list[Annotated[Numeric | Categorical, Field(discriminator="type")]],
    Field(max_length=MAX_COVARIATES, fail_fast=True),
]


class Visits(Part):
    patient: Annotated[list[int], _FIRST_ERROR]
    time: Annotated[list[float], _FIRST_ERROR]
    began: Annotated[list[float], _FIRST_ERROR]
    covariates: Covariates

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = {len(self.time), *(each.n_rows for each in self.covariates)}
        _require(lengths == {len(self.patient)}, "the visits' columns differ in length")
        pairs = pairwise(zip(self.patient, self.time, strict=True))
        _require(all(a <= b for a, b in pairs), "the visits are out of order")
        known = all(0 <= row < len(self.began) for row in self.patient)
        _require(known, "a visit is nobody's")
        _require(_distinct([each.name for each in self.covariates]), "two columns have one name")
        return self


class Data(Part):
    name: str
    time_unit: Name | None
    event_name: Name | None = None
    labels: list[Name] = Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)
    time: Annotated[list[Time], _FIRST_ERROR]
    event: Annotated[list[bool], _FIRST_ERROR]
    causes: list[Name] = Field(default=[], max_length=MAX_CAUSES, fail_fast=True)
    codes: Annotated[list[int], _FIRST_ERROR] | None = None
    entry: Annotated[list[Time], _FIRST_ERROR] | None = None
    by_age: bool = False
    doubts: Annotated[list[Doubt], Field(max_length=len(DOUBTS), fail_fast=True)] | None = None
    covariates: Covariates
    visits: Visits | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        outcomes = self.time, self.event, self.codes, self.entry
        lengths = {len(each) for each in outcomes if each is not None}
        lengths |= {each.n_rows for each in self.covariates}
        if self.visits:
            lengths.add(len(self.visits.began))
            types = {each.name: each.type for each in self.covariates}
            alike = all(types.get(x.name, x.type) == x.type for x in self.visits.covariates)
            _require(alike, "a covariate has another type at the visits")
        _require(lengths == {len(self.labels)}, "the columns differ in length")
        _require(bool(self.causes) == bool(self.codes), "the causes lack their names or codes")
        _require(_distinct(self.causes), "two causes have one name")
        if self.codes:
            named = min(self.codes) >= 0 and 1 < max(self.codes) <= len(self.causes)
            _require(named, "the codes are not those of the causes")
            _require([x > 0 for x in self.codes] == self.event, "the codes and events disagree")
        if self.entry:
            in_order = all(
                a <= with_tolerance(b) for a, b in zip(self.entry, self.time, strict=True)
            )
            _require(in_order, "an entry comes after its exit")
        _require(_distinct(self.labels), "two patients have one label")
        _require(_distinct([each.name for each in self.covariates]), "two columns have one name")
        _require(not any(each.is_empty for each in self.covariates), "a covariate has no values")
        return self


class Landmark(Part):
    """The study's own data are those at the landmark, and ``source`` has them as at the start."""

    time: Time
    changes: Annotated[list[str], _FIRST_ERROR]
    source: Data


class Settings(Part):
    n_pairs: int = Field(ge=FEWEST_PAIRS, le=MAX_PAIRS)
    subsample_size: int = Field(ge=1)
    min_samples_leaf: Annotated[int, Field(ge=1, le=MAX_ROWS)] | Literal["auto"]
    max_features: Annotated[int, Field(ge=1)] | Literal["half"]
    random_state: int = Field(ge=0, le=LARGEST_SEED)
    alpha: float = Field(ge=ALPHAS[0], le=ALPHAS[1])
    method: Literal["smoothed", "projected", "pooled", "guided"]
    n_draws: int = Field(ge=FEWEST_DRAWS, le=MAX_DRAWS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        allowed = self.method == GUIDED or self.min_samples_leaf != "auto"
        _require(allowed, "only the guided band has an automatic node size")
        return self


class Naming(Part):
    """``levels`` has each label by the value's text."""

    label: str = Field(max_length=LONGEST_LABEL)
    unit: str = Field(max_length=LONGEST_UNIT)
    levels: dict[str, Annotated[str, Field(min_length=1, max_length=LONGEST_LABEL)]]


class NewPatient(Part):
    label: Name
    values: Annotated[list[float | str | None], _FIRST_ERROR]
    copied_from: str | None
    not_entered: Annotated[list[int], _FIRST_ERROR] = []


class FormPatient(Part):
    """``in_data`` says that this is the row ``copied_from`` itself, with nothing changed."""

    label: str
    values: Annotated[list[float | str | None], _FIRST_ERROR]
    copied_from: str | None
    in_data: bool
    not_entered: Annotated[list[int], _FIRST_ERROR] | None = None


class InData(Part):
    source: Literal["data"]
    column: str
    reference: float | str
    randomised: bool
    modifiers: Annotated[list[str], _FIRST_ERROR]


class Published(Part):
    source: Literal["published"]
    name: str = Field(min_length=1, max_length=LONGEST_EVENT_NAME)
    hazard_ratio: float
    lower: float
    upper: float
    level: float
    untreated: bool
    cause: Annotated[int, Field(ge=1)] | None

    @property
    def ratio(self) -> HazardRatio:
        return HazardRatio(self.hazard_ratio, self.lower, self.upper, self.level)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _ = self.ratio  # which refuses figures that cannot be
        return self


class Consultation(Part):
    patient: FormPatient
    assumed: Annotated[list[str], _FIRST_ERROR]
    pinned: FormPatient | None
    time: Annotated[float, Field(gt=0)] | None
    display: str
    start: float | None
    cause: int | None
    filled: Annotated[list[str], _FIRST_ERROR] = []
    confirmed: Annotated[list[list[str]], _FIRST_ERROR] = []
    treatment: Annotated[InData | Published, Field(discriminator="source")] | None = None


class View(Part):
    scale: Literal["cumulative_hazard", "survival"]
    kaplan_meier: bool
    pointwise: bool


class Band(Part):
    times: list[Time] = Field(min_length=1, max_length=MAX_TIMES, fail_fast=True)
    estimate: Annotated[list[float], _FIRST_ERROR]
    lower: Annotated[list[float], _FIRST_ERROR]
    upper: Annotated[list[float], _FIRST_ERROR]
    pointwise_lower: Annotated[list[float], _FIRST_ERROR]
    pointwise_upper: Annotated[list[float], _FIRST_ERROR]
    critical_value: float
    supported_until: Time
    seed_shift: float = Field(ge=0, le=1e6)
    flags: list[str] = Field(default=[], max_length=len(CAUTIONS), fail_fast=True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        curves = self.estimate, self.lower, self.upper, self.pointwise_lower, self.pointwise_upper
        _require({*map(len, curves)} == {len(self.times)}, "the curves differ in length")
        _require(all(a < b for a, b in pairwise(self.times)), "the times are out of order")
        _require(set(self.flags) <= set(CAUTIONS), "a flag is not one that this survband knows")
        return self


class Results(Part):
    survband_version: str
    bands: Annotated[list[Band], _FIRST_ERROR]
    difference: Band | None


class Study(Part):
    data: Data
    landmark: Landmark | None = None
    roles: dict[str, str]
    settings: Settings
    new_patients: list[NewPatient] = Field(max_length=MAX_NEW, fail_fast=True)
    shown: list[str] = Field(max_length=MAX_SHOWN, fail_fast=True)
    compared: Annotated[list[str], Field(min_length=2, max_length=2, fail_fast=True)] | None
    horizons: list[Annotated[float, Field(gt=0)]] = Field(
        min_length=1, max_length=MAX_HORIZONS, fail_fast=True
    )
    view: View
    cause: Annotated[int, Field(ge=1)] | None = None
    start: float = Field(default=0.0, ge=0)
    consultation: Consultation | None = None
    names: dict[str, Naming] = {}
    from_list: list[str] = Field(default=[], max_length=MAX_NEW, fail_fast=True)
    unchosen: Annotated[list[str], _FIRST_ERROR] | None = None
    results: Results | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        covariates, in_data = self.data.covariates, {None, *self.data.labels}
        everyone = [*self.data.labels, *(each.label for each in self.new_patients)]
        _require(_distinct(everyone), "two patients have one label")
        listed = set(self.from_list) <= {each.label for each in self.new_patients}
        _require(listed and _distinct(self.from_list), "a patient of the list is missing or twice")
        patients: list[NewPatient | FormPatient] = [*self.new_patients]
        if self.consultation:
            patients += filter(None, [self.consultation.patient, self.consultation.pinned])
            names = {each.name for each in covariates}
            own = self.consultation
            marked = {*own.assumed, *own.filled, *(x for each in own.confirmed for x in each)}
            _require(marked <= names, "a value that is marked in the form has no covariate")
            _require(self.data.by_age or (own.start or 0) >= 0, "the form starts before time 0")
        for patient in patients:
            fitting = len(patient.values) == len(covariates) and all(
                each.allows(value) for each, value in zip(covariates, patient.values, strict=True)
            )
            _require(fitting, "a new patient's values do not fit the covariates")
            gaps = {place for place, value in enumerate(patient.values) if value is None}
            _require(gaps.issuperset(patient.not_entered or ()), "a value not entered is given")
            _require(patient.copied_from in in_data, "a copy's original is missing")
        blank = {each.label for each in self.new_patients if set(each.values) == {None}}
        known = _distinct(self.shown) and set(self.shown) <= set(everyone) - blank
        _require(known, "a patient shown is missing, blank or listed twice")
        if self.compared:
            _require(len({*self.compared} & {*self.shown}) == 2, "the two compared are not shown")
        paired = {len(self.shown) > 1, bool(self.compared)}
        if self.results:
            _require(
                0 < len(self.results.bands) == len(self.shown), "there is not one band a patient"
            )
            paired.add(bool(self.results.difference))
        _require(len(paired) == 1, "the comparison is incomplete")
        mtry = self.settings.max_features
        _require(mtry == "half" or mtry <= len(covariates), "mtry exceeds the covariates")
        if self.landmark:
            reached = set(self.data.labels) <= set(self.landmark.source.labels)
            entered = set(self.data.entry or [0]) == {self.landmark.time}
            _require(reached and entered, "the data are not those of the landmark")
        self._check_curves()
        return self

    def _check_curves(self) -> None:
        first = self.landmark.time if self.landmark else 0
        plain = not (self.data.causes or (self.data.entry and not first)) and self.start == first
        allowed = plain or self.settings.method == GUIDED
        _require(allowed, "only the guided band has competing events, entry or a later start")
        known = self.cause is None or self.cause in (self.data.codes or ())
        _require(known, "the cause is not among the data's")
        bands = [*self.results.bands, self.results.difference] if self.results else []
        earliest = min([*self.horizons, *(band.times[0] for band in bands if band)])
        _require(not self.start or earliest > self.start, "a time comes before the start")


def _distinct(items: Sequence[Hashable]) -> bool:
    return len(set(items)) == len(items)


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)
