"""Fits the guide: a straight model first, then one in which the strongest columns do more."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from survband_core.forest import Training
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.penalties import Penalties, first_penalties, penalised_inverse
from survband_core.guide.scores import Number, Score, scores_of
from survband_core.guide.steps import find_step
from survband_core.guide.terms import STEP, STRAIGHT, Terms, full_terms
from survband_core.guide.timeline import Timeline, make_timeline

N_STRONG, MOST_STEPS = 10, 3
# With more straight columns than this, only those that plainly matter are kept.
MOST_COLUMNS = 300
EVENTS_PER_STRONG = 10
MOST_ITERATIONS = 60
_TUNING_STEPS, _ROUNDS_PER_STEP, _HALVINGS = 8, 6, 25
# Of the squared Newton step, in standard errors. That last step is still taken.
_TOLERANCE = 1e-3

Pause = Callable[[], object]  # called between steps; an exception from it cancels the fit


@dataclass(frozen=True, eq=False)
class Guide:
    """With I the information, Λ the penalties and V = (I + Λ)⁻¹, row i's influence on the
    coefficients is V × its score residuals."""

    terms: Terms
    model: Model
    beta: np.ndarray
    hazards: np.ndarray  # (periods, rows): the training rows' relative hazards
    score_residuals: np.ndarray
    inverse: np.ndarray  # V
    covariance: np.ndarray  # of beta: the influences' own, and V Λ V for the bias of shrinking
    converged: bool

    @property
    def timeline(self) -> Timeline:
        return self.model.timeline

    @cached_property
    def curvature(self) -> float:
        """The variance, over the rows, of what bends and products add to the log hazard."""
        curved = ~np.isin(self.terms.description[:, 0], [STRAIGHT, STEP])
        return float(np.var(self.model.columns @ (curved * self.beta[: len(curved)])))


class Maximum(NamedTuple):
    beta: np.ndarray
    penalties: np.ndarray
    inverse: np.ndarray
    converged: bool


def fit_guide(training: Training, pause: Pause = lambda: None) -> Guide:
    timeline = make_timeline(training.event, training.time, entry=training.entry)
    scores = _candidates(training, timeline, pause)
    straight = Terms(scores)
    model = Model(timeline, straight.columns(training.values))
    first = maximise(model, first_penalties(straight, model), pause, tolerance=1.0)

    order = np.argsort(-_strengths(scores, model, first), kind="stable")
    columns = model.columns.T[order]
    n_strong = min(N_STRONG, len(scores), int(timeline.count.sum()) // EVENTS_PER_STRONG)
    terms = full_terms([scores[j] for j in order], columns, n_strong)
    model = Model(timeline, terms.expand(columns), terms.n_drifting)
    start = np.zeros(model.size)
    start[np.flatnonzero(terms.description[:, 0] == STRAIGHT)] = first.beta[order]
    best = maximise(model, first_penalties(terms, model), pause, start)

    at = Likelihood(model, best.beta)
    while len(terms.steps) < MOST_STEPS and (step := find_step(terms, at, best.penalties)):
        terms = replace(terms, steps=[*terms.steps, step])
        start = np.insert(best.beta, [own.start + model.n_drifting for own, _ in model.blocks], 0)
        model = Model(timeline, terms.expand(columns), terms.n_drifting)
        best = maximise(model, first_penalties(terms, model), pause, start)
        at = Likelihood(model, best.beta)

    residuals = at.score_residuals() if model.size else np.empty((training.n_rows, 0))
    middle = residuals.T @ residuals + np.diag(best.penalties)
    return Guide(
        terms=terms,
        model=model,
        beta=best.beta,
        hazards=at.hazards,
        score_residuals=residuals,
        inverse=best.inverse,
        covariance=best.inverse @ middle @ best.inverse,
        converged=best.converged,
    )


def maximise(
    model: Model,
    penalties: Penalties | np.ndarray,
    pause: Pause = lambda: None,
    start: np.ndarray | None = None,
    tolerance: float = _TOLERANCE,
) -> Maximum:
    """Newton's method with step halving. `Penalties` are tuned during the first steps and then
    held, so that the rest climb one concave function; an array of them is held from the start."""
    at = Likelihood(model, np.zeros(model.size) if start is None else start)
    if model.size == 0:
        return Maximum(at.beta, at.beta, np.empty((0, 0)), True)
    for number in range(MOST_ITERATIONS):
        pause()
        if isinstance(penalties, Penalties):
            pull = at.information @ at.beta + at.gradient
            for _ in range(_ROUNDS_PER_STEP if number < _TUNING_STEPS else 0):
                penalties = penalties.updated(at.information, pull)
        ridge = 1 / penalties.variances if isinstance(penalties, Penalties) else penalties
        inverse = penalised_inverse(at.information, ridge)
        slope = at.gradient - ridge * at.beta
        step = inverse @ slope
        if slope @ step < tolerance:
            return Maximum(at.beta + step, ridge, inverse, True)
        if slope @ step < 0.5:  # the penalties no longer move the fit by anything that matters
            penalties = ridge
        higher = _climb(at, step, ridge)
        if higher is None:
            break
        at = higher
    return Maximum(at.beta, ridge, inverse, False)


def _climb(at: Likelihood, step: np.ndarray, ridge: np.ndarray) -> Likelihood | None:
    def height(point: Likelihood) -> float:
        return point.value - ridge @ point.beta**2 / 2

    # Far from the top the quadratic is a poor map, and a long step may land where it is flat.
    length = min(1.0, 10 / abs(at.model.logs(step, at.model.columns)).max(initial=1))
    tries = (Likelihood(at.model, at.beta + step * length / 2**i) for i in range(_HALVINGS))
    return next((point for point in tries if height(point) > height(at)), None)


def _candidates(training: Training, timeline: Timeline, pause: Pause) -> list[Score]:
    scores: list[Score] = []
    for covariate in range(len(training.values)):
        if covariate % 100 == 0:
            pause()
        scores += scores_of(training, covariate)
    if len(scores) <= MOST_COLUMNS:
        return scores
    # Keeping the best of many idle columns would fit their noise, so the bar is one that the
    # largest of them seldom reaches.
    null = null_likelihood(timeline)
    found = np.array([score_test(null, each(training.values[each.covariate])) for each in scores])
    best = np.argsort(-found, kind="stable")[:MOST_COLUMNS]
    return [scores[j] for j in best if found[j] > 2 * np.log(len(scores))]


def null_likelihood(timeline: Timeline) -> Likelihood:
    return Likelihood(Model(timeline, np.empty((timeline.n_rows, 0))), np.empty(0))


def score_test(at: Likelihood, column: np.ndarray, shape: int = 0) -> float:
    """About χ² with one degree of freedom, unless this column times this shape of time matters."""
    by_period = at.model.timeline.shapes[:, shape]
    expected = by_period**2 @ at.expected
    centred = column - expected @ column / expected.sum()
    variance = expected @ centred**2
    return float((by_period @ at.residuals @ centred) ** 2 / variance) if variance > 1e-12 else 0.0


def _strengths(scores: Sequence[Score], model: Model, straight: Maximum) -> np.ndarray:
    """A column may matter by its straight effect, or only by a bend or a drift."""
    at = Likelihood(model, straight.beta)
    strengths = straight.beta**2 / np.diag(straight.inverse)
    for j, (score, column) in enumerate(zip(scores, model.columns.T, strict=True)):
        others = [score_test(at, column**2)] if isinstance(score, Number) else []
        if model.timeline.shapes.shape[1] > 1:
            others.append(score_test(at, column, 1))
        # Only beyond what chance gives, or idle columns would be chosen for their noise.
        strengths[j] += sum(max(each - 2 * np.log(len(scores)), 0) for each in others)
    return strengths
