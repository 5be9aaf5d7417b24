"""Whether, of patients given a 30% chance of the event, about 30% have it."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression

from survband_core.assessment.measures.estimate import Estimate, Z
from survband_core.assessment.measures.follow_up import FollowUp
from survband_core.assessment.measures.weights import Weights

MOST_GROUPS, PATIENTS_PER_GROUP = 10, 25
_SUREST = 1e-3  # a chance of exactly 0 or 1 has no logit
_RIDGE = 0.01  # only to keep the fit finite where the predictions part the patients perfectly
_EVENTS_FOR_SECOND_BEND, _POINTS = 100, 50


@dataclass(frozen=True)
class Group:
    """Some patients' mean chance of the event. `observed` is None if follow-up ends too soon."""

    patients: int
    predicted: float
    observed: Estimate | None

    @classmethod
    def of(cls, outcomes: FollowUp, chance: np.ndarray, time: float) -> "Group":
        return cls(
            len(outcomes), float(mean_chance(outcomes, chance, time)), outcomes.observed(time)
        )

    @property
    def observed_over_expected(self) -> Estimate | None:
        seen = self.observed
        if seen is None or self.predicted == 0:
            return None
        return Estimate(
            *(each / self.predicted for each in (seen.estimate, seen.lower, seen.upper))
        )


@dataclass(frozen=True, eq=False)
class Curve:
    """Estimates along an axis, each with its own 95% interval."""

    at: np.ndarray
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def mean_chance(outcomes: FollowUp, chances: np.ndarray, time: float) -> np.ndarray:
    """Late entrants are survivors, so then the patients are weighted as the observed figure is."""
    if outcomes.has_entry:
        shares = Weights(outcomes, np.ones((1, len(outcomes)))).at(time)[0]
        if shares.any():
            return np.average(chances, axis=0, weights=shares)
    return chances.mean(axis=0)


def by_rank(values: np.ndarray, count: int) -> list[np.ndarray]:
    """Who is in each of at most so many groups of about equal size. Equal values stay together."""
    group = np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)
    return [group == number for number in np.unique(group)]


def groups(
    outcomes: FollowUp, chance: np.ndarray, time: float, most: int = MOST_GROUPS
) -> list[Group]:
    count = min(max(len(outcomes) // PATIENTS_PER_GROUP, 2), most)
    return [Group.of(outcomes[own], chance[own], time) for own in by_rank(chance, count)]


def slope(
    shares: np.ndarray, case: np.ndarray, chance: np.ndarray, wider: float = 1
) -> Estimate | None:
    """Of the outcome's log odds on the predicted ones. None if all have one prediction."""
    odds = _log_odds(chance)
    spread = odds[shares[0] > 0].std()
    if spread < 1e-6:
        return None
    columns = ((odds - odds.mean()) / spread)[:, None]
    return Estimate.plain(_regress(shares, case, columns)[:, 1] / spread, wider)


def smooth(shares: np.ndarray, case: np.ndarray, chance: np.ndarray) -> Curve | None:
    """The same regression on a natural spline, drawn over all but the outermost predictions."""
    odds = _log_odds(chance)
    known = odds[shares[0] > 0]
    n_knots = 4 if min(case.sum(), len(known) - case.sum()) >= _EVENTS_FOR_SECOND_BEND else 3
    knots = np.unique(np.quantile(known, np.linspace(0, 1, n_knots)).round(6))
    if len(knots) < 2:
        return None
    basis = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
    lowest, highest = expit(np.quantile(known, [0.02, 0.98]))
    at = np.linspace(lowest, highest, _POINTS)
    fitted = _regress(shares, case, basis(odds)) @ np.insert(basis(logit(at)), 0, 1, axis=1).T
    reach = Z * fitted[1:].std(axis=0, ddof=1)
    return Curve(at, expit(fitted[0]), expit(fitted[0] - reach), expit(fitted[0] + reach))


def _log_odds(chance: np.ndarray) -> np.ndarray:
    return logit(np.clip(chance, _SUREST, 1 - _SUREST))


def _regress(shares: np.ndarray, case: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A weighted logistic fit, intercept first. Each resampling takes one Newton step from it."""
    weights = shares * len(case)
    fit = LogisticRegression(C=1 / _RIDGE, tol=1e-8, max_iter=1000).fit(columns, case, weights[0])
    best, design = np.append(fit.intercept_, fit.coef_), np.insert(columns, 0, 1, axis=1)
    fitted = expit(design @ best)
    information = (design.T * (weights[0] * fitted * (1 - fitted))) @ design
    pulls = (weights - weights[0]) @ (design * (case - fitted)[:, None])
    return best + np.linalg.solve(information + _RIDGE * np.eye(len(best)), pulls.T).T
