"""What has been entered about one patient, and how their answer is to be shown."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from survband_app.study.analysis import ForestPlan
from survband_app.study.horizons import cohort_start, offered_times
from survband_app.study.outlook.treatment import InData, Published, Treatment, usual_treatment
from survband_app.study.subjects import Subject, Value, from_row
from survband_core.cohort import Cohort
from survband_core.explanation import Clash, Ties

DISPLAYS = ("Curve", "100 patients", "Table")


@dataclass(frozen=True)
class Consultation:
    """Of the patient's values, those ``filled`` follow from the others, and those ``assumed`` were
    taken as typical by the version that saved the study. ``confirmed`` are sets of covariates whose
    values hardly go together, and which the user has said are right.

    ``time``, ``start`` and ``cause`` are None until one is chosen.
    """

    patient: Subject
    assumed: frozenset[int] = frozenset()
    pinned: Subject | None = None
    time: float | None = None
    display: str = DISPLAYS[0]
    start: float | None = None
    cause: int | None = None
    filled: frozenset[int] = frozenset()
    confirmed: frozenset[frozenset[int]] = frozenset()
    treatment: Treatment | None = None

    @classmethod
    def empty(cls, cohort: Cohort) -> Self:
        return cls(Subject.blank(cohort), treatment=usual_treatment(cohort))

    @property
    def is_empty(self) -> bool:
        return self.patient.is_unasked

    @property
    def entered(self) -> Subject:
        """The patient, without what was filled in."""
        return self.patient.without(self.filled)

    @property
    def held_out(self) -> frozenset[int]:
        """Someone taken from the data stays out of training, however their values are changed."""
        return frozenset(x.row for x in (self.patient, self.pinned) if x and x.row is not None)

    def in_effect(self, cohort: Cohort) -> Self:
        """Every arm of a treatment is shown, so the one that a patient has is set aside."""
        if not isinstance(self.treatment, InData):
            return self
        place = {int(cohort.X.columns.get_loc(self.treatment.column))}
        return replace(
            self,
            patient=self.patient.without(place),
            pinned=self.pinned and self.pinned.without(place),
            assumed=self.assumed - place,
            filled=self.filled - place,
        )

    def plan_from(self, plan: ForestPlan) -> ForestPlan:
        """The guided forest's, for the treatment if it is in the data."""
        own = self.treatment
        return plan.with_treatment(own.column, own.modifiers) if isinstance(own, InData) else plan

    @property
    def has_arms(self) -> bool:
        """A published ratio would count twice, unless the data's patients were untreated."""
        own = self.treatment
        return own.untreated if isinstance(own, Published) else own is not None

    def cause_in(self, plan: ForestPlan) -> int | None:
        """None unless events compete."""
        if not plan.cohort.causes:
            return None
        return self.cause if self.cause in plan.outcomes.causes else plan.outcomes.causes[0]

    def is_age_beyond(self, cohort: Cohort) -> bool:
        """Whether times are ages, and nobody was followed from the one that was entered."""
        if not cohort.by_age or self.start is None:
            return False
        youngest, oldest = ages_followed(cohort)
        return not youngest <= self.start < oldest

    def stops(self, cohort: Cohort, clashes: Iterable[Clash]) -> list[Clash]:
        """Those that rule out an answer. Values that the user has confirmed do not, nor those of
        the very patient in the data whom the form started from."""
        values, row = self.patient.values, self.patient.row
        real = () if row is None else from_row(cohort, row).values
        return [
            clash
            for clash in clashes
            if clash.stops
            and frozenset(clash.places) not in self.confirmed
            and not (real and all(values[x] == real[x] for x in clash.places))
        ]

    def start_in(self, cohort: Cohort) -> float:
        is_usual = self.start is None or self.is_age_beyond(cohort)
        return cohort_start(cohort) if is_usual else self.start or 0.0

    def times(self, cohort: Cohort, start: float) -> tuple[float, ...]:
        """The round ones after the start, and any other that was chosen."""
        offered = offered_times(cohort, start)
        return tuple(sorted({*offered, *([self.time] if self.time and self.time > start else [])}))

    def with_value(self, place: int, value: Value, ties: Ties, is_gap: bool = False) -> Self:
        """None takes the value back, unless it `is_gap`: not recorded, as for some in the data."""
        changed = replace(self, assumed=self.assumed - {place})
        patient = self.entered.with_value(place, value, is_gap)
        if patient == self.entered:
            return changed
        confirmed = frozenset(places for places in self.confirmed if place not in places)
        return replace(changed, confirmed=confirmed)._for(replace(patient, is_new=True), ties)

    def filled_in(self, ties: Ties) -> Self:
        return self._for(self.entered, ties)

    def without_assumptions(self, ties: Ties) -> Self:
        """A pinned patient had the same ones, or a what-if would now compare them."""
        pinned, own = self.pinned, self.patient.values
        if pinned and pinned.is_new:
            pinned = pinned.without({x for x in self.assumed if pinned.values[x] == own[x]})
        cleared = replace(self, assumed=frozenset(), pinned=pinned)
        return cleared._for(self.entered.without(self.assumed), ties)

    def confirming(self, clashes: list[Clash]) -> Self:
        return replace(self, confirmed=self.confirmed | {frozenset(x.places) for x in clashes})

    def with_everyone_in_training(self) -> Self:
        """The same values, as those of new patients."""
        pinned = self.pinned and self.pinned.as_stranger()
        return replace(self, patient=self.patient.as_stranger(), pinned=pinned)

    def starting_from(self, other: "Consultation") -> Self:
        marks = {name: getattr(other, name) for name in ("assumed", "filled", "confirmed")}
        return replace(self, patient=other.patient, **marks)

    def _for(self, entered: Subject, ties: Ties) -> Self:
        patient, settled = entered, ties.settled(entered.values)
        for place in (filled := frozenset(settled) & entered.unasked):
            patient = patient.with_value(place, settled[place][0])
        return replace(self, patient=patient, filled=filled)


def ages_followed(cohort: Cohort) -> tuple[float, float]:
    """From the first entry to the last event."""
    first = 0.0 if cohort.entry is None else float(cohort.entry.min())
    return first, float(cohort.y["time"][cohort.y["event"] > 0].max(initial=0))
