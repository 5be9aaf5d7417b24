"""How hard each coefficient is shrunk, chosen by marginal likelihood.

A coefficient's prior variance is that of its family (straight terms, bends, products, and the
drifts of each) times the relevance of its covariate. So a covariate that matters may also bend and
drift, without opening the door to those that do not.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from survband_core.guide.likelihood import Model
from survband_core.guide.terms import ARM, N_KINDS, Terms

# What one imagined coefficient of each family is worth, before any data.
USUAL_SIZES = np.array(
    [
        # straight, bend, second bend, product, rule, all the pooled columns together;
        # an arm, which is left free, and an arm times the risk, a modifier, a step in each
        [0.25, 0.025, 0.01, 0.01, 1.0, 0.9, 10.0, 0.2, 1.5, 0.08, 0.2],  # constant in time
        [0.04, 0.01, 0.01, 0.01, 0.3, 0.0, 0.25, 0.0, 0.0, 0.0, 0.0],  # first drift
        [0.01, 0.01, 0.01, 0.01, 0.1, 0.0, 0.12, 0.0, 0.0, 0.0, 0.0],  # second drift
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
    shares: csr_array  # (coefficients, covariates): how much of it is made of each
    family_variance: np.ndarray
    relevance: np.ndarray
    doubt: float  # the number of those imagined coefficients

    @property
    def variances(self) -> np.ndarray:
        relevance = np.exp(self.shares @ np.log(self.relevance))
        return np.minimum(self.family_variance[self.family] * relevance, _LARGEST_VARIANCE)

    def updated(self, information: np.ndarray, pull: np.ndarray) -> "Penalties":
        """One Fellner–Schall step, for the likelihood pull · β − βᵀ information β / 2."""
        variances = self.variances
        inverse = penalised_inverse(information, 1 / variances)
        sizes = (inverse @ pull) ** 2 / variances
        freedom = 1 - np.diag(inverse) / variances

        count = len(self.family_variance)
        family_variance = (
            self.family_variance * np.bincount(self.family, sizes, count)
            + USUAL_SIZES.ravel()[:count] ** 2
        ) / (np.bincount(self.family, freedom, count) + 1)
        sizes *= self.family_variance[self.family] / family_variance[self.family]
        size, free = (self.shares.T @ np.column_stack([sizes, freedom])).T
        relevance = (self.relevance * size + self.doubt) / (free + self.doubt)
        return replace(self, family_variance=family_variance, relevance=relevance)


def first_penalties(terms: Terms, model: Model) -> Penalties:
    widths = [width for _, width in model.blocks]
    columns = np.concatenate([np.arange(width) for width in widths])
    family = terms.kinds[columns] + N_KINDS * np.repeat(np.arange(len(widths)), widths)
    start, count = np.maximum(USUAL_SIZES[: len(widths)].ravel(), 0.1) ** 2, len(terms.covariates)
    doubt = max(USUAL_RELEVANCE, CROWDING * count / model.timeline.count.sum())
    shares = terms.shares[columns]
    # How much a covariate matters to the outcome says nothing of what it does to the treatment.
    shares.data *= np.repeat(terms.kinds[columns] < ARM, np.diff(shares.indptr))
    return Penalties(family, shares, start, np.ones(count), doubt)


def penalised_inverse(information: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """V = (I + Λ)⁻¹."""
    factor, failed = lapack.dpotrf(information + np.diag(penalties), lower=True)
    if failed:
        raise np.linalg.LinAlgError("The guide's information is not positive definite.")
    root = lapack.dtrtri(factor, lower=True)[0]
    return root.T @ root
