import numpy as np
from cohorts import mixed_cohort
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from survband_core import PairedSurvivalForest

quick = settings(max_examples=30, deadline=None, derandomize=True, database=None)
methods = st.sampled_from(["smoothed", "projected", "pooled"])


@st.composite
def cases(draw):
    X, y = mixed_cohort(draw(st.integers(24, 90)), draw(st.integers(0, 999)), draw(st.booleans()))
    assume(y["event"].any())
    forest = PairedSurvivalForest(
        n_pairs=draw(st.integers(1, 40)),
        min_samples_leaf=draw(st.integers(1, 5)),
        max_features=draw(st.integers(1, 5)),
        random_state=draw(st.integers(0, 2**64 - 1)),
    )
    return forest, X, y


def band_of_first(forest, X, y, **options):
    return forest.fit(X[1:], y[1:]).predict_band(X[:1], **options)[0]


@quick
@given(cases(), methods, st.sampled_from([np.sqrt, np.log1p, lambda t: 365.25 * t**3]))
def test_a_monotone_change_of_time_changes_nothing(case, method, change):
    forest, X, y = case
    before = band_of_first(forest, X, y, method=method)
    y = y.copy()
    y["time"] = change(y["time"])
    after = band_of_first(forest, X, y, method=method)
    np.testing.assert_array_equal(after.times, change(before.times))
    for name in ("estimate", "lower", "upper"):
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name))


@quick
@given(cases(), methods, st.floats(1e-3, 1e3), st.floats(-100, 100))
def test_a_rescaled_covariate_changes_nothing(case, method, factor, shift):
    forest, X, y = case
    before = band_of_first(forest, X, y, method=method)
    X = X.assign(age=factor * X["age"] + shift, score=factor * X["score"] + shift)
    after = band_of_first(forest, X, y, method=method)
    assert after.to_frame().equals(before.to_frame())


@quick
@given(cases(), methods, st.lists(st.floats(0.001, 0.9), min_size=2, max_size=2))
def test_bands_hold_their_estimate_never_fall_and_nest(case, method, alphas):
    forest, X, y = case
    wide, narrow = (band_of_first(forest, X, y, alpha=a, method=method) for a in sorted(alphas))
    curves = np.array([wide.lower, narrow.lower, narrow.estimate, narrow.upper, wide.upper])
    assert (curves >= 0).all()
    assert (np.diff(curves, axis=0) >= 0).all()
    assert (np.diff(curves, axis=1) >= 0).all()
    assert (narrow.upper > narrow.lower).all()


@quick
@given(cases(), methods)
def test_swapping_two_subjects_mirrors_their_difference(case, method):
    forest, X, y = case
    forest.fit(X[2:], y[2:])
    forward = forest.predict_difference(X.iloc[0], X.iloc[1], method=method)
    backward = forest.predict_difference(X.iloc[1], X.iloc[0], method=method)
    first, second = forest.predict_band(X[:2], method=method)
    np.testing.assert_allclose(forward.estimate, first.estimate - second.estimate, atol=1e-12)
    np.testing.assert_allclose(forward.lower, -backward.upper, rtol=1e-4, atol=1e-6)
