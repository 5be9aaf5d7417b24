"""Fits the guide: a straight model first, then one in which the strongest columns do more, and
last the rules for what that still misses."""

from dataclasses import dataclass, replace

import numpy as np

from survband_core.forest import Training
from survband_core.guide.confounding import unconfounded
from survband_core.guide.leftovers import leftovers_of
from survband_core.guide.likelihood import Likelihood, Model
from survband_core.guide.newton import TOLERANCE, Maximum, Pause, maximise
from survband_core.guide.penalties import first_penalties
from survband_core.guide.probes import Grid, draw_probes, scan
from survband_core.guide.rules import find_rules
from survband_core.guide.screening import EVENTS_PER_STRONG, first_terms, strengths_of
from survband_core.guide.terms import ARM, POOLED, STRAIGHT, Terms, full_terms
from survband_core.guide.timeline import Timeline, make_timeline
from survband_core.guide.treatment import Treatment
from survband_core.guide.unseen import Unseen, measure_unseen

N_STRONG = 10
MOST_RULES, _SEARCHES = 24, 3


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
    penalties: np.ndarray  # Λ

    @property
    def timeline(self) -> Timeline:
        return self.model.timeline

    @property
    def pooled_slopes(self) -> np.ndarray:
        """The coefficient that the components give to each pooled score."""
        pool = self.terms.pool
        assert pool is not None
        return pool.scale * self.beta[np.flatnonzero(self.terms.kinds == POOLED)] @ pool.directions


def fit_guide(
    training: Training,
    pause: Pause = lambda: None,
    for_bands: bool = True,
    treatment: Treatment | None = None,
) -> Guide:
    """Unless it is `for_bands`, what it has missed is not measured."""
    timeline = make_timeline(training.event, training.time, entry=training.entry)
    terms, straight = first_terms(training, timeline, pause, treatment)
    model = Model(timeline, terms.expand(straight))
    first = maximise(model, first_penalties(terms, model), pause, tolerance=1.0)

    strengths = strengths_of(terms, model, first)
    strongest = np.argsort(-strengths, kind="stable")
    order = np.append(strongest, np.arange(len(strongest), len(straight)))
    straight, n_events = straight[order], int(timeline.count.sum())
    n_strong = min(N_STRONG, len(strongest), n_events // EVENTS_PER_STRONG)
    slopes = first.beta[np.argsort(terms.kinds >= ARM, kind="stable")][order]
    ordered = replace(terms, scores=[terms.scores[j] for j in strongest])
    terms = full_terms(ordered, straight, n_strong)
    start = np.zeros(len(terms.kinds) + terms.n_drifting * (timeline.shapes.shape[1] - 1))
    places = [np.flatnonzero(terms.kinds == kind) for kind in (STRAIGHT, POOLED, ARM)]
    start[np.concatenate(places)] = slopes
    # The more events, the more nearly is the likelihood the quadratic that the last step climbs.
    tolerance = TOLERANCE * max(1, n_events / 100)

    def fitted(terms: Terms, start: np.ndarray) -> tuple[Terms, Model, Maximum]:
        model = Model(timeline, terms.expand(straight), terms.n_drifting)
        return terms, model, maximise(model, first_penalties(terms, model), pause, start, tolerance)

    def with_risk(terms: Terms, model: Model, best: Maximum) -> tuple[Terms, Model, Maximum]:
        """The treatment's effect may vary with the risk, which a fit must first have given."""
        if not treatment:
            return terms, model, best
        wider, width = terms.with_risk(best.beta, straight), len(terms.kinds)
        return fitted(wider, np.insert(best.beta, [width] * (len(wider.kinds) - width), 0))

    terms, model, best = with_risk(*fitted(terms, start))

    # Probes show what the guide has missed. What they show plainly joins it, as rules.
    grid, values = Grid.of(straight[: len(strongest)]), []
    for number in range(_SEARCHES + 1):
        # New ones each time: those that led to rules no longer stand for what is left.
        probes = draw_probes(grid, strengths[strongest], n_events, seed=number)
        at = Likelihood(model, best.beta)
        values.append(at.value)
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
        terms, model, best = with_risk(*fitted(terms.with_risk(start, straight), start))

    # Later searches overlook things as the first did: half as much, we take it, as they found.
    # The variance that they found is twice the rise in log likelihood, for each event.
    overlooked = (values[-1] - values[:2][-1]) / n_events
    scans = scans if for_bands else []
    unseen = measure_unseen(terms, at, best.penalties, scans, grid, overlooked, pause)
    best, penalties = unconfounded(terms, model, best, pause, tolerance)
    if best.beta is not at.beta:
        at = Likelihood(model, best.beta)
    residuals = at.score_residuals() if model.size else np.empty((training.n_rows, 0))
    middle = residuals.T @ residuals + penalties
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
        penalties=penalties,
    )
