"""Fits one cause's coefficients afresh, on the features as they will be saved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from survband_core.bands import Baseline, Cells
from survband_core.forest import Training
from survband_core.formula.curves import term_columns
from survband_core.formula.parts import FEWEST, Coefficient, Period, Term
from survband_core.formula.rounding import rounded
from survband_core.formula.steps import Step, within
from survband_core.formula.terms import RISK_KNOTS, Drafts, Features
from survband_core.guide import (
    ARM,
    CUTS,
    RULE,
    STRAIGHT,
    Guide,
    Likelihood,
    Model,
    Timeline,
    make_timeline,
)

ROWS_PER_COEFFICIENT = 5
_MOST_MINOR = 120  # bends, products and drifts, for all causes together
_NEGLIGIBLE = 1e-5  # variance of the log hazard
_MOST_ITERATIONS, _HALVINGS, _TOLERANCE = 30, 20, 1e-3


@dataclass(frozen=True, eq=False)
class Fit:
    terms: list[Term]
    risk_knots: list[float]
    periods: list[Period]
    coefficients: list[Coefficient]
    period: np.ndarray  # these three go by the cause's own steps
    hazard: np.ndarray
    noise: np.ndarray
    left_out: float  # the variance of the log hazard that went with the terms left out
    sizes: np.ndarray  # by covariate: the variance of its terms' part in the log hazard
    converged: bool


def fit_cause(
    drafts: Drafts,
    features: Features,
    training: Training,
    steps: Sequence[Step],
    span: tuple[float, float],
    n_causes: int,
) -> Fit:
    """`training` is the guide's, in its order of the rows, as are the points of `drafts`."""
    guide = drafts.guide
    timeline = _timeline(guide, training, steps)
    widths = [width for _, width in guide.model.blocks]
    column = np.concatenate([np.arange(width) for width in widths])
    shape = np.repeat(np.arange(len(widths)), widths)
    variances = guide.model.columns.var(axis=0)[column] * (guide.beta**2 + np.diag(guide.inverse))
    usable = np.array([drafts.columns[j] is not None for j in column], bool)
    usable &= shape < timeline.shapes.shape[1]
    kept = _kept(guide.terms.kinds[column], shape, variances * usable, training.n_rows, n_causes)
    used, term = np.unique(column[kept], return_inverse=True)

    slopes, risk = np.zeros(len(drafts.columns)), guide.terms.risk
    if risk:
        slopes[guide.terms.kinds < ARM] = risk.slopes
    chosen = {j: own for j in used.tolist() if (own := drafts.columns[j])}
    terms = [features.term(own, float(slopes[j])) for j, own in chosen.items()]
    rows, risk_knots = replace(features, points=drafts.points).rows(), list[float]()
    if risk:
        plain = [replace(own, by_risk=[]) for own in terms]
        middle = np.mean(term_columns(plain, [], rows) @ slopes[used])
        risk_knots = np.round(middle + max(risk.spread, 1e-3) * RISK_KNOTS, 5).tolist()
    n_drifting = int(np.sum(used < guide.model.n_drifting))
    model = Model(timeline, term_columns(terms, risk_knots, rows), n_drifting)
    places = np.array([own.start for own, _ in model.blocks])[shape[kept]] + term
    penalties = np.linalg.inv(np.linalg.inv(guide.penalties)[np.ix_(kept, kept)])
    at, converged = _maximum(model, places, penalties, guide.beta[kept])

    precision = _information(at)[np.ix_(places, places)] + penalties
    precision = _blurred(precision, at, term, shape[kept])
    root = np.linalg.cholesky(np.linalg.inv(precision)) if len(kept) else precision
    coefficients = [
        Coefficient(
            int(term[j]), int(shape[kept[j]]), rounded(value)[0], rounded(row[: j + 1], 3, 4)
        )
        for j, (value, row) in enumerate(zip(at.beta[places], root, strict=True))
    ]
    by_column, sizes = np.zeros(len(drafts.columns)), np.zeros(len(drafts.points))
    by_column[used] = at.beta[: len(used)]
    for j in kept:
        for covariate, _ in (factors := chosen[int(column[j])].factors):
            sizes[covariate] += variances[j] / len(factors)
    for doubt in drafts.doubts(by_column):
        coefficients.append(Coefficient(len(terms), 0, 0.0, [1.0]))
        terms.append(features.term(doubt))

    centres = at.expected @ model.columns / at.expected.sum(axis=1, keepdims=True)
    padding = [0.0] * (len(terms) - len(used))
    periods = [
        Period(rounded(own), rounded(centre, decimals=4) + padding)
        for own, centre in zip(timeline.shapes, centres, strict=True)
    ]
    period, hazard, noise = _baseline(guide, at, steps, span)
    hazard *= model.hazards(at.beta, centres).diagonal()[period]
    left_out = float(variances.sum() - variances[kept].sum())
    converged &= guide.converged
    return Fit(
        terms, risk_knots, periods, coefficients, period, hazard, noise, left_out, sizes, converged
    )


def _timeline(guide: Guide, training: Training, steps: Sequence[Step]) -> Timeline:
    """Periods end with steps, so that none has fewer than ten events."""
    times, counts = guide.timeline.times, guide.timeline.count
    ends = np.array([counts[times <= step.last].sum() - 0.5 for step in steps[:-1]]) / counts.sum()
    cuts = sorted({ends[abs(ends - cut).argmin()] for cut in CUTS if len(ends)})
    timeline = make_timeline(training.event, training.time, cuts, training.entry)
    return replace(timeline, shapes=timeline.shapes[:, : len(guide.model.blocks)])


def _kept(
    kinds: np.ndarray, shape: np.ndarray, variances: np.ndarray, n_rows: int, n_causes: int
) -> np.ndarray:
    """The coefficients that matter most, as many as the rows and the file have room for."""
    is_main = (shape == 0) & np.isin(kinds, [STRAIGHT, RULE]) | (kinds >= ARM)
    priority = variances * np.where(is_main, 10, 1) + 1e9 * ((kinds == ARM) & (shape == 0))
    order = np.argsort(-priority, kind="stable")
    order = order[variances[order] > _NEGLIGIBLE * ~is_main[order]]
    order = order[is_main[order] | (np.cumsum(~is_main[order]) <= _MOST_MINOR / np.sqrt(n_causes))]
    return np.sort(order[: n_rows // ROWS_PER_COEFFICIENT])


def _information(at: Likelihood) -> np.ndarray:
    return at.information if at.model.size else np.empty((0, 0))


def _maximum(
    model: Model, places: np.ndarray, penalties: np.ndarray, start: np.ndarray
) -> tuple[Likelihood, bool]:
    """Newton's method, for the coefficients at these places. The others are 0."""

    def point(own: np.ndarray) -> tuple[float, Likelihood]:
        beta = np.zeros(model.size)
        beta[places] = own
        at = Likelihood(model, beta)
        return at.value - own @ penalties @ own / 2, at

    height, at = max(point(start), point(0 * start), key=lambda found: found[0])
    for _ in range(_MOST_ITERATIONS):
        own = at.beta[places]
        slope = at.gradient[places] - penalties @ own
        step = np.linalg.solve(_information(at)[np.ix_(places, places)] + penalties, slope)
        if slope @ step < _TOLERANCE * max(1, model.timeline.count.sum() / 100):
            return at, True
        tries = (point(own + step / 2**i) for i in range(_HALVINGS))
        if (higher := next((found for found in tries if found[0] > height), None)) is None:
            break
        height, at = higher
    return at, False


def _blurred(
    precision: np.ndarray, at: Likelihood, term: np.ndarray, shape: np.ndarray
) -> np.ndarray:
    shapes = at.model.timeline.shapes[:, shape]
    change = tiny_groups(at.model.columns, at.expected)[:, term][:, :, term]
    return no_flatter(precision + np.einsum("pa,pb,pab->ab", shapes, shapes, change), precision)


def tiny_groups(columns: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Two marks' sum of products tells the weight of those who have both. Where they make a group
    of one to nine patients, this is what puts the weight that chance would give it, and at most
    five patients', in its place. From `weights`, shaped (sets, rows), to (sets, columns, columns).
    """
    low, high = columns.min(axis=0), columns.max(axis=0)
    marks = np.flatnonzero(((columns == low) | (columns == high)).all(axis=0) & (low < high))
    sides = np.array([columns[:, marks] == low[marks], columns[:, marks] == high[marks]], float)
    counts = sides.swapaxes(1, 2)[:, None] @ sides[None]  # (a's side, b's side, a, b)
    change, total = np.zeros((len(weights), len(low), len(low))), weights.sum(axis=1)
    for a, b in combinations(range(len(marks)), 2):
        cells = np.where(counts[:, :, a, b] > 0, counts[:, :, a, b], np.inf)
        if cells.min() < FEWEST:
            i, j = np.unravel_index(cells.argmin(), (2, 2))
            first, second = sides[i, :, a], sides[j, :, b]
            by_chance = (weights @ first) * (weights @ second) / total
            usual = np.minimum(by_chance, total * FEWEST / 2 / len(columns))
            size = (high - low)[marks[[a, b]]].prod() * (1 if i == j else -1)
            change[:, marks[a], marks[b]] = size * (usual - weights @ (first * second))
    return change + change.swapaxes(1, 2)


def no_flatter(changed: np.ndarray, original: np.ndarray) -> np.ndarray:
    """The changed matrix, but in no direction under half or over twice the original."""
    if np.array_equal(changed, original):
        return original
    root = np.linalg.cholesky(original)
    sizes, directions = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, changed).T))
    turned = root @ directions
    return turned * sizes.clip(0.5, 2) @ turned.T


def _baseline(
    guide: Guide, at: Likelihood, steps: Sequence[Step], span: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By step: its period, its hazard where all columns are 0, and that one's relative variance."""
    line = at.model.timeline
    cells = Cells(replace(guide, model=at.model, hazards=at.hazards), line.times[-1:])
    jumps = Baseline(cells, np.ones(line.n_rows)).jump_by_time * within(line.times, *span)
    lasts = np.array([step.last for step in steps])
    step = np.searchsorted(lasts, line.times).clip(max=len(steps) - 1)
    hazard = np.bincount(step, jumps)
    period = np.searchsorted(line.periods, np.searchsorted(line.times, lasts), side="right") - 1
    return period, hazard, np.array([1 / own.events for own in steps])
