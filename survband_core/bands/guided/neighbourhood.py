"""One subject among their weighted neighbours: all that the guided band needs to know of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survband_core.bands.guided.baseline import Baseline
from survband_core.bands.guided.support import FollowUp, Support
from survband_core.bands.guided.transport import Curve
from survband_core.guide import is_at_edge

FEW_EVENTS = 20
UNSEEN_SHARE, UNSEEN_EVENTS = 0.15, 500
# The guide is shrunk, so it carries too little rather than too much, and most so early on, where
# it has few events to learn from. These are standard deviations of the share that it falls short
# by at the start, downwards and upwards. Downwards there is no end to it: a hazard can be nil.
SHORTFALL = np.array([[2.5], [0.5]])
# In standard errors: the neighbours and the guide are seldom this far apart by chance.
_DISAGREES = 3.5
_MATTERS = 0.05  # of survival
_UNWATCHED = 0.1  # cumulative hazard that may build up before enough neighbours have entered


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    everyone: Baseline  # with equal weights, which gives the guide's own curves
    follow_up: FollowUp
    subject: np.ndarray  # encoded
    by_group: np.ndarray  # the honest weights from each group of pairs
    curve: Curve

    @classmethod
    def of(
        cls,
        everyone: Baseline,
        follow_up: FollowUp,
        subject: np.ndarray,
        columns: np.ndarray,
        by_group: np.ndarray,
    ) -> "Neighbourhood":
        curve = Curve(Baseline(everyone.cells, by_group.sum(axis=0)), columns)
        return cls(everyone, follow_up, subject, by_group, curve)

    def tilted(self, tilt: np.ndarray) -> "Neighbourhood":
        return replace(self, curve=replace(self.curve, tilt=tilt))

    @property
    def grid(self) -> np.ndarray:
        return self.everyone.cells.grid

    @property
    def start(self) -> float:
        return self.everyone.cells.start

    @property
    def weights(self) -> np.ndarray:
        return self.curve.baseline.weights

    @property
    def columns(self) -> np.ndarray:
        return self.curve.columns

    @property
    def n_events(self) -> int:
        """The cohort's."""
        return int(self.everyone.cells.guide.timeline.count.sum())

    @property
    def hazard(self) -> np.ndarray:
        return self.curve.hazard

    @cached_property
    def one_event(self) -> np.ndarray:
        cells = self.everyone.cells
        if cells.n_skipped < len(cells.period):
            return self.curve.event_size
        # This cause has no event after the start to go by.
        size = self.follow_up.size_of_one(self.weights, self.start)
        return np.maximum(self.curve.event_size, size)

    @cached_property
    def covariances(self) -> np.ndarray:
        return self.covariances_with(self)

    def covariances_with(self, other: "Neighbourhood") -> np.ndarray:
        """The direct part, and the guide's."""
        own, theirs = self.curve, other.curve
        return np.array([own.direct_covariance(theirs), own.guide_covariance(theirs)])

    @cached_property
    def lacking_variance(self) -> np.ndarray:
        """By how much the direct variance happens to be below that of a count of events."""
        return np.maximum(self.curve.count_variance - np.diag(self.covariances[0]), 0)

    @cached_property
    def carried(self) -> np.ndarray:
        """How far the guide has moved the neighbours' curve: D β."""
        return self.curve.by_coefficient @ self.everyone.cells.guide.beta

    @cached_property
    def shortfall_variance(self) -> np.ndarray:
        """Below the curve and above it. A negative tilt turns a lower hazard into a rise."""
        carried = np.array([np.minimum(self.carried, 0), np.maximum(self.carried, 0)])
        turned = self.curve.tilt is not None and self.curve.tilt.max() <= 0
        return (SHORTFALL[:: -1 if turned else 1] * self.events_to_come**3 * carried) ** 2

    @cached_property
    def _guides_curve(self) -> Curve:
        return replace(self.curve, baseline=self.everyone)

    @property
    def guides_hazard(self) -> np.ndarray:
        return self._guides_curve.hazard

    @cached_property
    def disagreement(self) -> np.ndarray:
        return self.hazard - self.guides_hazard

    @cached_property
    def unseen_variance(self) -> np.ndarray:
        """Where the guide has found curvature, it will have missed some: less, with more events."""
        guide = self.everyone.cells.guide
        share = UNSEEN_SHARE * min(1, UNSEEN_EVENTS / self.n_events)
        return share * guide.curvature * self.hazard**2

    @property
    def step_errors(self) -> np.ndarray:
        return self.curve.step_errors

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
        return (self.curve.by_jump @ self.curve.baseline.influence_on(changes)).T

    @cached_property
    def _support(self) -> Support:
        return self.follow_up.support(self.weights, self.start)

    @property
    def supported_until(self) -> float:
        return self._support.until

    @property
    def _starts_early(self) -> bool:
        cells = self.everyone.cells
        if self.follow_up.entry is None:
            return False
        unwatched = slice(cells.n_over(self.start), cells.n_over(self._support.thin_until))
        hazard = self._guides_curve.by_time[unwatched].sum(axis=0).mean()
        return self.start < cells.usual_start or hazard > _UNWATCHED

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
            "few_events": self.n_events < FEW_EVENTS,
            "edge": is_at_edge(guide, self.subject, self.columns[0]),
            "disagreement": apart.any(),
            "early_start": self._starts_early,
        }
        return [flag for flag, is_raised in raised.items() if is_raised]
