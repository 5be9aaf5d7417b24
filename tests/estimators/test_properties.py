import numpy as np
import pytest
from cohorts import mixed_cohort
from forests import forest_for
from hypothesis import assume, given, settings
from hypothesis import strategies as st

quick = settings(max_examples=40)
methods = st.sampled_from(["smoothed", "projected", "pooled", "guided"])
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:There are too few events", "error::RuntimeWarning"),
]


@st.composite
def cases(draw):
    """The forest's settings, and a cohort."""
    X, y = mixed_cohort(draw(st.integers(24, 90)), draw(st.integers(0, 999)), draw(st.booleans()))
    assume(y["event"].any())
    parameters = {
        "n_pairs": draw(st.integers(1, 40)),
        "min_samples_leaf": draw(st.integers(1, 5)),
        "max_features": draw(st.integers(1, 5)),
        "random_state": draw(st.integers(0, 2**64 - 1)),
    }
    return parameters, X, y


def band_of_first(parameters, X, y, method, **options):
    forest = forest_for(method)(**parameters).fit(X[1:], y[1:])
    return forest.predict_band(X[:1], method=method, **options)[0]


@quick
@given(cases(), methods, st.sampled_from([np.sqrt, np.log1p, lambda t: 365.25 * t**3]))
def test_a_monotone_change_of_time_changes_nothing(case, method, change):
    parameters, X, y = case
    before = band_of_first(parameters, X, y, method)
    y = y.copy()
    y["time"] = change(y["time"])
    after = band_of_first(parameters, X, y, method)
    np.testing.assert_array_equal(after.times, change(before.times))
    if method == "pooled":  # its support ends halfway between two times, and halfway can move
        assume(after.to_frame()["supported"].equals(before.to_frame()["supported"]))
    for name in ("estimate", "lower", "upper"):
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name))


@quick
@given(cases(), methods, st.floats(1e-3, 1e3), st.floats(-100, 100))
def test_a_rescaled_covariate_changes_nothing(case, method, factor, shift):
    parameters, X, y = case
    before = band_of_first(parameters, X, y, method)
    X = X.assign(age=factor * X["age"] + shift, score=factor * X["score"] + shift)
    after = band_of_first(parameters, X, y, method)
    # The guide interpolates between training values, which rounds.
    tolerance = 1e-5 if method == "guided" else 0
    frames = (each.to_frame().astype(float) for each in (after, before))
    np.testing.assert_allclose(*frames, rtol=tolerance)


@quick
@given(cases(), methods, st.lists(st.floats(0.001, 0.9), min_size=2, max_size=2))
def test_bands_hold_their_estimate_never_fall_and_nest(case, method, alphas):
    parameters, X, y = case
    wide, narrow = (band_of_first(parameters, X, y, method, alpha=a) for a in sorted(alphas))
    curves = np.array([wide.lower, narrow.lower, narrow.estimate, narrow.upper, wide.upper])
    assert (curves >= 0).all()
    assert (np.diff(curves, axis=0) >= 0).all()
    assert (np.diff(curves, axis=1) >= 0).all()
    assert (narrow.upper > narrow.lower).all()


@quick
@given(cases(), methods)
def test_swapping_two_subjects_mirrors_their_difference(case, method):
    parameters, X, y = case
    forest = forest_for(method)(**parameters).fit(X[2:], y[2:])
    forward = forest.predict_difference(X.iloc[0], X.iloc[1], method=method)
    backward = forest.predict_difference(X.iloc[1], X.iloc[0], method=method)
    first, second = forest.predict_band(X[:2], method=method)
    np.testing.assert_allclose(forward.estimate, first.estimate - second.estimate, atol=1e-12)
    np.testing.assert_allclose(forward.lower, -backward.upper, rtol=1e-4, atol=1e-6)


@settings(quick, max_examples=10)
@given(cases(), st.sampled_from(["cumulative_hazard", "survival"]))
def test_guided_differences_hold_their_estimate_and_nest(case, scale):
    parameters, X, y = case
    forest = forest_for("guided")(**parameters).fit(X[2:], y[2:])
    wide, narrow = (
        forest.predict_difference(X[:1], X[1:2], alpha=alpha, scale=scale) for alpha in (0.01, 0.2)
    )
    curves = np.array([wide.lower, narrow.lower, narrow.estimate, narrow.upper, wide.upper])
    assert (np.diff(curves, axis=0) >= 0).all()
    assert ((wide.lower <= wide.pointwise) & (wide.pointwise <= wide.upper)).all()
