"""A subject's curve: the weighted baseline, carried over to them by the guide."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from survband_core.bands.baseline import Baseline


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

    @cached_property
    def _by_period(self) -> np.ndarray:
        """The baseline hazard built up in each period by each time: (times, periods)."""
        cells = self.baseline.cells
        steps = np.zeros((len(cells.period) + 1, len(self._hazards)))
        steps[np.arange(1, len(steps)), cells.period] = self.baseline.jumps
        return steps.cumsum(axis=0)[cells.n_before]

    @cached_property
    def hazard(self) -> np.ndarray:
        """L, by time."""
        each = self._by_period @ self._hazards
        if each.shape[1] == 1:
            return each[:, 0]
        return np.maximum(np.log(each.shape[1]) - logsumexp(-each, axis=1), 0)

    @cached_property
    def _survivors(self) -> np.ndarray:
        """Each filling's share of those who are left, by time."""
        return softmax(-self._by_period @ self._hazards, axis=1)

    @cached_property
    def relative_hazards(self) -> np.ndarray:
        """Theirs in each cell, shaped (times, cells)."""
        return (self._survivors @ self._hazards.T)[:, self.baseline.cells.period]

    @cached_property
    def by_jump(self) -> np.ndarray:
        """The slope of L in each cell's jump, shaped likewise."""
        cells = self.baseline.cells
        return self.relative_hazards * (np.arange(len(cells.period)) < cells.n_before[:, None])

    @cached_property
    def by_coefficient(self) -> np.ndarray:
        """D: the slope of L in the guide's coefficients."""
        guide = self.baseline.cells.guide
        own = [
            (self._survivors * ((self._by_period * shape) @ self._hazards))
            @ self.columns[:, :width]
            for shape, (_, width) in zip(guide.timeline.shapes.T, guide.model.blocks, strict=True)
        ]
        return self.by_jump @ self.baseline.slopes() + np.hstack(own)

    @cached_property
    def _with_coefficients(self) -> np.ndarray:
        """Σ φ ψᵀ: how the rows' direct influences on L go with theirs on the coefficients."""
        guide = self.baseline.cells.guide
        return self.by_jump @ self.baseline.influence_on(guide.score_residuals) @ guide.inverse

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
    def step_errors(self) -> np.ndarray:
        """The standard deviation of L from not knowing where each of the guide's steps lies."""
        guide = self.baseline.cells.guide
        places = guide.terms.step_columns
        heights = guide.model.logs(guide.beta, np.eye(self.columns.shape[1])[places])
        chances = self.columns[:, places]
        # A third of its height, times the critical value, already reaches the other side.
        spreads = np.minimum(np.sqrt(chances * (1 - chances)), 1 / 3)
        by_step = [
            (self._survivors * ((self._by_period * height) @ self._hazards)) @ spread
            for height, spread in zip(heights.T, spreads.T, strict=True)
        ]
        return np.reshape(by_step, (len(by_step), len(self.hazard)))

    @cached_property
    def count_variance(self) -> np.ndarray:
        return self.by_jump**2 @ self.baseline.count_variance

    @cached_property
    def event_size(self) -> np.ndarray:
        """u: what one event has added to L so far, on average; before any, what one would add."""
        now = np.maximum(self.baseline.cells.n_before - 1, 0)
        first = self.relative_hazards[np.arange(len(now)), now] * self.baseline.event_size[now]
        level = self.by_jump @ self.baseline.jumps
        return np.divide(self.count_variance, level, out=first, where=level > 0)
