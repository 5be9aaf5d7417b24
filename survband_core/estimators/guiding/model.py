"""One cause's guide and trees."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survband_core.bands import Baseline, FollowUp, Neighbourhood
from survband_core.forest import Ensemble, FollowUpEnds, HonestWeights, Training
from survband_core.guide import Gaps, Guide


@dataclass(frozen=True, eq=False)
class GuidedModel:
    honest: HonestWeights
    guide: Guide
    training: Training  # the guide's. With delayed entry the trees have the rows in another order
    follow_up: FollowUp
    ends: FollowUpEnds | None  # which causes share, so only the commonest has them

    @property
    def ensemble(self) -> Ensemble:
        return self.honest.ensemble

    def weights(
        self, subjects: np.ndarray, n_groups: int, batch_done: Callable[[], object] = lambda: None
    ) -> np.ndarray:
        """Shaped (subjects, groups of pairs, the guide's rows)."""
        unknown = self.gaps.unknown(subjects)
        if treatment := self.guide.terms.treatment:  # so that all arms have the same neighbours
            unknown[:, treatment.covariate] = True
        weights = self.honest.of(self.gaps.as_gaps(subjects), unknown, n_groups, batch_done)
        if self.training is self.ensemble.training:
            return weights
        return weights.take(self._row_in_trees, axis=2)

    def neighbourhoods(
        self,
        everyone: Baseline,
        subjects: np.ndarray,
        n_groups: int,
        batch_done: Callable[[], object],
    ) -> Iterator[Neighbourhood]:
        weights = self.weights(subjects, n_groups, batch_done)
        fillings = self.gaps.fillings(subjects, self.gaps.unknown(subjects))
        for subject, filled, own in zip(subjects, fillings, weights, strict=True):
            weighted = Baseline(everyone.cells, own.sum(axis=0))
            yield Neighbourhood(
                everyone, self.follow_up, subject, filled, weighted, own, self._ends_of
            )

    def in_arm(self, found: Neighbourhood, arm: float) -> Neighbourhood:
        """The same subject, among the same neighbours, with another treatment."""
        subject, treatment = found.subject.copy()[None], self.guide.terms.treatment
        assert treatment is not None
        subject[0, treatment.covariate] = arm
        (filled,) = self.gaps.fillings(subject, self.gaps.unknown(subject))
        return replace(found, subject=subject[0], filled=filled)

    def _ends_of(self, subject: np.ndarray) -> np.ndarray:
        if self.ends is None:
            return np.array([np.inf])
        return self.ends.of(self.gaps.filled_for_follow_up(subject))

    @cached_property
    def gaps(self) -> Gaps:
        last = self.training.time[-1]
        followed = np.minimum(self.ends.by_row, last) / last if self.ends else None
        return Gaps(self.guide, self.training, self.honest.n_forests > 1, followed)

    @cached_property
    def _row_in_trees(self) -> np.ndarray:
        return self.ensemble.training.position[np.argsort(self.training.position)]
