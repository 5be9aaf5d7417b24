"""The band of a plain Cox model, which the forests' bands are set beside.

It shares no code with the guide, so that a fault in one cannot hide in the comparison.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

LEAST_AT_RISK = 5
# The log of a hazard that rests on fewer events is far from normal, so the band starts here.
LEAST_EVENTS = 10
_N_DRAWS = 1000
_MOST_STEPS = 50


def straight_columns(X: pd.DataFrame, training: pd.DataFrame) -> np.ndarray:
    """A number as itself, a column for each level but the first, and a flag for gaps."""
    columns = []
    for name, known in training.items():
        if isinstance(known.dtype, pd.CategoricalDtype):
            columns += [X[name] == level for level in known.dropna().unique()[1:]]
        else:
            columns.append((X[name] - known.median()).fillna(0) / (known.std() or 1))
        if known.isna().any():
            columns.append(X[name].isna())
    return np.column_stack(columns).astype(float)


class _Events(NamedTuple):
    """What the partial likelihood knows at one β. Arrays have a row for each event."""

    log_likelihood: float
    score: np.ndarray
    information: np.ndarray
    totals: np.ndarray  # of the relative hazards at risk
    means: np.ndarray  # of the columns, weighted by those


def _at(beta: np.ndarray, Z: np.ndarray, event: np.ndarray, time: np.ndarray) -> _Events:
    """Rows are in order of time. Of d tied events, the k-th sees k / d of them gone (Efron)."""
    ratio, when = np.exp(Z @ beta), time[event]
    first, last = np.searchsorted(when, when), np.searchsorted(when, when, side="right")
    gone = (np.arange(len(when)) - first) / (last - first)

    def among_tied(values: np.ndarray) -> np.ndarray:
        starts, group = np.unique(first, return_inverse=True)
        return np.add.reduceat(values, starts)[group]

    terms = ratio[:, None] * np.column_stack([np.ones(len(Z)), Z])
    sums = np.cumsum(terms[::-1], axis=0)[::-1][np.searchsorted(time, when)]
    sums -= gone[:, None] * among_tied(terms[event])
    totals, means = sums[:, 0], sums[:, 1:] / sums[:, :1]
    exposure = np.append(0, np.cumsum(1 / totals))[np.searchsorted(when, time, side="right")]
    exposure[event] -= among_tied(gone / totals)
    return _Events(
        float(np.sum(Z[event] @ beta - np.log(totals))),
        (Z[event] - means).sum(axis=0),
        Z.T @ (Z * (ratio * exposure)[:, None]) - means.T @ means,
        totals,
        means,
    )


@dataclass(frozen=True, eq=False)
class CoxModel:
    beta: np.ndarray
    covariance: np.ndarray
    event_times: np.ndarray  # one for each event, in order
    events: _Events
    supported_until: float

    def hazard(self, z: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One patient's cumulative hazard at rising times, and its covariance."""
        jumps = np.exp(z @ self.beta) / self.events.totals
        terms = np.column_stack([jumps, jumps**2, jumps[:, None] * (z - self.events.means)])
        sums = np.vstack([np.zeros(terms.shape[1]), np.cumsum(terms, axis=0)])
        sums = sums[np.searchsorted(self.event_times, times, side="right")]
        hazard, own, slopes = sums[:, 0], sums[:, 1], sums[:, 2:]
        return hazard, np.minimum.outer(own, own) + slopes @ self.covariance @ slopes.T

    def bands(self, Z: np.ndarray, times: np.ndarray, alpha: float, seed: int) -> np.ndarray:
        """Equal-precision bands on the log cumulative hazard: (patients, estimate | lower | upper,
        times).

        `times` are event times. Before a band starts, the hazard lies between zero and the first
        upper limit.
        """
        normals = np.random.default_rng(seed).standard_normal((len(times), _N_DRAWS), np.float32)
        return np.array([self._band(z, times, alpha, normals) for z in Z])

    def _band(
        self, z: np.ndarray, times: np.ndarray, alpha: float, normals: np.ndarray
    ) -> np.ndarray:
        hazard, covariance = self.hazard(z, times)
        error = np.sqrt(np.diag(covariance))
        start = self.event_times[:LEAST_EVENTS][-1]
        start = min(int(np.searchsorted(times, start)), len(times) - 1)
        end = max(int(np.searchsorted(times, self.supported_until, side="right")), start + 1)
        correlation = (covariance / np.outer(error, error))[start:end, start:end]
        root = np.linalg.cholesky(correlation + 1e-9 * np.eye(end - start))
        draws = root.astype(np.float32) @ normals[start:end]
        reach = np.quantile(abs(draws).max(axis=0), 1 - alpha) * error / hazard
        with np.errstate(over="ignore"):  # a level without events has no upper limit
            lower, upper = hazard * np.exp(-reach), hazard * np.exp(reach)
        lower[:start], upper[:start] = 0, upper[start]
        return np.array([hazard, lower, upper])


def fit_cox(Z: np.ndarray, event: np.ndarray, time: np.ndarray) -> CoxModel:
    """Newton's method, halving any step that overshoots."""
    order = np.argsort(time, kind="stable")
    Z, event, time = Z[order], event[order], time[order]
    beta = np.zeros(Z.shape[1])
    now = _at(beta, Z, event, time)
    for _ in range(_MOST_STEPS):
        step = np.linalg.pinv(now.information, hermitian=True) @ now.score
        if step @ now.score < 1e-8:
            break
        while (then := _at(beta + step, Z, event, time)).log_likelihood < now.log_likelihood:
            step /= 2
        beta, now = beta + step, then
    else:
        raise ValueError(f"The Cox model did not converge in {_MOST_STEPS} steps.")
    covariance = np.linalg.pinv(now.information, hermitian=True)
    return CoxModel(beta, covariance, time[event], now, float(time[-LEAST_AT_RISK:][0]))
