"""One patient's answer at one time: what the page shows, and the PDF prints."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from survband_app.study.outlook.consultation import Consultation
from survband_app.study.outlook.evidence import Findings
from survband_app.study.outlook.form import Form
from survband_app.study.outlook.outlooks import Arm, Outlook, Outlooks, WhatIf
from survband_app.study.outlook.states import Share, State, shares_at, states_of
from survband_app.study.outlook.treatment import InData
from survband_app.study.subjects import Subject
from survband_app.study.wording import as_age, time_names
from survband_core.cohort import Cohort
from survband_core.explanation import Clash, Reasons, whole_points
from survband_core.messages import counted
from survband_core.threads import Progress

_MOST_IN_A_REASON = 6

# Does a piece of work, given what to call it and all that its result depends on.
Run = Callable[[str, Hashable, Callable[..., Any]], Any]


@dataclass(frozen=True)
class Reason:
    """``points`` are in the share of the sheet's state, as those of a what-if are."""

    title: str
    points: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """With a treatment, ``outlook`` and a what-if are for its reference arm. A what-if that cannot
    be given has a ``lack`` instead."""

    outlooks: Outlooks
    consultation: Consultation
    outlook: Outlook
    what_if: WhatIf | None = None
    lack: str = ""
    arms: tuple[Arm, ...] = ()
    findings: Findings | str | None = None  # for a treatment in the data

    @property
    def cohort(self) -> Cohort:
        return self.outlooks.cohort

    @property
    def form(self) -> Form:
        return self.outlooks.form

    @cached_property
    def clashes(self) -> list[Clash]:
        return self.form.ties.clashes(self.consultation.entered.values)

    @property
    def is_causal(self) -> bool:
        """Whether a difference between the arms can be put down to the treatment."""
        treatment = self.consultation.treatment
        return not isinstance(treatment, InData) or treatment.randomised

    @cached_property
    def stops(self) -> list[Clash]:
        return self.consultation.stops(self.cohort, self.clashes)

    @cached_property
    def is_stopped(self) -> bool:
        """If so, nothing of ``outlook`` may be shown."""
        return bool(self.stops) or self.consultation.is_age_beyond(self.cohort)

    def filled_from(self, place: int) -> str:
        """Such as "from Stage", for a value that follows from others."""
        _, sources = self._settled.get(place, (None, ()))
        return f"from {' and '.join(self.form.field(x).name for x in sources) or 'the others'}"

    @cached_property
    def _settled(self) -> dict[int, tuple[Any, tuple[int, ...]]]:
        return self.form.ties.settled(self.consultation.entered.values)

    @cached_property
    def states(self) -> list[State]:
        return states_of(self.cohort)

    @cached_property
    def cause(self) -> int | None:
        """Among competing events, the one that the reasons and the what-if are about."""
        return self.consultation.cause_in(self.outlooks.plan)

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
        return not self.is_stopped and self.shares[0].found.supported

    def share_of(self, outlook: Outlook, time: float | None = None) -> Share:
        """That of the sheet's state."""
        shares = shares_at(outlook, self.states, time or self.time)
        return next(share for share in shares if share.state == self.state)

    def reasons(self, found: Reasons) -> list[Reason]:
        """The largest first. They add up to the gap from the cohort's answer, as both are shown."""
        parts = found.parts[:, self.outlooks.times.index(self.time)] * (-1 if self.cause else 1)
        gap = self.share_of(self.outlook).count - self.share_of(self.outlooks.everyone).count
        reasons = []
        for group, points in zip(found.groups, whole_points(parts, gap), strict=True):
            named = [
                self.form.field(x).named(self.outlook.subject) for x in group[:_MOST_IN_A_REASON]
            ]
            more = [f"{len(group) - len(named):,} more"] * (len(group) > len(named))
            # Or it would be taken for the treatment's own effect, which is between the arms.
            mix = " (against the cohort's mix of arms)" * bool({*group} & {*self.form.hidden})
            reasons.append(Reason(", ".join(named + more) + mix, points))
        rest = []
        if found.has_rest:
            rest = [replace(reasons.pop(), title=counted(len(found.groups[-1]), "other value"))]
        return sorted(reasons, key=lambda reason: -abs(reason.points)) + rest


def make_sheet(
    outlooks: Outlooks, consultation: Consultation, run: Run = lambda label, key, work: work()
) -> Sheet:
    consultation = consultation.in_effect(outlooks.cohort)
    treatment, cause = consultation.treatment, consultation.cause_in(outlooks.plan)

    def answer(label: str, subject: Subject) -> Outlook:
        if isinstance(treatment, InData):
            subject = subject.with_value(outlooks.form.hidden[0], treatment.reference)
        return run(label, (outlooks, subject), partial(outlooks.outlook, subject))

    outlook = answer("Working out the answer", consultation.patient)
    sheet, pinned = Sheet(outlooks, consultation, outlook), consultation.pinned
    if sheet.is_stopped:
        return sheet
    if treatment and consultation.has_arms:
        work = partial(outlooks.arms, outlook, treatment, cause)
        sheet = replace(sheet, arms=run("Comparing the arms", (outlook, treatment, cause), work))
    if isinstance(treatment, InData):
        asked = treatment, sheet.time, cause
        found = run("Weighing the evidence", (outlooks, *asked), partial(outlooks.findings, *asked))
        sheet = replace(sheet, findings=found)
    if pinned is None or pinned.given == consultation.patient.given:
        return sheet
    before = answer("Working out the pinned answer", pinned)

    def compare(progress: Progress | None = None) -> dict[str, Any]:
        if lack := outlooks.overlap.lack_between(outlook.subject, before.subject, sheet.form.order):
            return {"lack": lack}
        return {"what_if": outlooks.what_if(outlook.subject, before, cause, progress)}

    return replace(sheet, **run("Comparing the two", (outlooks, outlook, before, cause), compare))
