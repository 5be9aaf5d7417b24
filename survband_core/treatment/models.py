"""The working models: of each patient's hazards, and of who was treated."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from survband_core.assessment import EVENT, FollowUp, PlainCox, cox_model, in_time_order
from survband_core.guide import Likelihood, maximise
from survband_core.treatment.columns import Adjusters

RIDGE = 2.0  # on standardised columns
_FOLDS, _FEWEST_EVENTS = 5, 10
_LARGEST_LOG = 15


def surprises(outcomes: FollowUp, cause: int = EVENT) -> np.ndarray:
    """Each patient's events, less those expected of anyone followed as long."""
    residuals = np.zeros(len(outcomes))
    if (outcomes.code == cause).any():
        model = cox_model(np.empty((len(outcomes), 0)), outcomes, cause)
        residuals[in_time_order(outcomes, cause)] = Likelihood(model, np.empty(0)).residuals[0]
    return residuals


def relative_hazards(
    adjusters: Adjusters, outcomes: FollowUp, cause: int, treated: np.ndarray | None = None
) -> np.ndarray:
    """Each patient's, from a Cox model fitted to other patients. Given `treated`, the model allows
    for the arm, but the arm's own effect is not in the result."""
    logs, fold = np.zeros(len(outcomes)), np.empty(len(outcomes), int)
    if np.sum(outcomes.code == cause) < _FEWEST_EVENTS:
        return np.exp(logs)
    shuffled = np.random.default_rng(0).permutation(len(outcomes))
    dealt = shuffled[np.argsort(outcomes.code[shuffled], kind="stable")]
    fold[dealt] = np.arange(len(outcomes)) % _FOLDS
    arm = np.empty((len(outcomes), 0)) if treated is None else 10.0 * treated[:, None]  # unshrunk
    for held in range(_FOLDS):
        rows = fold != held
        known = outcomes[rows]
        columns = adjusters.columns(surprises(known, cause), *arm[rows].T, rows=rows)
        model = cox_model(np.hstack([columns, arm])[rows], known, cause)
        beta = maximise(model, np.full(model.size, RIDGE)).beta
        logs[~rows] = columns[~rows] @ beta[: columns.shape[1]]
    return np.exp(np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG))


def adjusted_fit(columns: np.ndarray, outcomes: FollowUp, treated: np.ndarray) -> PlainCox:
    """The arm is its first column, and is not shrunk."""
    ridge = np.append(0, np.full(columns.shape[1], RIDGE))
    return PlainCox.fit(np.column_stack([treated, columns]), outcomes, ridge)


def propensities(columns: np.ndarray, treated: np.ndarray) -> np.ndarray:
    """Each patient's chance of having been treated."""
    if not columns.shape[1]:
        return np.full(len(treated), treated.mean())
    model = LogisticRegression(C=1.0, solver="newton-cholesky").fit(columns, treated)
    return np.clip(model.predict_proba(columns)[:, 1], 1e-9, 1 - 1e-9)


def with_overlap(chances: np.ndarray) -> np.ndarray:
    """Who could have had either arm. By the rule of Crump and others (2009), the patients left out
    are those who would add more to the average's variance than they take from it; and any whose
    chance of an arm is under 1 in 50, or a tenth of the usual if that is less."""
    cost = 1 / (chances * (1 - chances))
    ordered = np.sort(cost)
    worthwhile = ordered <= 2 * np.cumsum(ordered) / np.arange(1, len(cost) + 1)
    rarer = min(chances.mean(), 1 - chances.mean())
    return (cost <= ordered[worthwhile].max()) & (1 / cost >= min(0.02, rarer / 10))
