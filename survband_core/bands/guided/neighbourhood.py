"""One subject among their weighted neighbours, for one cause."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survband_core.bands.guided.account import DIRECT, Account
from survband_core.bands.guided.baseline import Baseline
from survband_core.bands.guided.support import FollowUp
from survband_core.bands.guided.transport import Curve
from survband_core.guide import Described, Guide, is_at_edge

FEW_EVENTS = 20
# In standard errors: the neighbours and the guide are seldom this far apart by chance.
_DISAGREES = 3.5
_MATTERS = 0.05  # of survival
_UNWATCHED = 0.1  # cumulative hazard that may build up before enough neighbours have entered
_LEANS = 0.1  # the share of an average that may be for patients who are no longer followed


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    everyone: Baseline  # with equal weights, which gives the guide's own curves
    follow_up: FollowUp
    subject: np.ndarray  # encoded
    filled: Described
    weighted: Baseline  # with the honest weights, which a subject's arms share
    by_group: np.ndarray  # those weights from each group of pairs
    # When the follow-up of such patients ends, for each way of filling in what is unknown.
    ends: Callable[[np.ndarray], np.ndarray]

    @property
    def guide(self) -> Guide:
        return self.everyone.cells.guide

    @property
    def grid(self) -> np.ndarray:
        return self.everyone.cells.grid

    @property
    def start(self) -> float:
        return self.everyone.cells.start

    @property
    def weights(self) -> np.ndarray:
        return self.weighted.weights

    @cached_property
    def curve(self) -> Curve:
        return Curve(self.weighted, self.filled.columns)

    @cached_property
    def guides_curve(self) -> Curve:
        return replace(self.curve, baseline=self.everyone)

    def account(self) -> Account:
        curve, covariances = self.curve, self.covariances_with(self)
        support = self.follow_up.support(self.weights, self.start)
        ends = np.sort(self.ends(self.subject))
        until = min(support.until, float(ends[len(ends) // 2]))
        raised = {
            "not_converged": not self.guide.converged,
            "few_events": self.guide.timeline.count.sum() < FEW_EVENTS,
            "many_covariates": self.guide.terms.pool is not None,
            "edge": is_at_edge(self.guide, self.subject, self.filled.columns[0]),
            "disagreement": self._disagrees(np.diag(covariances[DIRECT]))[self.grid <= until].any(),
            "early_start": self._starts_early(support.thin_until),
            "short_follow_up": ends[int(_LEANS * len(ends))] < min(until, self.grid[-1]),
        }
        return Account(
            grid=self.grid,
            start=self.start,
            hazard=curve.hazard,
            covariances=covariances,
            count_variance=curve.count_variance,
            one_event=self._one_event,
            shortfall=self._shortfall(),
            disagreement=curve.hazard - self.guides_curve.hazard,
            tree_noise=self._tree_noise(),
            supported_until=until,
            flags=tuple(flag for flag, is_raised in raised.items() if is_raised),
        )

    def covariances_with(self, other: "Neighbourhood") -> np.ndarray:
        """Shaped (parts, times, times)."""
        own, theirs = self.curve, other.curve
        missed = self._errors @ other._errors.T
        return np.array([own.direct_covariance(theirs), own.guide_covariance(theirs), missed])

    @cached_property
    def _errors(self) -> np.ndarray:
        """How far each thing that the guide may have missed would move the curve, as a standard
        deviation: (times, independent sources)."""
        errors = self.guide.unseen.errors(self.filled)
        moved = [self.curve.by_log_hazard(by_period) @ own for by_period, own in errors]
        return np.hstack([np.empty((len(self.grid), 0)), *moved])

    @cached_property
    def _one_event(self) -> np.ndarray:
        cells = self.everyone.cells
        if cells.n_skipped < len(cells.period):
            return self.curve.event_size
        # This cause has no event after the start to go by.
        size = self.follow_up.size_of_one(self.weights, self.start)
        return np.maximum(self.curve.event_size, size)

    def _shortfall(self) -> np.ndarray:
        """A hazard can be nil, above all early on, but a shrunk guide never takes it so far. What
        it took off the cohort's may be short by two of that curve's relative standard errors."""
        cells, line = self.everyone.cells, self.guide.timeline
        lowered = np.maximum(cells.so_far(line.jumps) - self.curve.hazard, 0)
        return 2 * lowered / np.sqrt(np.maximum(cells.so_far(line.count), 1))

    def _tree_noise(self) -> np.ndarray:
        weights, groups = self.weights, self.by_group
        shares = np.divide(groups, weights, out=np.zeros_like(groups), where=weights > 0)
        changes = np.ascontiguousarray(shares.T / groups.sum(axis=1))
        return (self.curve.by_jump @ self.curve.baseline.influence_on(changes)).T

    def _starts_early(self, thin_until: float) -> bool:
        cells = self.everyone.cells
        if self.follow_up.entry is None:
            return False
        unwatched = slice(cells.n_over(self.start), cells.n_over(thin_until))
        hazard = self.guides_curve.by_time[unwatched].sum(axis=0).mean()
        return self.start < cells.usual_start or hazard > _UNWATCHED

    def _disagrees(self, direct_variance: np.ndarray) -> np.ndarray:
        """At which times the neighbours' curve is plainly not the guide's own."""
        own, guides, one = self.curve.hazard, self.guides_curve.hazard, self._one_event
        # Chance is judged by whichever curve has seen more, and by no fewer than a few events.
        chance = np.maximum(direct_variance, one * np.maximum(own, guides)) + (2 * one) ** 2
        matters = abs(np.exp(-own) - np.exp(-guides)) > _MATTERS
        return matters & ((own - guides) ** 2 > _DISAGREES**2 * chance)
