"""What a fitted guided forest can tell of how it comes to a curve."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survband_core.estimators.guided import GuidedSurvivalForest
from survband_core.estimators.guiding import GuidedModel, arms
from survband_core.threads import Progress

# A number is near one of two values if it is within this share of the way to the other.
_NEAR = 0.25


@dataclass(frozen=True)
class OneSided:
    """Of the `n_like` training rows that are like a subject in the covariates `because`, only
    `n_had` had `value`. If `because` is empty, that is so of the whole cohort."""

    value: Any
    because: tuple[Hashable, ...]
    n_like: int
    n_had: int


@dataclass(frozen=True)
class Insight:
    """For any event among competing ones, each cause counts by its share of the events."""

    forest: GuidedSurvivalForest
    cause: int | None = None
    start: float | None = None

    def strengths(self) -> np.ndarray:
        """For each covariate, how much its terms in the guide vary the training rows' log
        hazards: a standard deviation."""
        variances = np.zeros(self.forest.n_features_in_)
        for share, fitted in self._models():
            guide = fitted.guide
            model, terms = guide.model, guide.terms
            if terms.pool:
                np.add.at(variances, terms.pool.covariates, share * guide.pooled_slopes**2)
            for covariate, shares in zip(terms.covariates, terms.shares.T.toarray(), strict=True):
                own = shares > 0
                mask = np.concatenate([own[:width] for _, width in model.blocks])
                logs = model.logs(mask * guide.beta, model.columns)
                variances[covariate] += share * logs.var(axis=1).mean()
        return np.sqrt(variances)

    def weights(self, subject: Any) -> np.ndarray:
        """How much each training row counts in this subject's curve. They add up to one."""
        encoded, used = self.forest._encode(subject), self.forest._used
        weights = np.zeros(len(used))
        for share, model in self._models():
            weights[used] += share * model.weights(encoded, 1)[0, 0, model.training.position]
        return weights

    def telling_gaps(self) -> np.ndarray:
        """For each covariate, whether those who lack it fared plainly differently."""
        return np.any([model.gaps.telling for _, model in self._models()], axis=0)

    def log_risks(self, subject: Any, rows: np.ndarray) -> np.ndarray:
        """The guide's log relative hazard for the subject, when what is unknown of them is taken
        from each of these training rows in turn."""
        (encoded,), hazards = self.forest._encode(subject), np.zeros(len(rows))
        among_used = np.maximum(np.cumsum(self.forest._used) - 1, 0)[rows]
        for share, model in self._models():
            guide, training = model.guide, model.training
            unknown = model.gaps.unknown(encoded[None]).T
            values = np.where(
                unknown, training.values[:, training.position[among_used]], encoded[:, None]
            )
            logs = guide.model.logs(guide.beta, guide.terms.describe(values).columns).mean(axis=0)
            hazards += share * np.exp(logs - logs.mean())
        return np.log(hazards)

    def one_sided(self, subject: Any, column: Hashable, first: Any, second: Any) -> OneSided | None:
        """Which of two values of a column patients like this one, as far as they are known, all
        but never had; or None if they had both. For a number, one near it or beyond it will do.

        It goes by covariates alone, and is what raises "no_overlap" for a treatment. The subject's
        own value in the column is ignored. A value that is not known is always had, and the other
        is then set against the cohort's mean.
        """
        forest, encoding = self.forest, self.forest._encoding
        place, treatment = arms.place_of(encoding, column, "covariate"), forest._treatment
        (encoded,) = forest._encode(arms.without_arm(encoding, subject, place))
        pair = np.array([encoded, encoded])
        codes = pair[:, place] = [arms.code_of(encoding, place, own) for own in (first, second)]
        is_given = arms.has_value(encoding, pair, place)
        exact = encoding.covariates[place].n_levels or (treatment and treatment.covariate == place)
        known = ~forest._model.gaps.unknown(pair[[is_given.argmax()]])[0]
        values = forest._model.training.values[place]
        for side in np.flatnonzero(is_given):
            own = codes[side]
            other = codes[1 - side] if is_given.all() else np.nanmean(values)
            if exact:
                low = high = own
            elif own != other:
                edge = own + _NEAR * (other - own)
                low, high = (edge, np.inf) if own > other else (-np.inf, edge)
            else:
                continue
            if found := forest._voids.of(place, low, high, known).around(encoded):
                void, because = found
                names = tuple(encoding.covariates[j].name for j in because)
                return OneSided((first, second)[side], names, void.n_rows, void.n_cases)
        return None

    def survival(self, X: Any, times: ArrayLike, progress: Progress | None = None) -> np.ndarray:
        """The chance of not having had the event, without its band, shaped (subjects, times).
        For a cause, that is 1 − its incidence."""
        target = self.forest._target(self.cause, self.start)
        return np.exp(-self.forest._curves(self.forest._new(X), times, target, progress))

    def guides_survival(self, subject: Any, times: np.ndarray) -> np.ndarray:
        """The guide's own curve, with no neighbours. For one kind of event, and sorted times."""
        forest, target = self.forest, self.forest._target(None, self.start)
        order, encoded = forest._models.order(times, target.start), forest._encode(subject)
        ((found,),) = forest._models.map(lambda causes: causes, encoded, order, 1, 1, None)
        return np.exp(-found.guides_curve.hazard)

    def _models(self) -> list[tuple[float, GuidedModel]]:
        causes = self.forest.causes_ if self.cause is None else [self.cause]
        models = [self.forest._model_of(cause) for cause in causes]
        counts = np.array([model.training.event.sum() for model in models])
        return list(zip(counts / counts.sum(), models, strict=True))
