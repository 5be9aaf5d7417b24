"""Weigh every pair of a time and a status. This is the one place where either is chosen.

A pair weighs what its names do, more if they agree, and less if the values belie them. The heaviest
is taken unasked only if its name is enough and it has no rival. Values can unseat a name or raise a
rival, but they never win alone: the user is asked instead.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

import numpy as np

from survband_core.reading.roles import events
from survband_core.reading.roles.chance import correlation
from survband_core.reading.roles.outcome import candidates
from survband_core.reading.roles.outcome.candidates import ENOUGH, NAMED, Candidate
from survband_core.reading.roles.outcome.evidence import EXACT, Timing
from survband_core.reading.roles.sampling import flags_gaps
from survband_core.reading.table import Column, Table, names

# A rival comes within this of the heaviest.
_MARGIN = 2.0
# What is left of a name that the values belie: a plain one is still enough, but easily rivalled.
_BELIED = 0.14
# And of names for two different endpoints, which is never enough.
_AT_ODDS = 0.09
_SIDE_BY_SIDE = 0.3


@dataclass(frozen=True)
class Choice:
    """The candidates for one role, likeliest first.

    ``leading`` are those with a claim to it, and ``taken`` is the one that needs no question.
    ``partners`` has the other half of each pair that is named as one.
    """

    ranked: list[Column]
    leading: list[Column]
    taken: str | None
    is_named: bool
    partners: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Pair:
    """``time`` and ``status`` are the names' weights, as the pairing and the values leave them."""

    columns: tuple[Column | None, Column | None]
    time: float
    status: float
    rest: float
    by_names: float
    tied: bool
    fit: float = 0

    @property
    def weight(self) -> float:
        return self.time + self.status + self.rest

    @property
    def likelihood(self) -> float:
        """Between good names the order is the file's: the values of either would fit."""
        return self.weight + (0 if self.tied or min(self.time, self.status) >= NAMED else self.fit)


def choose_time(table: Table, event: str | None, besides: Collection[str | None] = ()) -> Choice:
    """The durations that go with this status, or with any."""
    times = [c for c in candidates.times_in(table) if c.column.name not in (event, *besides)]
    statuses = [candidates.as_status(table[event])] if event else candidates.statuses_in(table)
    if event:
        statuses = [replace(statuses[0], named=max(statuses[0].named, NAMED))]
    return _choice(_pairs(table, times, statuses or [None]), 0, _one_time)


def choose_status(table: Table, time: str | None) -> Choice:
    """The statuses that go with this time or, without one, that stand out alone."""
    statuses = [c for c in candidates.statuses_in(table) if c.column.name != time]
    times = [candidates.as_time(table[time]) if time else None]
    return _choice(_pairs(table, times, statuses), 1, _one_status)


def _pairs(
    table: Table, times: Collection[Candidate | None], statuses: Collection[Candidate | None]
) -> list[_Pair]:
    others = [each.column for each in candidates.times_in(table)]
    flags = [each.column for each in candidates.statuses_in(table)]
    sampled = {status for status in statuses if status and _may_mark_a_sample(table, status)}
    timings, pairs = {}, []
    for time in times:
        timing = timings[time and time.column] = time and Timing(time.column, others, flags)
        for status in statuses:
            if time and status and time.column is status.column:
                continue
            pair = _by_names(time, status)
            if pair.time and timing and timing.is_wrong(status.column if status else None):
                pair = replace(pair, time=pair.time * _BELIED)
            belied = pair.status and status and timing and timing.belies(status.column)
            if belied or status in sampled:
                pair = replace(pair, status=pair.status * _BELIED)
            pairs.append(pair)

    place = {column: position for position, column in enumerate(table.columns.values())}
    within_reach = max((pair.weight for pair in pairs), default=0) - _MARGIN - EXACT
    for index, pair in enumerate(pairs):
        first, second = pair.columns
        if first and second and pair.weight > within_reach and (timing := timings[first]):
            near = abs(place[first] - place[second]) == 1
            pairs[index] = replace(pair, fit=timing.fit(second) + near * _SIDE_BY_SIDE)
    return sorted(pairs, key=lambda p: (-p.likelihood, [place[c] for c in p.columns if c]))


def _may_mark_a_sample(table: Table, status: Candidate) -> bool:
    """Whether a name that speaks of no endpoint may only say whose sample was assayed."""
    if not 0 < status.named < candidates.DECLARED or names.endpoint(status.title):
        return False
    return status.column.kind == "number" and any(
        column.kind == "number" and column.distinct > 5
        for column in flags_gaps(table, status.column)
        if not names.words(column.name) & candidates.OF_A_TIME
    )


def _by_names(time: Candidate | None, status: Candidate | None) -> _Pair:
    both = time, status
    first, second = (each.named if each else 0.0 for each in both)
    ends = [names.endpoint(each.title) if each else frozenset() for each in both]
    agree = bool(ends[0] & ends[1])
    tied = bool(time and status and candidates.partners([status.column], time.column.name))
    if time and tied:
        # "rel.s" goes with "rel", whatever that means, and so each vouches for the other.
        if first < NAMED and time.shape > -1 and (first or second >= ENOUGH):
            first = candidates.QUALIFIED if second >= NAMED else max(first, ENOUGH)
        second = max(second, candidates.QUALIFIED if time.named >= NAMED else candidates.PLAIN)
    elif all(ends) and not agree:
        first, second = first * _AT_ODDS, second * _AT_ODDS
    elif time and status and (first == candidates.DECLARED) != (second == candidates.DECLARED):
        first, second = min(first, NAMED), min(second, NAMED)
    # Overall survival comes before any other endpoint.
    other = bool((ends[0] | ends[1]) - {"death"})
    shape = sum(each.shape for each in both if each)
    rest = _MARGIN * ((agree or tied) - 2 * other) + (0 if tied and shape > -1 else shape)
    columns = time.column if time else None, status.column if status else None
    return _Pair(columns, first, second, rest, first + second + rest, tied)


def _choice(
    pairs: list[_Pair], role: int, one: Callable[[list[Column], list[Column]], Column | None]
) -> Choice:
    """``one`` says which of several rivals to take if they are the same thing, given all named."""

    def name(pair: _Pair) -> float:
        return (pair.time, pair.status)[role]

    best: dict[Column, _Pair] = {}
    for pair in pairs:
        if column := pair.columns[role]:
            best.setdefault(column, pair)
    if not best:
        return Choice([], [], None, False)
    top = next(iter(best.values()))

    def is_rival(pair: _Pair) -> bool:
        lead = top.likelihood - pair.likelihood
        if name(top) >= ENOUGH:
            lead = min(lead, top.weight - pair.weight, top.by_names - pair.by_names)
        return lead < _MARGIN or pair.by_names > top.by_names

    leading = [column for column, pair in best.items() if is_rival(pair)]
    named = [column for column, pair in best.items() if name(pair) >= NAMED]
    taken = one(leading, named) if name(top) >= ENOUGH else None
    claims = top.tied or top.fit >= EXACT or any(name(best[c]) > candidates.HINT for c in leading)
    partners = {
        column.name: other.name
        for column, pair in best.items()
        if pair.tied and (other := pair.columns[1 - role])
    }
    return Choice(
        list(best),
        leading if claims else [],
        taken.name if taken else None,
        name(top) >= NAMED,
        partners,
    )


def _one_time(rivals: list[Column], named: list[Column]) -> Column | None:
    if len(rivals) == 2:
        # Days to death and days to last follow-up make one time between them.
        for time, other in (rivals, rivals[::-1]):
            if candidates.completes(time, other):
                return time
    if all(_proportional(rivals[0], other) for other in rivals[1:]):
        return max(rivals, key=lambda column: (column.present.sum(), column.distinct))
    return None


def _proportional(first: Column, second: Column) -> bool:
    both = ~np.isnan(first.numbers + second.numbers)
    differ = names.unit_in(first.name) != names.unit_in(second.name)
    return differ and correlation(first.numbers[both], second.numbers[both]) > 0.999


def _one_status(rivals: list[Column], named: list[Column]) -> Column | None:
    """Of one status held twice, the copy that needs no question, unless two point opposite ways."""
    if not all(_same_groups(rivals[0], other) for other in rivals[1:]):
        return None
    copies = [c for c in dict.fromkeys([*rivals, *named]) if _same_groups(rivals[0], c)]
    plain = {c: c.levels.isin(values) for c in copies if (values := events.suggest_values(c))}
    if len({had.tobytes() for column, had in plain.items() if column in rivals}) > 1:
        return None
    # Dummy columns, one for each value, are each other's opposites.
    if not plain and any((rivals[0].numbers + other.numbers == 1).all() for other in rivals[1:]):
        return None
    return next(iter(plain), rivals[0])


def _same_groups(first: Column, second: Column) -> bool:
    pairs = np.unique(np.column_stack([first.codes, second.codes]).astype(int) @ [1000, 1])
    return len(pairs) == len(np.unique(first.codes)) == len(np.unique(second.codes))
