"""One patient's answer at one time: what the page shows, and the PDF prints."""

from dataclasses import dataclass
from functools import cached_property

from survband_app.study.outlook.consultation import Consultation
from survband_app.study.outlook.outlooks import Outlook, Outlooks, WhatIf
from survband_app.study.outlook.states import Share, State, shares_at, states_of
from survband_app.study.wording import as_age, time_names
from survband_core.cohort import Cohort
from survband_core.explanation import Reasons, whole_points
from survband_core.messages import counted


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

    @cached_property
    def states(self) -> list[State]:
        return states_of(self.cohort)

    @property
    def cause(self) -> int | None:
        """Among competing events, the one that the reasons and the what-if are about."""
        return self.outlooks.cause_of(self.consultation.cause)

    @property
    def state(self) -> State:
        """The one that a single curve shows: that cause's, or else being without the event."""
        return self.states[self.cause or 0]

    @property
    def time(self) -> float:
        return self.outlooks.time_of(self.consultation.time)

    @property
    def time_names(self) -> dict[float, str]:
        names = time_names(self.outlooks.times, self.cohort.time_unit)
        return {time: as_age(name, self.cohort.by_age) for time, name in names.items()}

    @cached_property
    def shares(self) -> list[Share]:
        return shares_at(self.outlook, self.states, self.time)

    @property
    def is_supported(self) -> bool:
        return self.shares[0].found.supported

    def share_of(self, outlook: Outlook, cause: int | None) -> Share:
        shares = shares_at(outlook, self.states, self.time)
        return next(share for share in shares if share.state.cause == cause)

    @property
    def risks(self) -> tuple[Share, Share]:
        """A typical patient's and this one's."""
        usual, own = (
            self.share_of(x, self.cause or 1) for x in (self.outlooks.typical, self.outlook)
        )
        return usual, own

    def reasons(self, found: Reasons) -> list[Reason]:
        """The largest first. They add up to the gap between the two risks as they are shown."""
        parts = -found.parts[:, self.outlooks.times.index(self.time)]
        gap = self.risks[1].count - self.risks[0].count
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
