"""A subject's curve: the weighted baseline, carried over to them by the guide."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from survband_core.bands.guided.baseline import Baseline


@dataclass(frozen=True, eq=False)
class Curve:
    """`columns` has one row for a subject of whom all is known. Otherwise it has one for each way
    of filling in the rest, and survival is the mean over them."""

    baseline: Baseline
    columns: np.ndarray

    @cached_property
    def _hazards(self) -> np.ndarray:
        guide = self.baseline.cells.guide
        return guide.model.hazards(guide.beta, self.columns)

    @property
    def by_time(self) -> np.ndarray:
        """The jumps at all event times, shaped (event times, fillings)."""
        periods = self.baseline.cells.guide.timeline.periods
        return self.baseline.jump_by_time[:, None] * self._hazards.repeat(np.diff(periods), axis=0)

    @cached_property
    def _steps(self) -> np.ndarray:
        """No jump, and then each cell's after the start, in the column of its period."""
        cells = self.baseline.cells
        steps = np.zeros((len(cells.period) + 1, len(self._hazards)))
        steps[np.arange(1, len(steps)), cells.period] = self.baseline.jumps
        steps[: cells.n_skipped + 1] = 0
        return steps

    @cached_property
    def _built_up(self) -> np.ndarray:
        """The baseline hazard built up in each period by each time: (times, periods)."""
        return self._steps.cumsum(axis=0)[self.baseline.cells.n_before]

    @cached_property
    def _counts(self) -> np.ndarray:
        """Whether each cell counts at each time."""
        cells = self.baseline.cells
        number = np.arange(len(cells.period))
        return (cells.n_skipped <= number) & (number < cells.n_before[:, None])

    @cached_property
    def _each(self) -> np.ndarray:
        """Each filling's hazard, raised for those that are the less likely to reach the start."""
        each, cells = self._built_up @ self._hazards, self.baseline.cells
        if each.shape[1] == 1 or cells.n_skipped == 0:
            return each
        earlier = self.by_time[cells.n_unseen : cells.edges[cells.n_skipped]].sum(axis=0)
        return each + earlier + logsumexp(-earlier) - np.log(len(earlier))

    @cached_property
    def hazard(self) -> np.ndarray:
        """L, by time."""
        each = self._each
        if each.shape[1] == 1:
            return each[:, 0]
        return np.maximum(np.log(each.shape[1]) - logsumexp(-each, axis=1), 0)

    @cached_property
    def _survivors(self) -> np.ndarray:
        """Each filling's share of those who are left, by time."""
        return softmax(-self._each, axis=1)

    @cached_property
    def relative_hazards(self) -> np.ndarray:
        """Theirs in each cell, shaped (times, cells)."""
        return (self._survivors @ self._hazards.T)[:, self.baseline.cells.period]

    @cached_property
    def by_jump(self) -> np.ndarray:
        """The slope of L in each cell's jump, shaped likewise."""
        return self.relative_hazards * self._counts

    def by_log_hazard(self, by_period: np.ndarray) -> np.ndarray:
        """The slope of L in each filling's own log hazard, when that moves by so much in each
        period: (times, fillings)."""
        return self._survivors * ((self._built_up * by_period) @ self._hazards)

    @cached_property
    def by_coefficient(self) -> np.ndarray:
        """D: the slope of L in the guide's coefficients."""
        guide = self.baseline.cells.guide
        own = [
            self.by_log_hazard(shape) @ self.columns[:, :width]
            for shape, (_, width) in zip(guide.timeline.shapes.T, guide.model.blocks, strict=True)
        ]
        return self.by_jump @ self.baseline.slopes + np.hstack(own)

    @cached_property
    def _with_coefficients(self) -> np.ndarray:
        """Σ φ ψᵀ: how the rows' direct influences on L go with theirs on the coefficients."""
        return self.by_jump @ self.baseline.with_scores @ self.baseline.cells.guide.inverse

    def direct_covariance(self, other: "Curve") -> np.ndarray:
        """Σ φ φᵀ."""
        return self.by_jump @ self.baseline.covariance(other.baseline) @ other.by_jump.T

    def guide_covariance(self, other: "Curve") -> np.ndarray:
        """What the guide adds to that: the rest of Σ f fᵀ, and D V Λ V Dᵀ."""
        spread = self.by_coefficient @ self.baseline.cells.guide.covariance
        return (
            spread + self._with_coefficients
        ) @ other.by_coefficient.T + self.by_coefficient @ other._with_coefficients.T

    @cached_property
    def count_variance(self) -> np.ndarray:
        return self.by_jump**2 @ self.baseline.count_variance

    @cached_property
    def event_size(self) -> np.ndarray:
        """u: what one event has added to L so far, on average; before any, what one would add."""
        cells = self.baseline.cells
        now = np.minimum(np.maximum(cells.n_before - 1, cells.n_skipped), len(cells.period) - 1)
        at = np.arange(len(now)), now
        first = self.relative_hazards[at] * self.baseline.event_size[now]
        level = self.by_jump @ self.baseline.jumps
        return np.divide(self.count_variance, level, out=first, where=level > 0)
