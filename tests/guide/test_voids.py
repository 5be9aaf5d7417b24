"""Where patients never had an arm, in cohorts made so that the answer is known."""

import numpy as np
import pandas as pd
import pytest
from guides import training_of

from survband_core import GuidedSurvivalForest, load_sample
from survband_core.cohort import learn_encoding, outcome_array
from survband_core.estimators import Insight
from survband_core.guide import Voids


def found_for(choose, n=1000, p=6, seed=0, known=slice(None)):
    """The covariates, with the arm last, and the voids of arm 1."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p))
    X = np.column_stack([X, rng.random(n) < choose(X.T)])
    is_known = np.zeros(p + 1, bool)
    is_known[known] = True
    return X, Voids(training_of(X, np.ones(n), rng.random(n))).of(p, 1, 1, is_known)


@pytest.mark.parametrize(("n", "p", "share"), [(60, 4, 0.5), (700, 10, 0.33), (150, 200, 0.5)])
def test_randomised_trials_have_none(n, p, share):
    assert not any(found_for(lambda x: share, n, p, seed)[1].voids for seed in range(25))


def test_nor_has_a_group_that_was_merely_treated_less_often():
    cohort = load_sample("gbsg2")  # a fifth of the premenopausal had hormones, and half of the rest
    X = learn_encoding(cohort.X).encode(cohort.X)
    for fold in range(10):
        kept = np.arange(len(X)) % 10 != fold
        training = training_of(X[kept], cohort.y["event"][kept], cohort.y["time"][kept])
        assert not Voids(training).of(2, 1, 1, np.ones(8, bool)).voids


@pytest.mark.parametrize(
    ("depth", "because"),
    [
        (lambda x: x[0] - 0.5, {0}),
        (lambda x: np.minimum(x[1], -x[2]), {1, 2}),
        (lambda x: 0.4 - abs(x[3]), {3}),
        (lambda x: x[:4].sum(axis=0) / 2 - 0.3, {0, 1, 2, 3}),
    ],
    ids=["threshold", "corner", "window", "sum"],
)
def test_those_who_could_not_be_treated_are_found_and_few_others(depth, because):
    X, found = found_for(lambda x: 0.5 * (depth(x) < 0))
    around = [found.around(row) for row in X[:400]]
    flagged, inside = np.array([bool(own) for own in around]), depth(X[:400].T)
    assert flagged[inside > 0.2].mean() > 0.95 and flagged[inside < -0.2].mean() < 0.02
    assert np.mean([set(own[1]) <= because for own in around if own]) > 0.9


def test_a_void_counts_its_rows_and_needs_its_covariate_to_be_known():
    X, found = found_for(lambda x: 0.5 * (x[0] < 0.5))
    last = X[X[:, -1] == 1, 0].max()
    assert (found.voids[0].n_rows, found.voids[0].n_cases) == (np.sum(X[:, 0] > last), 0)
    assert not found_for(lambda x: 0.5 * (x[0] < 0.5), known=slice(1, None))[1].voids


def test_an_arm_of_three_is_lacking_for_everyone():
    X, found = found_for(lambda x: np.arange(1000) < 3)
    void, because = found.around(X[0])
    assert (void.n_rows, void.n_cases, because) == (1000, 3, [])


def test_a_what_if_on_a_number_asks_for_values_near_each():
    rng = np.random.default_rng(0)
    age = rng.uniform(30, 80, 400)
    X = pd.DataFrame({"age": age, "menopause": np.where(age > 50, "post", "pre"), "x": age[::-1]})
    y = outcome_array(np.ones(400, bool), rng.random(400))
    insight = Insight(GuidedSurvivalForest(n_pairs=2).fit(X, y))
    young = {"age": 40, "menopause": "pre", "x": None}
    assert insight.one_sided(young, "age", 35, 48) is None
    assert insight.one_sided(young | {"menopause": None}, "age", 40, 70) is None
    found = insight.one_sided(young, "age", 40, 70)
    assert (found.value, found.because, found.n_like) == (70, ("menopause",), np.sum(age <= 50))
    assert insight.one_sided(young, "age", None, 70).value == 70
    assert insight.one_sided(young, "menopause", None, "post").because == ("age",)
