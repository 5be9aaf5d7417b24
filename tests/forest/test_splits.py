"""Every split is the best there is: against scikit-survival, and against trying them all."""

import numpy as np
import pandas as pd
import pytest
from by_the_book import log_rank, nelson_aalen
from cohorts import mixed_cohort, numeric_cohort
from sksurv.tree import SurvivalTree
from sksurv.util import Surv
from trees import leaves_of, nodes_of, tree_curves

from survband_core import PairedSurvivalForest


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("n", "p", "leaf"), [(300, 1, 15), (400, 4, 20), (1000, 6, 25)])
def test_trees_equal_scikit_survivals(n, p, leaf, tied):
    # Leaves are large, because in a small node two different cuts often tie for best.
    X, y = numeric_cohort(n, p, seed=n, tied=tied)
    new = (np.random.default_rng(1).integers(n, size=(25, p)) + 0.25) / 2 ** n.bit_length()
    forest = PairedSurvivalForest(3, min_samples_leaf=leaf, max_features=None).fit(X, y)
    times = forest.event_times_
    theirs = []
    for rows in (rows for b in range(3) for rows in forest.subsamples(b)):
        tree = SurvivalTree(min_samples_leaf=leaf, min_samples_split=2 * leaf).fit(X[rows], y[rows])
        curves = tree.predict_cumulative_hazard_function(new, return_array=True)
        steps = np.searchsorted(tree.unique_times_, times, side="right")
        theirs.append(np.pad(curves, [(0, 0), (1, 0)])[:, steps])
    ours, _ = forest.predict_covariance(new, times)
    np.testing.assert_allclose(ours, np.mean(theirs, axis=0), atol=1e-12)


@pytest.mark.parametrize("tied", [False, True])
def test_small_nodes_split_as_well_as_scikit_survivals(tied):
    X, y = numeric_cohort(300, 3, tied=tied)
    forest = PairedSurvivalForest(2, min_samples_leaf=4, max_features=None).fit(X, y)
    splits = [(rows, left) for _, rows, left in nodes_of(forest) if left is not None]
    assert len(splits) > 80
    for rows, left in splits:
        stump = SurvivalTree(max_depth=1, min_samples_leaf=4).fit(X[rows], y[rows])
        theirs = stump.apply(X[rows].astype(np.float32)) == 1
        outcomes = y["event"][rows], y["time"][rows]
        ours = log_rank(*outcomes, np.isin(rows, left))
        assert ours == pytest.approx(log_rank(*outcomes, theirs), 1e-9)


def candidate_cuts(column, event, time):
    if isinstance(column.dtype, pd.CategoricalDtype) and not column.cat.ordered:
        codes = column.cat.codes.to_numpy()
        score = event - nelson_aalen(event, time, time)
        levels = sorted(np.unique(codes), key=lambda code: score[codes == code].mean())
        return [np.isin(codes, levels[:count]) for count in range(1, len(levels))]
    values = column.cat.codes.where(column.notna()) if column.dtype == "category" else column
    values = values.to_numpy(float)
    gap = np.isnan(values)
    return [(values <= cut) | side for cut in np.unique(values[~gap]) for side in (False, gap)]


def check_every_node(X, y, leaf, split=None, n_pairs=2):
    forest = PairedSurvivalForest(n_pairs, None, leaf, split, max_features=None).fit(X, y)
    n_splits = 0
    for _, rows, left in nodes_of(forest):
        assert len(rows) >= leaf
        if len(rows) < (split or 2 * leaf):
            assert left is None
            continue
        event, time = y["event"][rows], y["time"][rows]
        statistics = [
            log_rank(event, time, cut)
            for _, column in X.iloc[rows].items()
            for cut in candidate_cuts(column, event, time)
            if leaf <= cut.sum() <= len(rows) - leaf
        ]
        best = max((value for value in statistics if value is not None), default=None)
        if left is None:
            assert best is None
        else:
            # Cuts can tie, so compare the statistic and not the cut.
            assert log_rank(event, time, np.isin(rows, left)) == pytest.approx(best, 1e-9, 1e-12)
            n_splits += 1
    assert n_splits >= 2 * n_pairs


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("leaf", "split"), [(1, None), (5, None), (1, 16)])
@pytest.mark.slow
def test_no_cut_beats_the_chosen_one_with_gaps_and_categories(leaf, split, tied):
    check_every_node(*mixed_cohort(140, seed=leaf, tied=tied), leaf, split)


def test_large_nodes_with_a_flat_optimum():
    # Many cuts come close to the best here, so they are scored in one incremental sweep.
    rng = np.random.default_rng(0)
    x = rng.random(2400)
    y = Surv.from_arrays(rng.random(2400) < 0.8, np.ceil(40 * rng.exponential(np.exp(-2 * x))))
    check_every_node(pd.DataFrame({"x": x}), y, leaf=250, n_pairs=1)


def test_more_covariates_than_are_screened_at_once():
    X, y = numeric_cohort(60, 21)
    X[np.random.default_rng(0).random(X.shape) < 0.05] = np.nan
    check_every_node(pd.DataFrame(X), y, leaf=4)


def test_few_events():
    X, y = numeric_cohort(200, 2)
    y["event"] &= np.arange(200) % 12 == 0
    check_every_node(pd.DataFrame(X), y, leaf=3)


def test_a_category_with_hundreds_of_levels():
    rng = np.random.default_rng(0)
    codes = rng.integers(300, size=900)
    y = Surv.from_arrays(np.ones(900, bool), rng.exponential(1 + 4 * (codes % 2)))
    check_every_node(pd.DataFrame({"ward": pd.Categorical(codes)}), y, leaf=90, n_pairs=1)


def test_a_training_row_is_sent_to_the_leaf_that_holds_it():
    X, y = mixed_cohort()
    forest = PairedSurvivalForest(6, min_samples_leaf=2).fit(X, y)
    subsamples = [rows for b in range(6) for rows in forest.subsamples(b)]
    for row in range(len(X)):
        for subsample, leaf in zip(subsamples, leaves_of(forest, X.iloc[row]), strict=True):
            assert set(leaf) <= set(subsample)
            assert (row in leaf) == (row in subsample)


def test_a_leaf_worked_on_paper():
    # Six at risk: a death at 1, then two of five at 2 with one censored, then one of two at 3.
    y = Surv.from_arrays([1, 1, 1, 0, 1, 0] * 2, [1, 2, 2, 2, 3, 4] * 2)
    X = np.zeros((12, 1))
    seed = next(
        seed
        for seed in range(200)
        if len(set(PairedSurvivalForest(1, 6, 3, random_state=seed).fit(X, y).subsamples(0)[0] % 6))
        == 6
    )
    forest = PairedSurvivalForest(1, 6, 3, random_state=seed).fit(X, y)
    (band,) = forest.predict_band([[0.0]], [0.5, 1, 2, 3, 9])
    np.testing.assert_allclose(band.estimate, np.cumsum([0, 1 / 6, 2 / 5, 1 / 2, 0]))
    assert band.supported_until == 4


def test_a_tree_sees_only_its_own_subsample():
    X, y = mixed_cohort()
    forest = PairedSurvivalForest(1, min_samples_leaf=3).fit(X, y)
    others = forest.subsamples(0)[1]
    new_X, new_y = mixed_cohort(seed=9)
    changed_X, changed_y = X.copy(), y.copy()
    changed_X.iloc[others], changed_y[others] = new_X.iloc[others], new_y[others]
    changed = PairedSurvivalForest(1, min_samples_leaf=3).fit(changed_X, changed_y)
    times, moved = np.arange(60.0), False
    for _, subject in mixed_cohort(40, seed=5)[0].iterrows():
        before = tree_curves(forest, subject, y, times)[0]
        after = tree_curves(changed, subject, changed_y, times)[0]
        np.testing.assert_array_equal(before[0], after[0])
        moved |= not np.array_equal(before[1], after[1])
    assert moved


def test_mtry_covariates_are_drawn_evenly():
    X, y = numeric_cohort(80, 5)
    forest = PairedSurvivalForest(1000, min_samples_leaf=15, max_features=1).fit(X, y)
    chosen = [node["covariate"] for node, _, left in nodes_of(forest) if left is not None]
    np.testing.assert_allclose(np.bincount(chosen) / len(chosen), 0.2, atol=0.03)


def test_subsamples_are_disjoint_and_even():
    forest = PairedSurvivalForest(2000, subsample_size=10).fit(*numeric_cohort(30))
    pairs = np.array([forest.subsamples(b) for b in range(2000)])
    assert pairs.shape == (2000, 2, 10)
    assert all(len(np.unique(pair)) == 20 for pair in pairs)
    for side in (0, 1):
        np.testing.assert_allclose(np.bincount(pairs[:, side].ravel()) / 2000, 1 / 3, atol=0.045)
