"""Which columns get a coefficient of their own, and which of those are the strongest."""

import numpy as np
from scipy.special import chdtri

from survband_core.forest import Training
from survband_core.guide.leftovers import leftovers_of
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.newton import Maximum, Pause, maximise
from survband_core.guide.penalties import first_penalties
from survband_core.guide.pool import make_pool
from survband_core.guide.scores import Number, Score, scores_of, straight_columns
from survband_core.guide.terms import STRAIGHT, Terms
from survband_core.guide.timeline import Timeline
from survband_core.guide.treatment import Treatment

EVENTS_PER_STRONG = 10
# Straight columns are pooled if they outnumber both the first of these and half the events, or
# the second.
_FEW_COLUMNS, MOST_COLUMNS = 60, 300
# The chance that any idle column is picked from the pool. One that is gets a large coefficient,
# which costs more than leaving a real one to the pool does.
_FALSE_PICKS = 0.01


def first_terms(
    training: Training, timeline: Timeline, pause: Pause, treatment: Treatment | None
) -> tuple[Terms, np.ndarray]:
    """The scores that get a coefficient each, and if there are too many for that, their pool; with
    the training rows' straight columns."""
    scores: list[Score] = []
    for covariate in range(len(training.values)):
        if covariate % 100 == 0:
            pause()
        if not treatment or covariate != treatment.covariate:
            scores += scores_of(training, covariate)
    n_events = int(timeline.count.sum())
    crowded = len(scores) > max(n_events // 2, _FEW_COLUMNS)
    if not crowded and len(scores) <= MOST_COLUMNS:
        terms = Terms(scores, treatment=treatment)
        return terms, terms.straight(training.values)[0]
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
    best = np.argsort(-found, kind="stable")[: min(n_events // EVENTS_PER_STRONG, MOST_COLUMNS)]
    picked = [scores[j] for j in best if found[j] > chdtri(1, _FALSE_PICKS / len(scores))]
    named = [score for score in scores if treatment and score.covariate in treatment.modifiers]
    terms = Terms(list(dict.fromkeys(picked + named)), pool, treatment=treatment)
    return terms, terms.straight(training.values, columns)[0]


def null_likelihood(timeline: Timeline) -> Likelihood:
    return Likelihood(Model(timeline, np.empty((timeline.n_rows, 0))), np.empty(0))


def score_test(at: Likelihood, column: np.ndarray, shape: int = 0) -> float:
    """About χ² with one degree of freedom, unless this column times this shape of time matters."""
    by_period = at.model.timeline.shapes[:, shape]
    expected = by_period**2 @ at.expected
    centred = column - expected @ column / expected.sum()
    variance = expected @ centred**2
    return float((by_period @ at.residuals @ centred) ** 2 / variance) if variance > 1e-12 else 0.0


def strengths_of(terms: Terms, model: Model, straight: Maximum) -> np.ndarray:
    """A column may matter by its straight effect, or only by a bend or a drift."""
    at = Likelihood(model, straight.beta)
    scores, places = terms.scores, np.flatnonzero(terms.kinds == STRAIGHT)
    strengths = (straight.beta**2 / np.diag(straight.inverse))[places]
    for j, score in enumerate(scores):
        column = model.columns[:, places[j]]
        others = [score_test(at, column**2)] if isinstance(score, Number) else []
        if model.timeline.shapes.shape[1] > 1:
            others.append(score_test(at, column, 1))
        # Only beyond what chance gives, or idle columns would be chosen for their noise.
        strengths[j] += sum(max(each - 2 * np.log(len(scores)), 0) for each in others)
    return strengths
