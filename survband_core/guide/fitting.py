"""Fits the guide: a straight model first, then one in which the strongest columns do more."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from survband_core.forest import Training
from survband_core.guide.leftovers import leftovers_of
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.penalties import Penalties, first_penalties, penalised_inverse
from survband_core.guide.pool import Pool, make_pool
from survband_core.guide.probes import Grid, draw_probes, scan
from survband_core.guide.rules import find_rules
from survband_core.guide.scores import Number, Score, scores_of, straight_columns
from survband_core.guide.terms import POOLED, STRAIGHT, Terms, full_terms
from survband_core.guide.timeline import Timeline, make_timeline
from survband_core.guide.unseen import Unseen, measure_unseen

N_STRONG, EVENTS_PER_STRONG = 10, 10
MOST_RULES, _SEARCHES = 24, 3
# Straight columns are pooled if they outnumber both the first of these and half the events, or
# the second.
_FEW_COLUMNS, MOST_COLUMNS = 60, 300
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
    unseen: Unseen

    @property
    def timeline(self) -> Timeline:
        return self.model.timeline

    @property
    def pooled_slopes(self) -> np.ndarray:
        """The coefficient that the components give to each pooled score."""
        pool = self.terms.pool
        assert pool is not None
        return pool.scale * self.beta[np.flatnonzero(self.terms.kinds == POOLED)] @ pool.directions


class Maximum(NamedTuple):
    beta: np.ndarray
    penalties: np.ndarray
    inverse: np.ndarray
    converged: bool


def fit_guide(training: Training, pause: Pause = lambda: None, for_bands: bool = True) -> Guide:
    """Unless it is `for_bands`, what it has missed is not measured."""
    timeline = make_timeline(training.event, training.time, entry=training.entry)
    terms = Terms(*_candidates(training, timeline, pause))
    straight = terms.straight(training.values)[0]
    model = Model(timeline, terms.expand(straight))
    first = maximise(model, first_penalties(terms, model), pause, tolerance=1.0)

    strengths = _strengths(terms.scores, model, first)
    strongest = np.argsort(-strengths, kind="stable")
    order = np.append(strongest, np.arange(len(strongest), len(straight)))
    straight, n_events = straight[order], int(timeline.count.sum())
    n_strong = min(N_STRONG, len(strongest), n_events // EVENTS_PER_STRONG)
    terms = full_terms([terms.scores[j] for j in strongest], terms.pool, straight, n_strong)
    model = Model(timeline, terms.expand(straight), terms.n_drifting)
    start = np.zeros(model.size)
    start[np.flatnonzero(np.isin(terms.kinds, [STRAIGHT, POOLED]))] = first.beta[order]
    # The more events, the more nearly is the likelihood the quadratic that the last step climbs.
    tolerance = _TOLERANCE * max(1, n_events / 100)
    best = maximise(model, first_penalties(terms, model), pause, start, tolerance)

    # Probes show what the guide has missed. What they show plainly joins it, as rules.
    grid = Grid.of(straight[: len(strongest)])
    for number in range(_SEARCHES + 1):
        # New ones each time: those that led to rules no longer stand for what is left.
        probes = draw_probes(grid, strengths[strongest], n_events, seed=number)
        at = Likelihood(model, best.beta)
        scans = [
            scan(own, grid, leftovers, pause)
            for own, leftovers in zip(probes, leftovers_of(at, best.penalties), strict=False)
        ]
        room = MOST_RULES - len(terms.rules) if number < _SEARCHES else 0
        if not (rules := find_rules(scans, grid, n_strong, room, pause)):
            break
        ends = [own.start + model.n_drifting for own, _ in model.blocks]
        start = np.insert(best.beta, np.repeat(ends, len(rules)), 0)
        terms = replace(terms, rules=[*terms.rules, *rules])
        model = Model(timeline, terms.expand(straight), terms.n_drifting)
        best = maximise(model, first_penalties(terms, model), pause, start, tolerance)

    unseen = measure_unseen(terms, at, best.penalties, scans if for_bands else [], grid, pause)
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
        unseen=unseen,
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


def _candidates(
    training: Training, timeline: Timeline, pause: Pause
) -> tuple[list[Score], Pool | None]:
    """The scores that get a coefficient each; and if there are too many for that, their pool."""
    scores: list[Score] = []
    for covariate in range(len(training.values)):
        if covariate % 100 == 0:
            pause()
        scores += scores_of(training, covariate)
    n_events = int(timeline.count.sum())
    crowded = len(scores) > max(n_events // 2, _FEW_COLUMNS)
    if not crowded and len(scores) <= MOST_COLUMNS:
        return scores, None
    columns = straight_columns(scores, training.values)
    pool, at, penalties = make_pool(scores, columns), null_likelihood(timeline), np.empty(0)
    if crowded:
        # A column must then add to what the pool tells, or it only stands in for its many kin.
        model = Model(timeline, pool.scale * columns.T @ pool.directions.T)
        ridge = maximise(model, first_penalties(Terms([], pool), model), pause, tolerance=1.0)
        at, penalties = Likelihood(model, ridge.beta), ridge.penalties
    left = leftovers_of(at, penalties)[0]
    variances = left.variance(columns**2 @ left.expected, columns @ left.weighted)
    found = (columns @ left.residuals) ** 2 / np.maximum(variances, 1)
    # Keeping the best of many idle columns would fit their noise, so the bar is one that the
    # largest of them seldom reaches.
    best = np.argsort(-found, kind="stable")[: min(n_events // EVENTS_PER_STRONG, MOST_COLUMNS)]
    return [scores[j] for j in best if found[j] > 2 * np.log(len(scores))], pool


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
    strengths = (straight.beta**2 / np.diag(straight.inverse))[: len(scores)]
    for j, (score, column) in enumerate(zip(scores, model.columns.T, strict=False)):
        others = [score_test(at, column**2)] if isinstance(score, Number) else []
        if model.timeline.shapes.shape[1] > 1:
            others.append(score_test(at, column, 1))
        # Only beyond what chance gives, or idle columns would be chosen for their noise.
        strengths[j] += sum(max(each - 2 * np.log(len(scores)), 0) for each in others)
    return strengths
