"""A subject's chance of one of several competing events, or of any, from each cause's curve.

Causes that share a time take their turns within it, each among those whom the earlier ones left.
So no two curves jump at once, their errors are uncorrelated, and their covariances add up. They are
all worked out on one grid, so that the other causes can be added up before they are carried over:
each further cause's band then costs the same, however many there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from survband_core.bands.guided.account import Account
from survband_core.bands.guided.baseline import Cells
from survband_core.bands.guided.neighbourhood import FEW_EVENTS, Neighbourhood

_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class EventOrder:
    """All causes' event times in one sequence of turns."""

    cells: Sequence[Cells]  # by cause, in the order in which they take their turns
    asked: np.ndarray  # the places, in the cells' grid, of the times that were asked for

    @cached_property
    def cause(self) -> np.ndarray:
        """By turn: whose it is."""
        times = [each.guide.timeline.times for each in self.cells]
        whose = np.repeat(np.arange(len(times)), [len(own) for own in times])
        return whose[np.argsort(np.concatenate(times), kind="stable")]

    @cached_property
    def n_over(self) -> np.ndarray:
        """How many turns are over by each time of the grid."""
        return np.sum([each.edges[each.n_before] for each in self.cells], axis=0)

    @cached_property
    def interval(self) -> np.ndarray:
        """By turn: the first time of the grid by which it is over."""
        return np.searchsorted(self.n_over, np.arange(len(self.cause)), side="right")

    @cached_property
    def n_skipped(self) -> int:
        return sum(int(each.edges[each.n_skipped]) for each in self.cells)

    @cached_property
    def n_unseen(self) -> int:
        return sum(each.n_unseen for each in self.cells)


@dataclass(frozen=True, eq=False)
class Course:
    """What happens to one subject at each turn. A `cause` is a place in the order; None is any."""

    cause: np.ndarray  # these four are the order's
    n_over: np.ndarray
    interval: np.ndarray
    asked: np.ndarray
    hazard: np.ndarray  # of any event: before any turn, and then after each
    fall: np.ndarray  # of survival, by turn

    @classmethod
    def of(cls, order: EventOrder, causes: Sequence[Neighbourhood]) -> "Course":
        """Aalen and Johansen's sum, for each way of filling in what is unknown, then averaged."""
        steps = np.empty((len(order.cause), max(len(each.filled.columns) for each in causes)))
        for place, each in enumerate(causes):
            steps[order.cause == place] = each.curve.by_time
        earlier = steps[order.n_unseen : order.n_skipped].sum(axis=0)
        steps[: order.n_skipped] = 0
        so_far = np.zeros((len(steps) + 1, steps.shape[1]))
        np.cumsum(steps, axis=0, out=so_far[1:])
        if steps.shape[1] == 1:
            hazard = so_far[:, 0]
        else:
            hazard = np.maximum(logsumexp(-earlier) - logsumexp(-earlier - so_far, axis=1), 0)
            hazard[: order.n_skipped + 1] = 0
        fall = (np.exp(-so_far[:-1]) * -np.expm1(-steps)) @ softmax(-earlier)
        return cls(order.cause, order.n_over, order.interval, order.asked, hazard, fall)

    def curve(self, cause: int | None) -> np.ndarray:
        """The hazard of any event, or −log(1 − the cause's incidence), at the times asked for."""
        over = self.n_over[self.asked]
        if cause is None:
            return self.hazard[over]
        own, others = (self._incidence(whose)[over] for whose in self._sides(cause))
        # Each form is precise where the other is not.
        small = -np.log1p(-np.minimum(own, 0.5))
        large = -np.log(np.maximum(np.exp(-self.hazard[over]) + others, 1e-300))
        return np.where(own < 0.5, small, large)

    def tilts(self, cause: int | None) -> np.ndarray:
        """The slope of that curve in the cause's own hazard, and in the others', during each
        interval of the grid: (2, times asked for, intervals).

        With F the incidence and O the others', a jump of its own at s moves F(t) by
        1 − F(t) − O(s), and another cause's moves it by F(s) − F(t).
        """
        counts = np.arange(len(self.n_over)) <= self.asked[:, None]
        if cause is None:
            return np.array([counts, counts], float)
        own, others = self._sides(cause)
        free = np.maximum(np.exp(-self.curve(cause)), _TINY)[:, None]
        (now, then), (_, others_then) = self._passed(own, others), self._passed(others, own)
        return counts * np.array([np.maximum(1 - others_then / free, _TINY), (then - now) / free])

    def _sides(self, cause: int) -> tuple[np.ndarray, np.ndarray]:
        return self.cause == cause, self.cause != cause

    def _incidence(self, turns: np.ndarray) -> np.ndarray:
        return np.append(0, np.cumsum(self.fall * turns))

    def _passed(self, turns: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The incidence from these turns: at each time asked for; and in each interval before it,
        as the others' jumps fall, or evenly if no neighbour had such an event then."""
        incidence, jumps, count = self._incidence(turns), np.diff(self.hazard), len(self.n_over)
        weights = others * (jumps + _TINY * jumps.max()) + 1e-100
        top, bottom = (
            np.bincount(self.interval, own, count)[:count]
            for own in (weights * incidence[1:], weights)
        )
        then = np.divide(top, bottom, out=incidence[self.n_over], where=bottom > 0)
        now = incidence[self.n_over[self.asked], None]
        return now, np.minimum(then, now)


@dataclass(frozen=True, eq=False)
class Competing:
    """One subject's accounts of all the causes. It holds nothing that goes by row."""

    accounts: Sequence[Account]
    course: Course | None = None  # None if there is only one cause
    n_events: Sequence[int] = ()  # the cohort's
    expected: Sequence[np.ndarray] = ()  # each guide's own curve

    @classmethod
    def of(cls, order: EventOrder, causes: Sequence[Neighbourhood]) -> "Competing":
        accounts = [each.account() for each in causes]
        if len(causes) == 1:
            return cls(accounts)
        n_events = [int(each.guide.timeline.count.sum()) for each in causes]
        expected = [each.guides_curve.hazard for each in causes]
        return cls(accounts, Course.of(order, causes), n_events, expected)

    @property
    def nbytes(self) -> int:
        held = (1 + len(self.accounts)) * self.accounts[0].covariances.nbytes
        return held + (4 * self.course.fall.nbytes if self.course else 0)

    def account(self, cause: int | None) -> Account:
        if self.course is None:
            return self.accounts[0]
        course, accounts, tilts = self.course, self.accounts, self.course.tilts(cause)
        own = accounts[cause or 0]

        def carried(field: str, tilts: np.ndarray = tilts) -> np.ndarray:
            mine, total = getattr(own, field), sum(getattr(each, field) for each in accounts)
            rises = np.diff([mine, total - mine], prepend=0)
            return rises[0] @ tilts[0].T + rises[1] @ tilts[1].T

        # Any cause's flags, as each bears on the rest; but only its own events count as few.
        few = (sum(self.n_events) if cause is None else self.n_events[cause]) < FEW_EVENTS
        flags = dict.fromkeys(flag for each in accounts for flag in each.flags)
        return Account(
            grid=own.grid[course.asked],
            start=own.start,
            hazard=course.curve(cause),
            covariances=_sandwich(tilts, own.covariances, self._total, tilts),
            count_variance=carried("count_variance", tilts**2),
            one_event=self._one_event(cause, tilts[0]),
            shortfall=carried("shortfall", np.maximum(tilts, 0)),
            disagreement=carried("disagreement"),
            tree_noise=carried("tree_noise"),
            supported_until=min(each.supported_until for each in accounts),
            flags=tuple(flag for flag in flags if few or flag != "few_events"),
        )

    def between(
        self, other: "Competing", cause: int | None, by_cause: Sequence[np.ndarray]
    ) -> np.ndarray:
        """The covariances of two subjects' curves, from those of each cause's hazards."""
        if self.course is None or other.course is None:
            return by_cause[0]
        own, total = by_cause[cause or 0], np.sum(by_cause, axis=0)
        return _sandwich(self.course.tilts(cause), own, total, other.course.tilts(cause))

    @cached_property
    def _total(self) -> np.ndarray:
        return sum((each.covariances for each in self.accounts[1:]), self.accounts[0].covariances)

    def _one_event(self, cause: int | None, tilt: np.ndarray) -> np.ndarray:
        assert self.course is not None
        asked = self.course.asked
        if cause is None:
            # By each cause's share of the events that the guides expect.
            shares = np.array(self.expected) + _TINY * np.array(self.n_events)[:, None]
            return np.average([x.one_event for x in self.accounts], 0, shares)[asked]
        own = self.accounts[cause]
        counted, level = np.diff([own.count_variance, own.hazard], prepend=0)
        # Before any, it is what one would add if it came when it counts most.
        first, level = own.one_event[asked] * tilt.max(axis=1), tilt @ level
        return np.divide(tilt**2 @ counted, level, out=first, where=level > _TINY)


def _sandwich(
    left: np.ndarray, own: np.ndarray, total: np.ndarray, right: np.ndarray
) -> np.ndarray:
    """Carries the covariances of one cause's hazard, and of all of them, over by these tilts."""
    # A tilt is for the rise during an interval, and the covariances are of the sums so far.
    left, right = -np.diff(left, append=0), -np.diff(right, append=0)
    return left[0] @ own @ right[0].T + left[1] @ (total - own) @ right[1].T
