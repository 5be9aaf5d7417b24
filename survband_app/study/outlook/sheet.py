"""One patient's answer at one time: what the page shows, and the PDF prints."""

from dataclasses import dataclass

from survband_app.study.event_words import EventWords, event_words
from survband_app.study.outlook.consultation import Consultation
from survband_app.study.outlook.outlooks import Outlook, Outlooks, WhatIf
from survband_app.study.time_words import time_names
from survband_core.cohort import Cohort
from survband_core.explanation import Reasons, whole_points
from survband_core.messages import counted
from survband_core.readouts import Readout, survival_at


@dataclass(frozen=True)
class Reason:
    """``points`` are those of risk, so above zero is worse."""

    title: str
    typical: str
    points: int


@dataclass(frozen=True, eq=False)
class Sheet:
    outlooks: Outlooks
    consultation: Consultation
    outlook: Outlook
    what_if: WhatIf | None = None

    @property
    def cohort(self) -> Cohort:
        return self.outlooks.cohort

    @property
    def event(self) -> EventWords:
        return event_words(self.cohort.event_name)

    @property
    def time(self) -> float:
        return self.consultation.time or self.outlooks.usual_time

    @property
    def time_names(self) -> dict[float, str]:
        return time_names(self.outlooks.times, self.cohort.time_unit)

    @property
    def when(self) -> str:
        return self.time_names[self.time]

    @property
    def answer(self) -> Readout:
        return survival_at(self.outlook.band, self.time)

    @property
    def typical_answer(self) -> Readout:
        return survival_at(self.outlooks.typical.band, self.time)

    def reasons(self, found: Reasons) -> list[Reason]:
        """The largest first. They add up to the gap between the two answers as they are shown."""
        parts = -found.parts[:, self.outlooks.times.index(self.time)]
        gap = round(100 * self.typical_answer.estimate) - round(100 * self.answer.estimate)
        own, typical = self.outlook.subject.values, self.outlooks.typical.subject.values
        named, rest = [], []
        for (place, *others), points in zip(found.groups, whole_points(parts, gap), strict=True):
            field = self.outlooks.field(place)
            if others:
                rest.append(Reason(counted(1 + len(others), "other value"), "", points))
            else:
                title = f"{field.name}: {field.text(own[place])}"
                named.append(Reason(title, field.text(typical[place]), points))
        return sorted(named, key=lambda reason: -abs(reason.points)) + rest
