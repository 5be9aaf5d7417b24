"""The lesson's figures, against the public estimator and the formulas as they are printed."""

import numpy as np
import pandas as pd
import pytest
from by_the_book import kernel_smooth, nearest_positive_definite, nelson_aalen, paired_covariance
from cohorts import mixed_cohort, numeric_cohort

from survband_core import PairedSurvivalForest, load_sample
from survband_core.cohort.cohort import Cohort, row_labels
from survband_core.cohort.outcomes import outcome_array
from survband_core.lesson.case import MOST_PER_TREE, hold_out
from survband_core.lesson.pair import open_pair
from survband_core.lesson.steps import Lesson, correlations

ROW, PAIRS = 87, 600
VETERAN = load_sample("veteran")


def cohort_of(X, y):
    y = outcome_array(y["event"], y["time"])
    return Cohort(pd.DataFrame(X), y, row_labels(range(len(y))), "made up")


def without(cohort, row):
    return cohort.X.drop(index=row).reset_index(drop=True), np.delete(cohort.y, row)


@pytest.fixture(scope="module")
def lesson():
    case = hold_out(VETERAN, ROW, 5)
    return Lesson(case, case.grow(PAIRS))


@pytest.fixture(scope="module")
def forest():
    return PairedSurvivalForest(n_pairs=PAIRS).fit(*without(VETERAN, ROW))


@pytest.fixture(scope="module")
def leaves(lesson):
    """The event indicators and times in each tree's leaf."""
    training = lesson.case.training
    rows = np.split(lesson.leaves.rows, lesson.leaves.starts[1:-1])
    return [(training.event[own] > 0, training.time[own]) for own in rows]


@pytest.fixture(scope="module")
def curves(lesson, leaves):
    return np.array([nelson_aalen(*leaf, lesson.times) for leaf in leaves]).reshape(PAIRS, 2, -1)


def follows(branch, column):
    """Who a reader would send down this branch."""
    if branch.levels:
        known = column.isin(branch.levels)
    elif branch.above is not None:
        known = column > branch.above
    elif branch.up_to is not None:
        known = column <= branch.up_to
    else:
        known = column.notna() & branch.with_known
    return (known | (column.isna() & branch.with_missing)).to_numpy()


@pytest.mark.parametrize("cohort", [VETERAN, cohort_of(*mixed_cohort())], ids=["veteran", "gaps"])
def test_following_a_path_by_hand_leads_to_the_leaf_and_its_curve(cohort):
    for row in range(0, 40, 2):
        X, y = without(cohort, row)
        case, pair = hold_out(cohort, row, 4), row % 7
        halves = PairedSurvivalForest(n_pairs=7, min_samples_leaf=4).fit(X, y).subsamples(pair)
        for tree, rows in zip(open_pair(case, pair, case.grid), halves, strict=True):
            assert set(tree.rows) == set(case.training.position[rows])
            for branch in tree.path:
                assert follows(branch, cohort.X[branch.covariate])[row]
                rows = rows[follows(branch, X[branch.covariate])[rows]]
                assert branch.n_rows == len(rows)
            assert set(tree.leaf) == set(case.training.position[rows])
            by_hand = nelson_aalen(y["event"][rows], y["time"][rows], case.grid)
            np.testing.assert_allclose(tree.hazard, by_hand)


def test_the_pair_that_is_opened_is_the_forest_s_own(lesson, curves):
    opened = [tree.hazard for tree in open_pair(lesson.case, 555, lesson.times)]
    np.testing.assert_allclose(opened, curves[555])


@pytest.mark.parametrize("n_pairs", [1, 20, 513, PAIRS])
def test_the_mean_and_the_two_terms_are_the_paper_s(lesson, curves, n_pairs):
    first, terms = curves[:n_pairs], lesson.terms(n_pairs)
    np.testing.assert_allclose(lesson.trees(n_pairs), first.reshape(2 * n_pairs, -1))
    np.testing.assert_allclose(lesson.moments(n_pairs).mean, first.mean(axis=(0, 1)))
    within = np.mean((first[:, 0] - first[:, 1]) ** 2, axis=0) / 2
    np.testing.assert_allclose(terms.within, within, atol=1e-10)
    np.testing.assert_allclose(terms.overall, first.var(axis=(0, 1)), atol=1e-10)
    np.testing.assert_allclose(terms.variance, terms.within - terms.overall, atol=1e-10)


def test_the_repairs_are_the_paper_s(lesson, curves):
    raw, found = paired_covariance(curves[:50]), lesson.covariances(50)
    projected = nearest_positive_definite(raw)
    smoothed = projected + np.diag(kernel_smooth(np.diag(projected)) - np.diag(projected))
    expected = {"raw": raw, "projected": projected, "smoothed": nearest_positive_definite(smoothed)}
    for name, matrix in expected.items():
        np.testing.assert_allclose(found[name], matrix, atol=1e-9)


def test_a_negative_variance_has_no_correlations():
    found = correlations(np.array([[4.0, 3, 1], [3, 9, 1], [1, 1, -1]]))
    np.testing.assert_allclose(found, [[1, 0.5, np.nan], [0.5, 1, np.nan], [np.nan] * 3])


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_the_draws_give_the_band_s_critical_value(lesson, forest, alpha):
    (band,) = forest.predict_band(VETERAN.X.iloc[[ROW]], alpha=alpha)
    pointwise, simultaneous = lesson.draws.limits(alpha)
    assert simultaneous == pytest.approx(band.critical_value, rel=1e-5)
    assert np.mean(abs(lesson.draws.curves) > pointwise) == pytest.approx(alpha, abs=0.015)


@pytest.mark.parametrize("method", ["smoothed", "pooled"])
def test_the_bands_are_the_estimator_s(lesson, forest, method):
    (band,) = forest.predict_band(VETERAN.X.iloc[[ROW]], alpha=0.1, method=method)
    pd.testing.assert_frame_equal(lesson.bands(0.1)[method].to_frame(), band.to_frame(), atol=1e-5)


def test_the_leaves_run_out_as_counted_by_hand(lesson, leaves):
    in_use = [np.mean([(time >= t).any() for _, time in leaves]) for t in lesson.times]
    np.testing.assert_allclose(lesson.leaves_in_use(), in_use)
    most = np.mean([sum(1 / j for j in range(1, len(time) + 1)) for _, time in leaves])
    assert lesson.ceiling() == pytest.approx(most)
    assert lesson.moments().mean[-1] < most


def test_trees_on_a_large_cohort_are_kept_small():
    case = hold_out(cohort_of(*numeric_cohort(n=1500)), 0, 5)
    assert [len(tree.rows) for tree in open_pair(case, 0, case.grid)] == [MOST_PER_TREE] * 2
