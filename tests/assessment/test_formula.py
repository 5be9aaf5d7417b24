"""A formula tested as it stands, and compared with its forest."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from checks import QUICK, as_cohort, made_up
from cohorts import competing_cohort
from shared_files import shared
from sksurv.metrics import concordance_index_censored

from survband_app.cli import main
from survband_core import NOT_ASKED, GuidedSurvivalForest, check_model, read_cohort
from survband_core.assessment import (
    Estimate,
    FormulaComparison,
    Unmatched,
    compare_formula,
    plan_check,
    run_trial,
)
from survband_core.assessment.at_time import check_at
from survband_core.formula import as_json

pytestmark = pytest.mark.usefixtures("one_shuffle")

BUILT = made_up(400, name="here", time_unit="years")
OTHER = made_up(250, seed=1, name="there", time_unit="years")


def fitted(cohort):
    return GuidedSurvivalForest(10, n_jobs=1).fit(cohort.X, cohort.y, entry=cohort.entry)


@pytest.fixture(scope="module")
def formula():
    return fitted(BUILT).to_formula(BUILT)


def test_the_scores_are_those_of_the_formulas_own_predictions(formula):
    check = check_model(OTHER, formula=formula, time=2)
    risk = formula.predict_chance(OTHER.X, check.trial.scorer.times).mean(axis=1)
    expected = concordance_index_censored(OTHER.y["event"], OTHER.y["time"], risk)[0]
    assert check.measures["formula"]["concordance"].estimate == pytest.approx(expected)
    assert check.at.models["formula"].chance == pytest.approx(
        formula.predict_chance(OTHER.X, [2])[:, 0]
    )
    assert "the formula predicts better than ignoring" in check.verdict
    record = json.loads(json.dumps(check.to_dict()))
    assert record["built_on"] == {"name": "here", "subjects": 400, "events": BUILT.n_events}
    assert (record["tested_on"]["subjects"], record["averaged_over"]) == (250, [])
    assert check.importance.important == ["age"]


def test_a_lacking_covariate_is_averaged_over_and_the_verdict_says_so(formula):
    check = check_model(replace(OTHER, X=OTHER.X.drop(columns="sex")), formula=formula, time=2)
    expected = formula.predict_chance(OTHER.X.assign(sex=NOT_ASKED), [2])[:, 0]
    assert check.at.models["formula"].chance == pytest.approx(expected)
    assert 'These patients lack "sex", so the formula averaged over it' in check.verdict
    with pytest.raises(ValueError, match="none of the formula's covariates"):
        check_model(replace(OTHER, X=OTHER.X.add_prefix("their ")), formula=formula)


def test_names_levels_units_and_the_clock_are_matched(formula):
    X = OTHER.X.assign(age=12 * OTHER.X["age"], sex=OTHER.X["sex"].str[0])
    X = X.rename(columns={"idle": "noise"})
    theirs = as_cohort(X, OTHER.y["event"], 12 * OTHER.y["time"], time_unit="months")
    with pytest.raises(Unmatched) as doubts:
        check_model(theirs, formula=formula)
    assert [(x.covariate, x.need) for x in doubts.value.doubts] == [
        ("age", "unit"),
        ("sex", "levels"),
    ]
    matches = {
        "age": {"factor": 1 / 12},
        "idle": {"column": "noise", "factor": 1},
        "sex": {"levels": {"f": "female", "m": "male"}},
    }
    found = check_model(theirs, formula=formula, matches=matches, time=2).to_frame()
    pd.testing.assert_frame_equal(found, check_model(OTHER, formula=formula, time=2).to_frame())


def test_what_would_need_another_model_is_refused(formula):
    classes = pd.cut(OTHER.X["age"], [0, 60, 200], labels=["<=60", ">60"])
    theirs = replace(OTHER, X=OTHER.X.assign(age=classes))
    with pytest.raises(ValueError, match='takes "age" as a number'):
        check_model(theirs, formula=formula, matches={"age": {"cuts": [60]}})
    with pytest.raises(ValueError, match="cohort alone"):
        check_model(BUILT, OTHER, formula=formula)


def test_a_formula_that_is_wrong_here_is_found_out(formula):
    sicker = as_cohort(OTHER.X, OTHER.y["event"], OTHER.y["time"] / 2, time_unit="years")
    assert "are too low" in check_model(sicker, formula=formula, time=1).verdict


def test_nothing_is_scored_after_the_formulas_curves_end(formula):
    longer = as_cohort(OTHER.X, OTHER.y["event"], 5 * OTHER.y["time"], time_unit="years")
    end = formula.unique_times_[-1]
    assert check_model(longer, formula=formula).trial.scorer.times[-1] <= end
    with pytest.raises(ValueError, match="the formula's curves end at"):
        check_model(longer, formula=formula, time=1.1 * end)


def test_causes_are_matched_by_name_and_entry_is_allowed_for():
    def cohort(seed, causes, codes):
        X, y, entry = competing_cohort(600, seed, late=True)
        X = pd.DataFrame(X, columns=list("abc"))
        return as_cohort(X, np.array(codes)[y["event"]], y["time"], entry=entry, causes=causes)

    ours = cohort(0, ("relapse", "death"), [0, 1, 2])
    theirs = cohort(1, ("death", "relapse"), [0, 2, 1])
    check = check_model(theirs, formula=fitted(ours).to_formula(ours), cause="death")
    assert check.importance.important[0] == "b"
    assert check.measures["formula"]["observed_over_expected"].side_of(1) == 0


def test_a_formula_is_near_its_forest_and_scores_as_well():
    forest = fitted(BUILT)
    formula = forest.to_formula()
    middle = float(np.median(BUILT.y["time"]))
    asked = [np.sort(BUILT.y["time"][BUILT.y["event"]])[7], 1e6, middle]
    found = compare_formula(formula, forest, BUILT, times=asked)
    times = formula.unique_times_[:-8]
    gaps = 100 * abs(formula.predict_chance(BUILT.X, times) - forest.predict_chance(BUILT.X, times))
    assert found.mean_gap == pytest.approx(gaps.mean(), rel=0.25)
    assert not found.forest_is_better
    assert "not plainly worse" in found.verdict
    trial = run_trial(plan_check(BUILT), {"guided": QUICK["guided"]})
    again = compare_formula(formula, forest, BUILT, times=asked, trial=trial)
    assert again.measures == found.measures
    assert found.time == middle
    checked = check_at(trial, middle).models["guided"].measures
    for name in ("slope", "observed_over_expected"):
        assert found.measures["guided"][name].estimate == pytest.approx(checked[name].estimate)
        assert found.measures["formula"][name] != found.measures["guided"][name]
        assert found.measures["formula"][name].side_of(1) == 0
    assert found.measures["guided"]["concordance"].estimate == pytest.approx(
        trial.scores["guided"].measures["concordance"].estimate, abs=0.005
    )


@pytest.mark.parametrize(
    ("gain", "is_better"),
    [((0.03, 0.01, 0.05), True), ((0.03, -0.01, 0.07), False), ((0.004, 0.001, 0.007), False)],
)
def test_the_forest_is_plainly_better_only_beyond_chance_and_by_enough(gain, is_better):
    scores = dict.fromkeys(["concordance", "scaled_brier"], Estimate(0.7, 0.6, 0.8))
    measures = {"guided": scores, "formula": scores}
    found = FormulaComparison(2, 9, measures, {"concordance": Estimate(*gain)})
    assert ("the forest is plainly better" in found.verdict) == is_better


def test_a_cohort_with_none_to_spare_still_gets_its_distance():
    small = made_up(55)
    forest = fitted(small)
    found = compare_formula(forest.to_formula(), forest, small)
    assert found.mean_gap > 0
    assert "could not be scored" in found.verdict
    assert "too small" in found.verdict


@pytest.mark.slow
def test_the_command_tests_rotterdams_page_on_gbsg(tmp_path, capsys):
    ends = {"time": "rtime", "event": "recur", "competing_event": "death", "composite": True}
    with pytest.warns(UserWarning):
        cohort = read_cohort(shared("rotterdam.csv"), competing_time="dtime", **ends)
    page, report = tmp_path / "page.html", tmp_path / "report.html"
    text = as_json(fitted(cohort).to_formula(cohort))
    page.write_text(f'<p><script type="application/json" id="survband-formula">{text}</script>')
    command = ["check", str(shared("gbsg.csv")), "--formula", str(page)]
    assert main(command) == 1
    assert "--cut size=A,B" in capsys.readouterr().err
    assert main([*command, "--cut", "size=20,50", "--json", "--report", str(report)]) == 0
    record = json.loads(capsys.readouterr().out)
    assert 0.67 < record["models"]["formula"]["concordance"]["estimate"] < 0.73
    assert record["averaged_over"] == ["year", "chemo"]
    shown = report.read_text(encoding="utf-8")
    assert "A formula tested on gbsg.csv" in shown
    assert "the forest" not in shown.lower()
    assert main([*command, "--report", str(page)]) == 1
    assert text in page.read_text()
