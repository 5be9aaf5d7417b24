"""The names and arguments that version 0.2.0 added to the library."""

from dataclasses import fields

import pytest
from release.test_library import assert_keeps

import survband_core
from survband_core import (
    Cohort,
    Formula,
    GuidedSurvivalForest,
    check_model,
    load_sample,
    read_cohort,
)
from survband_core.assessment import compare_formula
from survband_core.bands import CAUTIONS
from survband_core.readouts import benefit_at, for_one_time, number_needed_to_treat, time_gained
from survband_core.treatment import HazardRatio

OPTIONS = "times=None, alpha=0.05, method='guided', n_draws=1000, *, start=None, progress=None"
PREDICTIONS = {
    "predict_band": f"X, {OPTIONS}",
    "predict_difference": f"row_a, row_b, {OPTIONS}, scale=None, cause=None",
    "predict_incidence": "X, cause=1, times=None, alpha=0.05, n_draws=1000, *, start=None, "
    "progress=None",
    "predict_benefit": "X, arm, against, times=None, alpha=0.05, n_draws=1000, *, cause=None, "
    "start=None, progress=None",
    "predict_chance": "X, times=None, *, cause=None, start=None, progress=None",
    "predict": "X, *, cause=None, start=None",
    "score": "X, y, entry=None",
    "predict_cumulative_hazard_function": "X, return_array=False, *, start=None",
    "predict_survival_function": "X, return_array=False, *, start=None",
}
SIGNATURES = {
    **{
        getattr(model, name): f"self, {arguments}"
        for model in (GuidedSurvivalForest, Formula)
        for name, arguments in PREDICTIONS.items()
    },
    GuidedSurvivalForest: "*, treatment=None, modifiers=None",
    GuidedSurvivalForest.to_formula: "self, cohort=None",
    Formula.load: "file",
    Formula.save: "self, path",
    Formula.contents: "self",
    Cohort.at_landmark: "self, time, changes=()",
    Cohort.take: "self, rows",
    read_cohort: "source, *, visit_time=None, landmark=None, changes=(), first_row=False, "
    "join=None, join_sheet=None, join_by=None, ignore_zeros=None",
    check_model: "cohort, *, formula=None",
    compare_formula: "formula, forest, cohort",
    HazardRatio: "estimate, lower, upper, level=0.95",
    HazardRatio.apply: "self, band, *, cause=None, incidences=()",
    benefit_at: "band, time",
    time_gained: "band, time",
    number_needed_to_treat: "band, time",
    for_one_time: "band",
}


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda each: each.__qualname__)
def test_arguments_keep_their_position_kind_and_default(function):
    assert_keeps(function, SIGNATURES[function])


def test_the_new_names_and_flags():
    assert {"Formula", "NOT_ASKED"} <= set(survband_core.__all__)
    assert {"many_covariates", "short_follow_up", "no_overlap"} <= set(CAUTIONS)


def test_what_a_benefit_a_formula_and_their_comparison_offer(tmp_path):
    cohort = load_sample("gbsg2").take(slice(0, None, 3))
    forest = GuidedSurvivalForest(5, n_jobs=1, treatment="Hormone therapy").fit(cohort.X, cohort.y)
    forest.to_formula(cohort).save(tmp_path / "model.json")
    formula = Formula.load(tmp_path / "model.json")
    for model in (forest, formula):
        assert (model.arms_, model.causes_, model.start_) == (("no", "yes"), (1,), 0)
        assert (list(model.feature_names_in_), model.n_features_in_) == (list(cohort.X), 8)
        (band,) = model.predict_benefit(cohort.X[:1], "yes", "no", model.unique_times_[:5])
        assert band.scale == "survival_difference"
    names = {own.name for own in fields(number_needed_to_treat(band, band.times[-1]))}
    assert names >= {"estimate", "to_help", "to_harm", "supported"}
    found = compare_formula(formula, forest, cohort)
    assert 0 < found.mean_gap < found.largest_gap
    assert found.forest_is_better == ("plainly better" in found.verdict)


def test_a_cohort_at_a_landmark_keeps_the_whole():
    cohort = load_sample("gbsg2")
    later = cohort.at_landmark(730)
    assert later.entry.tolist() == [730] * (cohort.y["time"] > 730).sum()
    assert later.whole.y.tolist() == cohort.y.tolist()
