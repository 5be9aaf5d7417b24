"""What has been entered about one patient, and how their answer is to be shown."""

from dataclasses import dataclass, replace
from typing import Self

from survband_app.study.horizons import offered_times
from survband_app.study.subjects import Subject, Value
from survband_core.cohort import Cohort
from survband_core.explanation import typical_values

DISPLAYS = ("Curve", "100 patients", "Table")


@dataclass(frozen=True)
class Consultation:
    """``assumed`` are the covariates that nobody has entered, which hold the typical value.

    ``time``, ``start`` and ``cause`` are None until one is chosen.
    """

    patient: Subject
    assumed: frozenset[int] = frozenset()
    pinned: Subject | None = None
    time: float | None = None
    display: str = DISPLAYS[0]
    start: float | None = None
    cause: int | None = None

    @classmethod
    def typical(cls, cohort: Cohort) -> Self:
        values = tuple(typical_values(cohort.X))
        return cls(Subject("", values), frozenset(range(len(values))))

    @property
    def is_typical(self) -> bool:
        return len(self.assumed) == len(self.patient.values)

    @property
    def held_out(self) -> frozenset[int]:
        """Someone taken from the data stays out of training, however their values are changed."""
        return frozenset(x.row for x in (self.patient, self.pinned) if x and x.row is not None)

    def times(self, cohort: Cohort, start: float) -> tuple[float, ...]:
        """The round ones after the start, and any other that was chosen."""
        offered = offered_times(cohort, start)
        return tuple(sorted({*offered, *([self.time] if self.time and self.time > start else [])}))

    def with_value(self, place: int, value: Value) -> Self:
        patient = self.patient.with_value(place, value)
        if patient != self.patient:
            patient = replace(patient, is_new=True)
        return replace(self, patient=patient, assumed=self.assumed - {place})

    def without_assumptions(self) -> Self:
        values = tuple(None if j in self.assumed else x for j, x in enumerate(self.patient.values))
        return replace(self, patient=replace(self.patient, values=values), assumed=frozenset())

    def with_everyone_in_training(self) -> Self:
        """The same values, as those of new patients."""
        pinned = self.pinned and Subject("", self.pinned.values)
        return replace(self, patient=Subject("", self.patient.values), pinned=pinned)

    def starting_from(self, other: "Consultation") -> Self:
        return replace(self, patient=other.patient, assumed=other.assumed)
