"""Nothing in a formula rests on fewer than ten patients."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from sksurv.util import Surv

from survband_core import Formula, GuidedSurvivalForest, PairedSurvivalForest
from survband_core.formula import as_json, parts_of
from survband_core.formula.fitting import tiny_groups


def patients(n, seed):
    generator = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": generator.normal(60, 10, n),
            "marker": generator.lognormal(3, 1, n),
            "weight": generator.uniform(40, 130, n),
            "site": generator.choice(["lung", "colon", "breast"], n),
            "sex": generator.choice(["f", "m"], n),
        }
    )
    risk = (X["age"] - 60) / 15 + 0.6 * (X["site"] == "lung")
    failure, end = generator.exponential(700 * np.exp(-risk)), generator.uniform(100, 2000, n)
    return X, Surv.from_arrays(failure <= end, np.minimum(failure, end))


def formula_of(X, y, **settings):
    return GuidedSurvivalForest(n_pairs=2, n_jobs=1, **settings).fit(X, y).to_formula()


def numbers_in(text):
    return np.array(re.findall(r"-?\d+\.?\d*(?:e[+-]?\d+)?", text), float)


@pytest.fixture(scope="module")
def telltale():
    """A cohort with an identifier, rare levels, extremes and a flag that four patients have."""
    X, y = patients(300, 0)
    X["name"] = [f"patient-{7919 * i}" for i in range(len(X))]
    X["record"] = 80_412_337.0 + 1013 * np.arange(len(X))
    X.loc[:2, "site"], X.loc[3:11, "site"] = "Ewing sarcoma", "thymoma"
    X.loc[20, "age"], X.loc[21, "marker"], y["time"][22] = 104.0, 98_765.0, 8123.0
    X["hiv"] = np.where(np.arange(len(X)) < 4, "positive", "negative")
    return X, y, formula_of(X, y)


def test_a_search_finds_no_value_or_time_of_any_patient(telltale):
    X, y, formula = telltale
    text = as_json(formula)
    found = numbers_in(text)
    for values in [y["time"], *(X[name] for name in ["age", "marker", "weight", "record"])]:
        assert not np.isclose(found[:, None], np.array(values), rtol=1e-8, atol=0).any()
    for word in ["patient-", "Ewing", "thymoma", "positive"]:
        assert word not in text
        assert word not in " ".join(formula.contents())
    assert parts_of(formula).times[-1] <= np.sort(y["time"])[-10]


def test_rare_levels_are_pooled_without_their_names(telltale):
    X, _, formula = telltale
    rows = pd.concat([X[50:51].assign(site=own) for own in ["thymoma", "Ewing sarcoma", "lung"]])
    with pytest.warns(UserWarning, match="fewer than 10 patients"):
        first, second, common = formula.predict(rows.drop(columns=["name", "hiv"]))
    assert first == second != common


def test_the_contents_name_what_is_held_and_promise_no_guarantee(telltale):
    lines = telltale[2].contents()
    assert '"name": only its name.' in " ".join(lines)
    (site,) = [line for line in lines if line.startswith('"site"')]
    assert '"breast", "colon", "lung"' in site
    assert "are not named" in site
    assert "care and not a guarantee" in lines[-1]


@pytest.mark.parametrize("key", ["hazard", "cohort_hazard"])
def test_the_curves_bend_only_after_ten_events(telltale, key):
    _, y, formula = telltale
    (cause,), times = parts_of(formula).causes, np.array(parts_of(formula).times)
    rates = np.array(getattr(cause, key)) / np.diff(times)
    bends = times[np.flatnonzero(np.r_[True, ~np.isclose(rates[1:], rates[:-1], rtol=2e-3), True])]
    counts = np.diff(np.searchsorted(np.sort(y["time"][y["event"]]), bends, side="right"))
    assert len(counts) > 10
    assert counts[counts > 0].min() >= 10


@pytest.mark.parametrize("n_both", [1, 3, 9])
def test_the_products_of_two_marks_do_not_tell_the_size_of_a_tiny_group(n_both):
    rows = np.arange(400)
    columns = np.column_stack([rows < 100, (rows >= 100 - n_both) & (rows < 200 - n_both)]) * 1.0
    products = columns.T @ columns + tiny_groups(columns, np.ones((1, 400)))[0]
    assert products == pytest.approx(np.array([[100, 5], [5, 100]]))


def test_predictions_hardly_tell_training_rows_from_others():
    """The attacker knows a patient's values and outcome, and goes by how well the model fits
    them. The same attack on a forest that remembers its rows must succeed."""

    def fit_of(model, X, y):
        grid = np.linspace(50, 900, 18)
        survival = np.array([curve(grid) for curve in model.predict_survival_function(X)])
        is_over = y["time"][:, None] <= grid
        seen = ~is_over | y["event"][:, None]
        return -np.mean((survival - ~is_over) ** 2, axis=1, where=seen)

    found = []
    for seed in range(4):
        X, y = patients(600, seed)
        inside = np.arange(600) < 300
        memory = PairedSurvivalForest(n_pairs=20, min_samples_leaf=1, n_jobs=1)
        models = formula_of(X[inside], y[inside]), memory.fit(X[inside], y[inside])
        found.append([roc_auc_score(inside, fit_of(own, X, y)) for own in models])
    formulas, forests = np.mean(found, axis=0)
    assert formulas < 0.54
    assert forests > 0.7


def test_a_small_cohort_is_refused():
    with pytest.raises(ValueError, match=r"too small for a formula: 45 patients.*takes 50"):
        formula_of(*patients(45, 0))


def test_few_events_are_refused():
    X, y = patients(200, 0)
    y["event"][np.flatnonzero(y["event"])[19:]] = False
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="too small for a formula"):
        formula_of(X, y)


def test_too_many_covariates_are_refused():
    _, y = patients(90, 0)
    with pytest.raises(ValueError, match=r"too many terms.* make 40, for 90 patients"):
        formula_of(np.random.default_rng(0).random((90, 40)), y)


def test_a_model_is_simplified_to_one_coefficient_for_five_patients():
    formula = formula_of(*patients(60, 0))
    assert 5 < len(parts_of(formula).causes[0].coefficients) <= 12


def test_many_rare_levels_are_pooled_rather_than_refused():
    X, y = patients(150, 0)
    X["ward"], X["bed"] = ([f"{i % count}." for i in range(150)] for count in (50, 60))
    forest = GuidedSurvivalForest(n_pairs=2, n_jobs=1).fit(X, y)
    assert "many_covariates" in forest.predict_band(X[:1])[0].flags
    formula = Formula.load(as_json(forest.to_formula()).encode())
    assert formula.score(*patients(500, 1)) > 0.63
    assert [own["levels"] for own in json.loads(as_json(formula))["covariates"][-2:]] == [[], []]


def test_a_rare_cause_and_a_rare_arm_are_refused():
    X, y = patients(200, 0)
    codes = y["event"] * 1
    codes[np.flatnonzero(codes)[:6]] = 2
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="cause 2 has too few events"):
        formula_of(X, np.rec.fromarrays([codes, y["time"]], names="event,time"))
    X.loc[:5, "sex"] = "x"
    with pytest.raises(ValueError, match='An arm of the treatment "sex" has fewer than 10'):
        formula_of(X, y, treatment="sex")
