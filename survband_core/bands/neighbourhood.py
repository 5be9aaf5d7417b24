"""One subject among their weighted neighbours: all that the guided band needs to know of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.bands.baseline import Baseline
from survband_core.bands.transport import Curve
from survband_core.guide import is_at_edge

FEW_EVENTS = 20
UNSEEN_SHARE, UNSEEN_EVENTS = 0.15, 500
# Support needs this many at risk in effect, and as much weight as this many typical neighbours.
FEWEST_AT_RISK, FEWEST_TYPICAL = 5, 2
# In standard errors: the neighbours and the guide are seldom this far apart by chance.
_DISAGREES = 3.5
_MATTERS = 0.05  # of survival


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    everyone: Baseline  # with equal weights, which gives the guide's own curves
    time: np.ndarray  # by row
    subject: np.ndarray  # encoded
    columns: np.ndarray  # as in transport.Curve
    by_group: np.ndarray  # the honest weights from each group of pairs

    @property
    def grid(self) -> np.ndarray:
        return self.everyone.cells.grid

    @cached_property
    def weights(self) -> np.ndarray:
        return self.by_group.sum(axis=0)

    @cached_property
    def _curve(self) -> Curve:
        return Curve(Baseline(self.everyone.cells, self.weights), self.columns)

    @property
    def hazard(self) -> np.ndarray:
        return self._curve.hazard

    @property
    def one_event(self) -> np.ndarray:
        return self._curve.event_size

    @cached_property
    def covariances(self) -> np.ndarray:
        return self.covariances_with(self)

    def covariances_with(self, other: "Neighbourhood") -> np.ndarray:
        """The direct part, and the guide's."""
        own, theirs = self._curve, other._curve
        return np.array([own.direct_covariance(theirs), own.guide_covariance(theirs)])

    @cached_property
    def lacking_variance(self) -> np.ndarray:
        """By how much the direct variance happens to be below that of a count of events."""
        return np.maximum(self._curve.count_variance - np.diag(self.covariances[0]), 0)

    @cached_property
    def carried(self) -> np.ndarray:
        """How far the guide has moved the neighbours' curve: D β."""
        return self._curve.by_coefficient @ self.everyone.cells.guide.beta

    @cached_property
    def disagreement(self) -> np.ndarray:
        return self.hazard - Curve(self.everyone, self.columns).hazard

    @cached_property
    def unseen_variance(self) -> np.ndarray:
        """Where the guide has found curvature, it will have missed some: less, with more events."""
        guide = self.everyone.cells.guide
        share = UNSEEN_SHARE * min(1, UNSEEN_EVENTS / guide.timeline.count.sum())
        return share * guide.curvature * self.hazard**2

    @property
    def step_errors(self) -> np.ndarray:
        return self._curve.step_errors

    @property
    def events_to_come(self) -> np.ndarray:
        """The share of the cohort's events that is later than each time."""
        cells = self.everyone.cells
        so_far = np.append(0, np.cumsum(cells.total(cells.guide.timeline.count)))
        return 1 - so_far[cells.n_before] / so_far[-1]

    @cached_property
    def tree_noise(self) -> np.ndarray:
        """How far the curve would move with each group's weights alone: (groups, times)."""
        weights, groups = self.weights, self.by_group
        shares = np.divide(groups, weights, out=np.zeros_like(groups), where=weights > 0)
        changes = np.ascontiguousarray(shares.T / groups.sum(axis=1))
        return (self._curve.by_jump @ self._curve.baseline.influence_on(changes)).T

    @cached_property
    def supported_until(self) -> float:
        weights = self.weights
        first = np.flatnonzero(np.diff(self.time, prepend=-np.inf))
        total, squares = (np.cumsum(own[::-1])[::-1][first] for own in (weights, weights**2))
        # Far neighbours can be many after the near ones have gone, so their weight counts too.
        slack = 1 - 1e-9
        enough = (total**2 >= slack * FEWEST_AT_RISK * squares) & (
            total >= FEWEST_TYPICAL * squares[0]
        )
        count = np.argmin(np.append(enough, False))
        return float(self.time[first[count - 1]]) if count else 0.0

    @cached_property
    def flags(self) -> list[str]:
        guide = self.everyone.cells.guide
        # Chance is judged by whichever curve has seen more, and by no fewer than a few events.
        seen = self.hazard + np.maximum(-self.disagreement, 0)
        chance = np.diag(self.covariances[0]) + self.lacking_variance
        chance = np.maximum(chance, self.one_event * seen) + (2 * self.one_event) ** 2
        apart = (self.disagreement**2 > _DISAGREES**2 * chance) & (
            self.grid <= self.supported_until
        )
        apart &= abs(np.exp(-self.hazard) - np.exp(self.disagreement - self.hazard)) > _MATTERS
        raised = {
            "not_converged": not guide.converged,
            "few_events": guide.timeline.count.sum() < FEW_EVENTS,
            "edge": is_at_edge(guide, self.subject, self.columns[0]),
            "disagreement": apart.any(),
        }
        return [flag for flag, is_raised in raised.items() if is_raised]
