"""What the user has said about the columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

NONE = ""
TYPES = ("numeric", "categorical")


@dataclass(frozen=True)
class Roles:
    """The choices that ``read_cohort`` documents. None leaves one to the reader's suggestion.

    For ``start``, ``censored_time`` and ``label``, ``NONE`` says that there is no such column.
    An ``event`` that is a column of dates, or is the ``time`` column itself, means that whoever
    has an entry there had the event.
    """

    time: str | None = None
    start: str | None = None
    censored_time: str | None = None
    closing_date: str | None = None
    time_unit: str | None = None
    event: str | None = None
    event_values: tuple[object, ...] | None = None
    label: str | None = None
    keep: Mapping[str, object] = field(default_factory=dict)
    skip_invalid: bool = False
    covariates: tuple[str, ...] | None = None
    types: Mapping[str, str] = field(default_factory=dict)

    @property
    def outcome_columns(self) -> list[str]:
        named = (self.time, self.start, self.censored_time, self.event)
        return list(dict.fromkeys(name for name in named if name))
