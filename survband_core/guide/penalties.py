"""How hard each coefficient is shrunk, chosen by marginal likelihood.

A coefficient's prior variance is that of its family (straight terms, bends, products, and the
drifts of each) times the relevance of its covariate. So a covariate that matters may also bend and
drift, without opening the door to those that do not.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from survband_core.guide.likelihood import Model
from survband_core.guide.terms import N_KINDS, Terms

# What one imagined coefficient of each family is worth, before any data.
USUAL_SIZES = np.array(
    [
        # straight, bend, second bend, product, step
        [0.25, 0.025, 0.01, 0.01, 1.0],  # constant in time
        [0.04, 0.01, 0.01, 0.01, 0.3],  # first drift
        [0.01, 0.01, 0.01, 0.01, 0.1],  # second drift
    ]
)
# And how many imagined coefficients say that a covariate is as relevant as the rest.
# There are more where covariates are many for the events, as some then stand out by luck.
USUAL_RELEVANCE, CROWDING = 0.5, 10
# A column that parts the events from the rest would otherwise be set free altogether.
_LARGEST_VARIANCE = 9.0


@dataclass(frozen=True, eq=False)
class Penalties:
    family: np.ndarray  # by coefficient
    parents: np.ndarray  # (2, coefficients): its two covariates, or one twice
    family_variance: np.ndarray
    relevance: np.ndarray
    doubt: float  # the number of those imagined coefficients

    @property
    def variances(self) -> np.ndarray:
        relevance = np.sqrt(self.relevance[self.parents].prod(axis=0))
        return np.minimum(self.family_variance[self.family] * relevance, _LARGEST_VARIANCE)

    def updated(self, information: np.ndarray, pull: np.ndarray) -> "Penalties":
        """One Fellner–Schall step, for the likelihood pull · β − βᵀ information β / 2."""
        variances = self.variances
        inverse = penalised_inverse(information, 1 / variances)
        sizes = (inverse @ pull) ** 2 / variances
        freedom = 1 - np.diag(inverse) / variances

        def total(group: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
            return np.bincount(group, values, count)

        count = len(self.family_variance)
        family_variance = (
            self.family_variance * total(self.family, sizes, count)
            + USUAL_SIZES.ravel()[:count] ** 2
        ) / (total(self.family, freedom, count) + 1)
        sizes *= (self.family_variance / family_variance)[self.family]
        size, free = (
            total(self.parents.ravel(), np.tile(each, 2) / 2, len(self.relevance))
            for each in (sizes, freedom)
        )
        relevance = (self.relevance * size + self.doubt) / (free + self.doubt)
        return replace(self, family_variance=family_variance, relevance=relevance)


def first_penalties(terms: Terms, model: Model) -> Penalties:
    parts = [
        terms.description[:width] + np.array([N_KINDS * shape, 0, 0])
        for shape, (_, width) in enumerate(model.blocks)
    ]
    family, *parents = np.vstack(parts).T
    covariates, numbered = np.unique(parents, return_inverse=True)
    start = np.maximum(USUAL_SIZES[: len(parts)].ravel(), 0.1) ** 2
    doubt = max(USUAL_RELEVANCE, CROWDING * len(covariates) / model.timeline.count.sum())
    return Penalties(family, numbered.reshape(2, -1), start, np.ones(len(covariates)), doubt)


def penalised_inverse(information: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """V = (I + Λ)⁻¹."""
    factor, failed = lapack.dpotrf(information + np.diag(penalties), lower=True)
    if failed:
        raise np.linalg.LinAlgError("The guide's information is not positive definite.")
    root = lapack.dtrtri(factor, lower=True)[0]
    return root.T @ root
