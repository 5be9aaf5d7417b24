"""Score tests for a column that the guide lacks, allowing for those that it has.

Near its maximum the likelihood is that of a weighted regression of the martingale residuals, one
for each shape of time. Sums are in single precision, which is plenty for a test and twice as quick.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from survband_core.guide.likelihood import Likelihood, weighted_products
from survband_core.guide.penalties import penalised_inverse
from survband_core.threads import shared_out


@dataclass(frozen=True, eq=False)
class Leftovers:
    """For one shape of time."""

    residuals: np.ndarray  # by row
    expected: np.ndarray  # by row: the residual's variance
    weighted: np.ndarray  # (rows, 1 + columns): `expected` times one, and times each column
    inverse: np.ndarray  # of the penalised information of those
    largest: float  # the most that one event adds to a residual

    @cached_property
    def total(self) -> float:
        """About the number of events."""
        return float(self.expected.sum())

    def variance(self, squares: np.ndarray, overlap: np.ndarray) -> np.ndarray:
        """Of Σ residual × f, for columns f with these Σ expected × f² and Σ `weighted` × f."""
        return squares - np.einsum("ij,ij->i", overlap @ self.inverse, overlap)

    def without(self, column: np.ndarray) -> "Leftovers":
        """As if the guide had this column too, though later tests do not allow for it."""
        overlap = column.astype(np.float32) @ self.weighted
        new = self.expected * column - self.weighted @ (self.inverse @ overlap).astype(np.float32)
        residuals = self.residuals - new * (self.residuals @ column) / max(new @ column, 1)
        return replace(self, residuals=residuals)


def leftovers_of(at: Likelihood, penalties: np.ndarray) -> list[Leftovers]:
    """`at` is the guide's maximum under these penalties."""
    model, residuals, by_period = at.model, at.residuals, at.expected

    def for_shape(number: int) -> Leftovers:
        shape, (own, width) = model.timeline.shapes[:, number], model.blocks[number]
        expected = shape**2 @ by_period
        weighted = np.empty((len(expected), 1 + width), np.float32)
        weighted[:, 0] = expected
        np.multiply(model.columns[:, :width], expected[:, None], weighted[:, 1:], casting="unsafe")
        information = np.empty((1 + width, 1 + width))
        information[0] = information[:, 0] = weighted.sum(axis=0, dtype=float)
        information[1:, 1:] = weighted_products(model.columns, expected, width, width)
        # A trace of a ridge outweighs the rounding of `weighted`.
        ridge = np.append(0, penalties[own]) + 1e-6 * np.diag(information) + 1e-9
        inverse = penalised_inverse(information, ridge)
        return Leftovers(shape @ residuals, expected, weighted, inverse, abs(shape).max())

    return shared_out(for_shape, range(len(model.blocks)))
