"""What the user has said about the columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

NONE = ""
TYPES = ("numeric", "categorical")


@dataclass(frozen=True)
class Roles:
    """The choices that ``read_cohort`` documents. None leaves one to the reader's suggestion.

    For a column that need not be there, ``NONE`` says that it is not.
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
    entry: str | None = None
    competing_values: tuple[object, ...] | None = None
    competing_event: str | None = None
    competing_time: str | None = None
    composite: bool = False
    event_names: tuple[str, ...] = ()
    visit_time: str | None = None
    first_row: bool = False
    landmark: float | None = None
    changes: tuple[str, ...] | bool = ()

    @property
    def beginnings(self) -> list[str]:
        return [name for name in (self.start, self.entry) if name]

    @property
    def outcome_columns(self) -> list[str]:
        own = (self.time, self.start, self.censored_time, self.event)
        more = (self.entry, self.competing_time, self.competing_event)
        return list(dict.fromkeys(name for name in (*own, *more) if name))
