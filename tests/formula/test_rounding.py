"""Knots and steps, for values of every shape, each rest on ten patients."""

import numpy as np
import pytest
from scipy.special import ndtri

from survband_core.cohort import Covariate
from survband_core.formula.points import make_points
from survband_core.formula.rounding import roundest
from survband_core.formula.steps import SharedSteps, last_time, own_steps

SHAPES = {
    "normal": lambda g, n: g.normal(60, 10, n),
    "skewed": lambda g, n: g.lognormal(0, 2, n),
    "tiny": lambda g, n: 1e-9 * g.random(n),
    "far from nil": lambda g, n: 1e6 + g.exponential(1, n),
    "whole": lambda g, n: g.poisson(g.uniform(0.2, 40), n).astype(float),
    "mostly nil": lambda g, n: g.exponential(5, n) * (g.random(n) < g.random()),
    "capped": lambda g, n: np.minimum(g.exponential(5, n), g.uniform(0.5, 12)),
    "heaped": lambda g, n: np.where(g.random(n) < 0.5, g.integers(1, 5, n), 5 * g.random(n)),
    "rare flag": lambda g, n: (g.random(n) < 10 / n).astype(float),
    "outliers": lambda g, n: abs(g.standard_cauchy(n)).round(1),
}


def samples(shape):
    generator = np.random.default_rng(0)
    for n in [10, 11, 19, 20, 21, 25, 33, 50, 137, 400, 3000] * 5:
        yield SHAPES[shape](generator, n)


@pytest.mark.parametrize(
    ("low", "high", "found"),
    [(43, 57, 50), (0.31, 0.39, 0.35), (-3, 2, 0), (-27, -22, -25), (1801, 1849, 1820), (7, 7, 7)],
)
def test_the_roundest_number(low, high, found):
    assert roundest(low, high) == found


@pytest.mark.parametrize("shape", SHAPES)
def test_ten_patients_lie_between_knots_and_beyond_the_inner_ones(shape):
    for values in samples(shape):
        points = make_points(Covariate("x"), values, [0.3, 0.31], is_arm=False)
        assert (np.diff(points.codes) > 0).all()
        # The tails follow the others' trend, and the next test is about them.
        inner = points.codes[abs(points.scores) < -ndtri(0.6 / len(values))]
        assert set(points.codes[1:-1]) <= set(inner)
        assert all(min(np.sum(values <= x), np.sum(values >= x)) >= 10 for x in inner)
        assert (np.diff([np.sum(values <= x) for x in inner]) >= 10).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_the_most_extreme_patients_move_no_knot(shape):
    for values in samples(shape):
        values, moved = np.sort(values), np.sort(values)
        moved[-1] += 1000 * (np.sum(values == values[-1]) == 1)
        moved[0] -= 1000 * (np.sum(values == values[0]) == 1)
        first, second = (make_points(Covariate("x"), x, [], False) for x in (values, moved))
        assert first.codes.tolist() == second.codes.tolist()
        assert first.scores.tolist() == second.scores.tolist()


@pytest.mark.parametrize("shape", SHAPES)
def test_every_step_has_ten_events_and_ten_are_followed_at_the_end(shape):
    for times in map(np.sort, samples(shape)):
        end = last_time(times, None, 0.0)
        assert np.sum(times >= end) >= 10
        assert len(times) < 50 or end >= times[len(times) // 2]
        if len(events := times[times <= end]) < 10:
            continue
        steps = own_steps(events, 0.0, end, 1)
        assert min(step.events for step in steps) >= 10
        assert np.cumsum([x.events for x in steps]).tolist() == [
            np.sum(events <= x.last) for x in steps
        ]
        assert steps[-1].last == events[-1]
        shared = SharedSteps.of([steps], 0.0, end)
        assert (np.diff(shared.times) >= 0).all()
        assert shared.times[-1] == end
        assert shared.shares(steps, 0).sum(axis=1) == pytest.approx(1)
