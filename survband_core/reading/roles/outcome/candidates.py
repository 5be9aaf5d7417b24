"""How much one column looks like a follow-up time or a status, before it is paired."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from survband_core.reading.roles import events
from survband_core.reading.roles.outcome.units import states_units
from survband_core.reading.roles.serials import is_serial
from survband_core.reading.table import Column, Table, names

# The weight of a name. Only differences matter, and `weighing` says how large one must be.
DECLARED = 40.0  # part of a survival object
PLAIN = 16.0  # says nothing else: "os_months", "status"
QUALIFIED = 10.0  # says more, or is a lone letter: "months to first relapse", "t"
WEAK = 2.5  # has other meanings too: "length", "observed"
ENOUGH = 1.5  # the least that can be taken unasked: "status_tb"
HINT = 1.0  # "years smoked"
# A file's label for a column counts for less than its name.
_BY_LABEL = 0.6
NAMED = QUALIFIED * _BY_LABEL

ENDPOINTS = names.SURVIVAL | names.DEATH | names.OTHER_ENDPOINT
LAST_SEEN = names.FOLLOW | names.CENSOR | names.ALIVE
_TIMED = names.TIME | names.UNIT
OF_A_TIME = _TIMED.union(LAST_SEEN, ENDPOINTS, names.STATUS, names.END, names.WHOLE["count"])
_OF_A_STATUS = names.STATUS.union(LAST_SEEN, ENDPOINTS)
_OF_A_PAIR = _TIMED.union(names.STATUS, names.CENSOR, names.DATE, names.FILLER, "tsedci")
_AFFIX = re.compile("^(?:time|status|event)|(?:time|days|months|years|status|stat|event|cens)$")
_MOST_STATUSES = 8
_MOST_CANDIDATES = 60


@dataclass(frozen=True, eq=False)
class Candidate:
    """``named`` is the weight of ``title``, the column's name or label. ``shape`` is 0 if the
    values are such as the role calls for, and negative as far as they are not."""

    column: Column
    title: str
    named: float
    shape: float


@lru_cache(maxsize=2**10)
def stem(name: str) -> str:
    """What "rel", "rel.s", "time_to_rel" and "relstat" have in common."""
    return _AFFIX.sub("", "".join(part for part in names.tokens(name) if part not in _OF_A_PAIR))


def partners(columns: list[Column], name: str) -> list[Column]:
    """Those that are named as the time of this status, or as the status of this time."""
    own = stem(name)
    return [c for c in columns if own and c.name != name and stem(c.name) == own]


def _titled(column: Column, role: str, weight: Callable[[Column, str], float]) -> tuple[str, float]:
    if column.declared == role:
        return column.name, DECLARED
    by_name = weight(column, column.name)
    by_label = _BY_LABEL * weight(column, column.description) if column.description else 0
    if by_name >= NAMED or by_label <= by_name:
        return column.name, by_name
    return column.description, by_label


def _time_name(column: Column, title: str) -> float:
    found = names.words(title)
    timed = found & _TIMED
    if found & (names.BEFORE | names.DATE | names.UNIT_WORD | names.AGE):
        return 0
    if not timed and (column.distinct <= _MOST_STATUSES or found & names.STATUS):
        return 0
    if found & {"day", "week", "month", "year"} and (len(found) == 1 or "of" in found):
        return HINT  # "month of death" may be one of the calendar
    if names.made_of(title, OF_A_TIME) and (
        timed or found & (names.SURVIVAL | names.OTHER_ENDPOINT | {"follow", "followup"})
    ):
        if len(title) == 1 and title.isascii():
            # With few values, it is a tumour's stage.
            stage = column.kind == "text" or column.distinct <= min(
                _MOST_STATUSES, len(column.cells) / 5
            )
            return 0 if stage else QUALIFIED
        if column.kind == "text":
            # Text is no use, but naming the column tells the user what to correct.
            return 0 if states_units(column) else 2 * WEAK
        if names.made_of(title, {"length", "len"} | names.WHOLE["count"]):
            return WEAK
        return PLAIN
    if column.kind == "text":
        return 0
    if timed and found & (ENDPOINTS | names.FOLLOW) and column.distinct > 2:
        return QUALIFIED
    return HINT if column.unit or names.mentions_time(title) else 0


def _status_name(column: Column, title: str) -> float:
    found = names.words(title)
    if found & (names.BEFORE | names.UNIT):
        return 0
    plain = names.made_of(title, _OF_A_STATUS) and found - names.FOLLOW - names.FILLER
    if plain and column.distinct <= _MOST_STATUSES:
        return PLAIN
    if events.speaks_of_survival(column):
        return QUALIFIED
    if column.distinct == 2 and found & (names.DEATH | names.CENSOR) and "cause" not in found:
        return QUALIFIED
    if column.distinct == 2 and found in ({"e"}, {"observed"}):
        return WEAK
    if found & (names.STATUS | names.OTHER_ENDPOINT) and not found & names.WHOLE["trait"]:
        return ENOUGH if found & names.STATUS and _is_flag(column) else HINT
    return 0


def _is_flag(column: Column) -> bool:
    return {level.lower() for level in column.levels.categories} in ({"0", "1"}, {"false", "true"})


def as_time(column: Column) -> Candidate:
    title, named = _titled(column, "time", _time_name)
    numbers = np.sort(column.numbers[~np.isnan(column.numbers)])
    if column.kind != "number" or not len(numbers):
        return Candidate(column, title, named, 0)
    if numbers[0] > 1800 and names.words(title) & names.UNITS["years"]:
        named = 0
    if named >= NAMED:
        return Candidate(column, title, named, 0)
    # Durations reach down towards 0, as ages, heights and calendar years do not.
    low, middle = numbers[len(numbers) // 20], numbers[len(numbers) // 2]
    shape = 2 * min(abs(low / middle), 1) if middle else 1.0
    named *= shape < 1.5
    shape += 0.5 * (column.distinct <= _MOST_STATUSES and not named)
    return Candidate(column, title, named, -shape - (~column.present).mean() - is_serial(column))


def as_status(column: Column) -> Candidate:
    title, named = _titled(column, "event", _status_name)
    if named >= NAMED or _is_flag(column):
        return Candidate(
            column, title, named, -bool(names.words(title) & names.WHOLE["no"].union("0"))
        )
    answers = {level.lower() for level in column.levels.categories}
    coded = column.kind == "number" or answers <= names.WHOLE["yes"] | names.WHOLE["no"]
    return Candidate(column, title, named, -0.2 * column.distinct - (not coded))


def times_in(table: Table) -> list[Candidate]:
    """Those named as times, and numbers that are never negative and identify nobody."""

    def could_be(column: Column) -> bool:
        return (
            column.kind == "number"
            and column.distinct > min(4, len(table) / 2)
            and (column.numbers < 0).mean() < 0.05
            and names.subject_rank(column.name) is None
            and not (is_serial(column) and np.nanmax(np.diff(np.sort(column.numbers))) == 1)
        )

    columns = [
        column
        for column in table.columns.values()
        if column.kind != "date" and column.distinct
        if column.declared not in ("category", "entry", "event")
    ]
    named = [c for c in columns if _titled(c, "time", _time_name)[1] >= WEAK]
    # In a table of thousands of genes, the outcome stands at one end.
    ends = dict.fromkeys([*columns[: 2 * _MOST_CANDIDATES], *columns[-2 * _MOST_CANDIDATES :]])
    return _likeliest([as_time(c) for c in dict.fromkeys([*named, *filter(could_be, ends)])])


def statuses_in(table: Table) -> list[Candidate]:
    found = [
        as_status(column)
        for column in table.columns.values()
        if column.kind != "date" and 0 < column.distinct <= events.MOST_CODES
    ]
    return _likeliest([c for c in found if c.named >= NAMED or 2 <= c.column.distinct <= 4])


def _likeliest(found: list[Candidate]) -> list[Candidate]:
    """One of a numbered series, such as a yearly count, is less likely than one that is alone."""
    series = [re.sub(r"\d+", "#", each.column.name) for each in found]
    sizes = Counter(series)
    found = [
        Candidate(c.column, c.title, c.named, c.shape - (c.named < ENOUGH and sizes[own] > 4))
        for c, own in zip(found, series, strict=True)
    ]
    return sorted(found, key=lambda each: -each.named - each.shape)[:_MOST_CANDIDATES]


def only_for_events(column: Column) -> bool:
    """Whether it is the likes of a date of death, which the others lack."""
    found = names.words(column.name)
    ending = found & (names.DEATH | names.OTHER_ENDPOINT - {"free"} | {"event"})
    return bool(ending) and not found & LAST_SEEN and not column.present.all()


def completes(time: Column, other: Column, is_event: bool = False) -> bool:
    """Whether the other column gives follow-up where a time of the event is lacking."""
    return bool(
        (is_event or only_for_events(time))
        and other.kind == time.kind
        and names.words(other.name) & LAST_SEEN
        and (time.kind == "date" or names.words(other.name) & _TIMED)
        and other.present[~time.present].mean() > 0.5
    )
