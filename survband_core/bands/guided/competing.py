"""A subject's chance of one of several competing events, or of any, from each cause's curve.

Causes that share a time take their turns within it, each among those whom the earlier ones left.
So no two curves jump at once, their errors are uncorrelated, and their covariances add up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from survband_core.bands.guided.baseline import Cells
from survband_core.bands.guided.neighbourhood import FEW_EVENTS, Neighbourhood

_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class EventOrder:
    """All causes' event times in one sequence of turns."""

    cells: Sequence[Cells]  # by cause, in the order in which they take their turns

    @cached_property
    def turns(self) -> list[np.ndarray]:
        """For each cause, where its event times come."""
        times = [each.guide.timeline.times for each in self.cells]
        place = np.argsort(np.argsort(np.concatenate(times), kind="stable"))
        return np.split(place, np.cumsum([len(own) for own in times[:-1]]))

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.turns))

    @cached_property
    def n_over(self) -> np.ndarray:
        """How many turns are over by each time of the grid."""
        return np.sum([each.edges[each.n_before] for each in self.cells], axis=0)

    @cached_property
    def n_skipped(self) -> int:
        return sum(int(each.edges[each.n_skipped]) for each in self.cells)

    @cached_property
    def n_unseen(self) -> int:
        return sum(each.n_unseen for each in self.cells)


class _Course(NamedTuple):
    """From the start, before any turn and then after each."""

    hazard: np.ndarray  # of any event
    own: np.ndarray  # the incidence of the cause in question
    others: np.ndarray


@dataclass(frozen=True, eq=False)
class Competing:
    """What a `Neighbourhood` tells of one cause's hazard, this tells of that of any event or,
    given `cause`, of −log(1 − that cause's incidence)."""

    order: EventOrder
    causes: Sequence[Neighbourhood]
    cause: int | None  # its place among them

    @property
    def grid(self) -> np.ndarray:
        return self.causes[0].grid

    @property
    def start(self) -> float:
        return self.causes[0].start

    @cached_property
    def hazard(self) -> np.ndarray:
        hazard, own, others = (each[self.order.n_over] for each in self._course)
        if self.cause is None:
            return hazard
        # Each form is precise where the other is not.
        small = -np.log1p(-np.minimum(own, 0.5))
        return np.where(own < 0.5, small, -np.log(np.maximum(np.exp(-hazard) + others, 1e-300)))

    @cached_property
    def _course(self) -> _Course:
        """Aalen and Johansen's sum, for each way of filling in what is unknown, then averaged."""
        order = self.order
        steps = np.empty((order.size, max(len(each.columns) for each in self.causes)))
        for turns, each in zip(order.turns, self.causes, strict=True):
            steps[turns] = each.curve.by_time
        earlier = steps[order.n_unseen : order.n_skipped].sum(axis=0)
        steps[: order.n_skipped] = 0
        so_far = np.zeros((len(steps) + 1, steps.shape[1]))
        np.cumsum(steps, axis=0, out=so_far[1:])
        if steps.shape[1] == 1:
            hazard = so_far[:, 0]
        else:
            hazard = np.maximum(logsumexp(-earlier) - logsumexp(-earlier - so_far, axis=1), 0)
            hazard[: order.n_skipped + 1] = 0
        if self.cause is None:
            return _Course(hazard, hazard, hazard)
        fall = (np.exp(-so_far[:-1]) * -np.expm1(-steps)) @ softmax(-earlier)
        own = np.zeros(len(fall))
        own[order.turns[self.cause]] = fall[order.turns[self.cause]]
        return _Course(hazard, np.append(0, np.cumsum(own)), np.append(0, np.cumsum(fall - own)))

    @cached_property
    def _parts(self) -> Sequence[Neighbourhood]:
        """Each cause's curve, with every jump weighted by what it does to this one."""
        if self.cause is None:
            return self.causes
        return [each.tilted(self._tilt(place)) for place, each in enumerate(self.causes)]

    def _tilt(self, place: int) -> np.ndarray:
        """With F the incidence and O the others', a jump of its own at s moves F(t) by
        1 − F(t) − O(s), and another cause's moves it by F(s) − F(t)."""
        baseline = self.causes[place].curve.baseline
        passed = self._course.others if place == self.cause else self._course.own
        # Over a cell, as its jumps fall; or evenly, if no neighbour had the event in it.
        jumps, total = baseline.jump_by_time, baseline.cells.total
        weights = jumps + _TINY * jumps.max() + 1e-100
        then = total(weights * passed[self.order.turns[place] + 1]) / total(weights)
        now, free = passed[self.order.n_over, None], np.exp(-self.hazard)[:, None]
        then = np.minimum(then, now)
        if place == self.cause:
            return np.maximum(1 - then / free, _TINY)
        return (then - now) / np.maximum(free, _TINY)

    def _total(self, of: Callable[[Neighbourhood], np.ndarray]) -> np.ndarray:
        return np.sum([of(part) for part in self._parts], axis=0)

    @cached_property
    def weights(self) -> np.ndarray:
        counted = self.causes if self.cause is None else [self.causes[self.cause]]
        return np.concatenate([each.weights for each in counted])

    @cached_property
    def one_event(self) -> np.ndarray:
        if self.cause is not None:
            return self._parts[self.cause].one_event
        # By each cause's share of the events that the guides expect.
        shares = [each.guides_hazard + _TINY * each.n_events for each in self.causes]
        return np.average([each.one_event for each in self.causes], axis=0, weights=shares)

    @cached_property
    def covariances(self) -> np.ndarray:
        return self._total(lambda part: part.covariances)

    def covariances_with(self, other: "Competing") -> np.ndarray:
        pairs = zip(self._parts, other._parts, strict=True)
        return np.sum([mine.covariances_with(theirs) for mine, theirs in pairs], axis=0)

    @cached_property
    def lacking_variance(self) -> np.ndarray:
        return self._total(lambda part: part.lacking_variance)

    @property
    def unseen_variance(self) -> np.ndarray:
        return self._total(lambda part: part.unseen_variance)

    @property
    def shortfall_variance(self) -> np.ndarray:
        return self._total(lambda part: part.shortfall_variance)

    @property
    def disagreement(self) -> np.ndarray:
        return self._total(lambda part: part.disagreement)

    @property
    def tree_noise(self) -> np.ndarray:
        return self._total(lambda part: part.tree_noise)

    @property
    def step_errors(self) -> np.ndarray:
        return np.vstack([part.step_errors for part in self._parts])

    @property
    def supported_until(self) -> float:
        return min(each.supported_until for each in self.causes)

    @property
    def flags(self) -> list[str]:
        """Any cause's, as each bears on the rest; but only its own events count as few."""
        counted = self.causes if self.cause is None else [self.causes[self.cause]]
        few = sum(each.n_events for each in counted) < FEW_EVENTS
        flags = [flag for each in self.causes for flag in each.flags]
        return [flag for flag in dict.fromkeys(flags) if few or flag != "few_events"]
