"""Whether a treatment's hazard ratio differs with a covariate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from survband_core.assessment import Estimate, FollowUp, PlainCox, in_time_order, level_text
from survband_core.guide import Likelihood, Model
from survband_core.treatment.columns import Coded
from survband_core.treatment.models import RIDGE, adjusted_fit

HINT = 0.05
_FEWEST_EVENTS = 20
_FEWEST_EXPECTED = 3  # events, in each arm, with a level and without it
_BATCH = 20


@dataclass(frozen=True)
class Modifier:
    """`p` is for this covariate alone, and `allowed` is that times the number of tests made.
    For a hint, `groups` has the adjusted hazard ratio in each level, or in each half."""

    name: str
    p: float
    allowed: float
    groups: tuple[tuple[str, Estimate | None], ...] = ()

    @property
    def is_hint(self) -> bool:
        return self.allowed < HINT


def search(
    covariates: Sequence[Coded],
    adjusters: np.ndarray,
    outcomes: FollowUp,
    treated: np.ndarray,
    n_comparisons: int,
) -> list[Modifier]:
    """Score tests of arm × covariate in an adjusted Cox model, the strongest first. A covariate
    is not tested where the events are too few for the test to hold."""
    if outcomes.n_events < _FEWEST_EVENTS:
        return []
    fit = adjusted_fit(adjusters, outcomes, treated)
    if fit.ratio(0) is None:
        return []
    order = in_time_order(outcomes)
    tests: list[tuple[float, Coded]] = []
    for start in range(0, len(covariates), _BATCH):
        tests += _tests(fit.at, covariates[start : start + _BATCH], treated[order], order)
    found: list[Modifier] = []
    for p, each in sorted(tests, key=lambda test: test[0]):
        modifier = Modifier(each.name, p, min(p * len(tests) * n_comparisons, 1))
        if modifier.is_hint and len(found) < 3:
            modifier = replace(modifier, groups=_groups(each, adjusters, outcomes, treated))
        found.append(modifier)
    return found


def _tests(
    at: Likelihood, covariates: Sequence[Coded], treated: np.ndarray, order: np.ndarray
) -> list[tuple[float, Coded]]:
    expected, n_base = at.expected[0], at.model.size
    columns: list[np.ndarray] = []
    places = []

    def is_testable(column: np.ndarray) -> bool:
        """A number is judged by those who do not have its commonest value."""
        distinct, counts = np.unique(column, return_counts=True)
        usual = column == distinct[counts.argmax()]
        sides = [~usual, usual] if len(distinct) <= 2 else [~usual]
        cells = [expected[side & arm].sum() for side in sides for arm in (treated, ~treated)]
        return bool(min(cells) >= _FEWEST_EXPECTED)

    for each in covariates:
        if tested := [x[order] for x in each.contrasts if is_testable(x[order])]:
            # The covariate's own effect must be allowed for in the form in which it is tested.
            gaps = [each.gaps[order], each.gaps[order] & treated] if each.gaps.any() else []
            own = [*gaps, *(x[order] for x in each.contrasts), *(x * treated for x in tested)]
            places.append((each, n_base + len(columns) + np.arange(len(own)), len(tested)))
            columns += own
    wider = Model(at.model.timeline, np.column_stack([at.model.columns, *columns]))
    at = Likelihood(wider, np.append(at.beta, np.zeros(len(columns))))
    # A model with many coefficients for its events makes chance look larger by about this much.
    overfit = 1 + n_base / expected.sum()
    tests = []
    for each, place, count in places:
        rest, new = np.append(np.arange(n_base), place[:-count]), place[-count:]
        between = at.information[np.ix_(rest, new)]
        known = at.information[np.ix_(rest, rest)] + 1e-6 * np.eye(len(rest))
        slopes = np.linalg.solve(known, between)
        score = at.gradient[new] - at.gradient[rest] @ slopes
        sizes, axes = np.linalg.eigh(at.information[np.ix_(new, new)] - between.T @ slopes)
        if (free := sizes > 1e-3).any():
            statistic = np.sum((score @ axes[:, free]) ** 2 / sizes[free]) / overfit
            tests.append((float(chdtrc(free.sum(), statistic)), each))
    return tests


def _groups(
    covariate: Coded, adjusters: np.ndarray, outcomes: FollowUp, treated: np.ndarray
) -> tuple[tuple[str, Estimate | None], ...]:
    groups, values = covariate.levels, covariate.values
    if not groups and values is not None:
        known = values[~covariate.gaps]
        cut = np.quantile(known, 0.5, method="lower")
        cut = known[known < cut].max() if cut == known.max() else cut
        text = level_text(float(f"{cut:.6g}"))
        groups = {f"up to {text}": values <= cut, f"over {text}": values > cut}
    marks = [*groups.values(), covariate.gaps]
    columns = np.column_stack([*(has & treated for has in marks), *marks, adjusters])
    ridge = np.where(np.arange(columns.shape[1]) < len(marks), 0, RIDGE)
    fit = PlainCox.fit(columns, outcomes, ridge)
    both = [treated[has].any() and not treated[has].all() for has in groups.values()]
    return tuple((label, fit.ratio(j) if both[j] else None) for j, label in enumerate(groups))
