"""How one cohort's events and times are spoken of. It is all plain text."""

import re
from dataclasses import dataclass, replace
from typing import Self

from survband_app.study.wording.events import EventWords, event_words
from survband_app.study.wording.phrases import joined
from survband_app.study.wording.times import about_time, as_age, at_time, time_title
from survband_core.cohort import Cohort

ANY_EVENT = "any event"
_MOST_NAMED = 3
_FATAL = re.compile(r"(death|dead|died)\b.*|.*\b(death|mortality)", re.I)


@dataclass(frozen=True)
class Terms:
    """Throughout, a ``cause`` is an event's code, and None means any event."""

    unit: str | None = None
    event_name: str | None = None
    causes: tuple[str, ...] = ()
    by_age: bool = False

    @classmethod
    def of(cls, cohort: Cohort) -> Self:
        codes = cohort.y["event"]
        unnamed = range(len(cohort.causes) + 1, int(codes.max()) + 1)
        causes = () if codes.dtype == bool else (*cohort.causes, *(f"cause {k}" for k in unnamed))
        return cls(cohort.time_unit, cohort.event_name, causes, cohort.by_age)

    def name(self, cause: int | None = None) -> str | None:
        """Of what a curve counts: "progression", "death before progression", or for any event
        "progression or death"."""
        if not self.causes:
            return self.event_name
        if cause is None:
            return _either(self.causes)
        own, others = self.causes[cause - 1], (*self.causes[: cause - 1], *self.causes[cause:])
        if event_words(own).name != "death" or not others:
            return own
        return f"death before {_either(others).replace(ANY_EVENT, 'any other event')}"

    def event(self, cause: int | None = None) -> EventWords:
        words = event_words(self.name(cause))
        if words.name.startswith("death before "):
            return replace(words, have_had=words.name.replace("death", "have died", 1))
        return words

    def happened(self, code: int) -> str:
        """How one patient's follow-up ended."""
        if not code:
            return "censored"
        return event_words(self.causes[code - 1] if self.causes else self.event_name).happened

    def at(self, time: float) -> str:
        """A time that someone chose: "5 years", or "age 70"."""
        text = at_time(time, self.unit)
        return self.about(time) if self.by_age and "year" not in text else as_age(text, self.by_age)

    def about(self, time: float) -> str:
        """A time from the data."""
        return as_age(about_time(time, self.unit), self.by_age)

    def after(self, time: float) -> str:
        return f"{'at' if self.by_age else 'after'} {self.at(time)}"

    def at_start(self, start: float) -> str:
        """Such as "alive at age 70"."""
        return f"{self.event().last_seen} at {self.at(start)}"

    def for_those(self, start: float) -> str:
        """Whom a curve is for; nothing if it starts at the beginning."""
        return f"for those {self.at_start(start)}" if start else ""

    def axis_title(self, start: float, unit: str | None) -> str:
        """A chart may be passed on without its caption, so its axis says where the curve starts."""
        return ", ".join(filter(None, [time_title(unit, self.by_age), self.for_those(start)]))


def _either(names: tuple[str, ...]) -> str:
    """All kinds of death count as one."""
    living = [name for name in names if not _FATAL.fullmatch(name)]
    kinds = living + ["death"] * (len(living) < len(names))
    if len(kinds) > _MOST_NAMED:
        return ANY_EVENT
    return joined(kinds, "or")
