"""Threads, processors, memory and the way a forest was grown change no digit."""

import pickle

import numpy as np
import pytest
from cohorts import mixed_cohort, numeric_cohort

from survband_core import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.estimators.guiding import causes, plan
from survband_core.forest import ensemble, neighbours, weights
from survband_core.forest.kernel import grow_baseline
from survband_core.forest.kernel.cpu import has_avx2

X, Y = mixed_cohort(80)
NEW = mixed_cohort(3, seed=1)[0]
N_PAIRS = 900  # three whole batches and a part


def results(forest):
    bands = [
        band
        for method in forest.methods[::2]
        for band in [
            *forest.predict_band(NEW, method=method),
            forest.predict_difference(NEW.iloc[0], NEW.iloc[2], method=method),
        ]
    ]
    parts = [[band.estimate, band.lower, band.upper] for band in bands]
    parts += [[band.seed_shift for band in bands], forest.predict(NEW), forest.predict_oob()]
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.fixture(scope="module")
def expected():
    return results(PairedSurvivalForest(N_PAIRS, n_jobs=1).fit(X, Y))


@pytest.mark.parametrize("n_jobs", [2, 5])
def test_threads(expected, n_jobs):
    forest = PairedSurvivalForest(N_PAIRS, n_jobs=n_jobs).fit(X, Y)
    np.testing.assert_array_equal(results(forest), expected)


@pytest.mark.parametrize("seed", [1, None, np.random.RandomState(0), np.random.default_rng(0)])
def test_another_seed_does_change_them(expected, seed):
    other = results(PairedSurvivalForest(N_PAIRS, random_state=seed).fit(X, Y))
    assert np.mean(other != expected) > 0.5


def test_adding_pairs(expected):
    forest = PairedSurvivalForest(100).fit(X, Y).add_pairs(412).add_pairs(N_PAIRS - 512)
    assert forest.n_pairs == N_PAIRS
    np.testing.assert_array_equal(results(forest), expected)


def test_pickling(expected):
    forest = pickle.loads(pickle.dumps(PairedSurvivalForest(N_PAIRS).fit(X, Y)))
    np.testing.assert_array_equal(results(forest), expected)


@pytest.mark.parametrize("held", [10**9, 200_000, 1000], ids=["all", "one", "none"])
@pytest.mark.parametrize("kept", [0, 400_000])
def test_regrowing_what_is_too_big_to_keep(expected, monkeypatch, kept, held):
    monkeypatch.setattr(ensemble, "KEPT_BYTES", kept)
    monkeypatch.setattr(neighbours, "HELD_BYTES", held)
    forest = PairedSurvivalForest(N_PAIRS - 1).fit(X, Y).add_pairs(1)
    assert len(forest._ensemble.kept) == (kept > 0)
    np.testing.assert_array_equal(results(forest), expected)


def test_helping_threads_change_no_digit_of_a_guide(monkeypatch):
    monkeypatch.setattr(plan, "_ROWS_FOR_HELPERS", 0)
    X, y = numeric_cohort(2500, 3)
    y["time"] /= 1 + 3 * ((X[:, 1] > 0.3) & (X[:, 2] > 0.3))
    alone, helped = (GuidedSurvivalForest(2, n_jobs=n).fit(X, y) for n in (1, 3))
    assert alone._model.guide.terms.rules
    bands = (forest.predict_band(X[:1])[0].to_frame() for forest in (alone, helped))
    np.testing.assert_array_equal(*bands)


def test_none_of_these_changes_a_guided_forest(monkeypatch):
    monkeypatch.setattr(ensemble.Ensemble, "batch_size", 4)
    monkeypatch.setattr(causes, "_WEIGHTS_AT_ONCE", 1)  # so that threads share the subjects

    def fitted(n_pairs=11, n_jobs=1):
        return GuidedSurvivalForest(n_pairs, n_jobs=n_jobs).fit(X[["age", "site"]], Y)

    forest = fitted()
    expected, small = results(forest), fitted(3, n_jobs=2)
    assert (results(small) != expected).mean() > 0.5
    for other in [pickle.loads(pickle.dumps(forest)), small.add_pairs(8), fitted(n_jobs=5)]:
        np.testing.assert_array_equal(results(other), expected)
    monkeypatch.setattr(ensemble, "KEPT_BYTES", 0)
    monkeypatch.setattr(weights, "MOST_KEPT", 0)
    regrown = fitted(n_jobs=2)
    assert not regrown._ensemble.kept
    np.testing.assert_array_equal(results(regrown), expected)


@pytest.mark.parametrize("kept", [0, 10**9])
def test_changing_alpha_or_method_grows_no_tree(monkeypatch, kept):
    monkeypatch.setattr(ensemble, "KEPT_BYTES", kept)
    forest = PairedSurvivalForest(50).fit(X, Y)
    before = forest.predict_band(NEW)
    monkeypatch.setattr(ensemble, "Grower", None)
    assert forest.predict_band(NEW, alpha=0.2)[1].critical_value < before[1].critical_value
    assert forest.predict_band(NEW, method="pooled")[1].method == "pooled"


@pytest.mark.skipif(not has_avx2(), reason="this processor has only the baseline path")
@pytest.mark.parametrize(
    ("cohort", "leaf"),
    [
        (mixed_cohort(300), 1),
        (numeric_cohort(1000, 6), 15),
        (numeric_cohort(9000, 3, tied=True), 5),
    ],
)
def test_baseline_and_vector_code_grow_the_same_trees(monkeypatch, cohort, leaf):
    assert ensemble.Grower is not grow_baseline.Grower
    forest = PairedSurvivalForest(100_000 // len(cohort[1]), min_samples_leaf=leaf)
    vector = forest.fit(*cohort)._ensemble.kept
    monkeypatch.setattr(ensemble, "Grower", grow_baseline.Grower)
    np.testing.assert_equal(forest.fit(*cohort)._ensemble.kept, vector)
