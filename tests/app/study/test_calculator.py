"""What a calculator's page holds. tests/browser/test_calculator.py runs it."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from calculators import clinic, example, study_of, unscored

from survband_app.files.export import calculator_html
from survband_app.files.saved import read_study_file, study_file
from survband_app.locations import ASSETS
from survband_app.study import Preface, Results
from survband_app.study.calculator import CalculatorPlan
from survband_app.study.outlook import Published
from survband_app.study.wording import Name
from survband_core import NOT_ASKED, Formula, load_sample
from survband_core.explanation import Ties, pool, pooled_rules
from survband_core.formula import as_json, parts_of
from survband_core.readouts import survival_at
from survband_core.treatment import HazardRatio

pytestmark = pytest.mark.slow


def test_a_search_of_the_whole_page_finds_no_patient():
    cohort = clinic()
    X, y = cohort.X.copy(), cohort.y.copy()
    X["name"], X["record"] = pd.Categorical(cohort.labels), 80_412_337.0 + 1013 * X.index
    X["site"] = X["site"].cat.rename_categories({"u": "Ewing", "v": "thymoma"})
    X.loc[20, "weight"], X.loc[21, "marker"], X.loc[22, "size"] = 217.25, 98_765.0, 413.0
    X.loc[23, "grade"], y["time"][24] = 47.0, 81_234.0
    cohort = replace(cohort, X=X, y=y, descriptions=dict.fromkeys(X, "As measured"))
    names = {"site": Name(levels=(("Ewing", "Bone sarcoma"),))}
    calculator = unscored(study_of(cohort, named=names))
    text = calculator_html(calculator).decode() + " ".join(calculator.contents)

    numbers = re.findall(r"-?\d+\.?\d*(?:e[+-]?\d+)?", re.sub(r"(?<=\d),(?=\d{3} )", "", text))
    found = np.unique(np.array(numbers, float))
    for values in [y["time"], X["weight"], X["marker"], X["record"], [413.0]]:
        assert not np.isclose(found[:, None], np.array(values), rtol=1e-8, atol=0).any()
    for word in ["P-79", "Ewing", "Bone sarcoma", "thymoma"]:
        assert word not in text
    fields = {each["name"]: each for each in calculator.page["fields"]}
    assert [level["code"] for level in fields["grade"]["levels"]] == [1, 2, 3]
    assert fields["weight"]["range"]["most"] < 150
    assert calculator.page["end"]["time"] <= np.sort(y["time"])[-10]


def test_every_cut_has_ten_patients_on_each_side_and_no_hint_counts_fewer():
    study, calculator = example("plain")
    X, page = study.cohort.X, calculator.page
    hints = [hint for field in page["fields"] for hint in field["hints"]]
    conditions = [x for rule in page["rules"] for x in rule["when"]] + [x["when"] for x in hints]
    cuts = {(x["place"], x[side]) for x in conditions for side in ("above", "up_to") if side in x}
    assert len(cuts) > 5
    for place, cut in cuts:
        assert min((X.iloc[:, place] <= cut).sum(), (X.iloc[:, place] > cut).sum()) >= 10
    shares = [int(x) for hint in hints for x in re.findall(r"(\d+)%", hint["text"])]
    assert shares
    assert all(share % 5 == 0 and share < 100 for share in shares)


def test_a_rule_does_not_show_whether_a_few_patients_broke_it():
    cohort, variables = clinic(), parts_of(example("plain")[1].formula).covariates

    def rules(n_exceptions):
        X = cohort.X.copy()
        X.loc[X.index[X["stage"] == "T1"][:n_exceptions], "chemo"] = 1.0
        found = pooled_rules(Ties.of(X), pool(X, variables))
        return [rule for rule in found if {x.place for x in rule.when} == {2, 8}]

    assert len(rules(0)) == 1
    assert rules(0) == rules(1) == rules(4)
    assert rules(40) == []


def test_the_page_is_small_and_carries_the_very_formula():
    calculator = example("competing")[1].with_preface(Preface("A title", "Adults", "Dr X"))
    page = calculator_html(calculator)
    assert len(page) < 10**6
    assert as_json(Formula.load(page)) == as_json(calculator.formula)
    assert parts_of(Formula.load(page)).page["contact"] == "Dr X"
    assert re.findall(r"https?://[^\"]*", page.decode()) == ["http://www.w3.org/2000/svg"]


def test_the_script_has_a_sentence_for_each_that_it_asks_for():
    source = "".join(path.read_text("utf-8") for path in (ASSETS / "calculator").glob("*.js"))
    asked = set(re.findall(r'say\(\s*"(\w+)"', source))
    assert len(asked) > 50
    assert asked <= set(example("plain")[1].page["words"])
    assert not re.search(r"innerHTML|outerHTML|insertAdjacent|\beval\b|fetch|Storage", source)


def test_a_ratio_for_treated_patients_gives_no_arms_and_says_why():
    treatment = Published("a pill", HazardRatio(0.7, 0.6, 0.82), untreated=False)
    found = unscored(study_of(clinic(200), treatment)).page["treatment"]
    assert (found["arms"], found["published"]) == ([], None)
    assert "would count twice" in found["warnings"][0]


def test_it_learns_from_everyone_whoever_is_shown():
    study = study_of(load_sample("veteran"))
    study = replace(study, plan=replace(study.plan, held_out=frozenset({87, 96})))
    assert CalculatorPlan.of(study).forest.n_training == 137


def test_a_saved_study_keeps_the_title():
    study = study_of(load_sample("veteran"), preface=Preface("A title", "Veterans", "Dr X"))
    study = replace(study, plan=replace(study.plan, subsample_size=30, mtry=3))
    assert read_study_file(study_file(Results(study, ()))).study.preface == study.preface
    assert json.loads(as_json(unscored(study).formula))["page"]["audience"] == "Veterans"


@pytest.mark.parametrize("kind", ["plain", "by age", "competing, records"])
def test_an_empty_form_gives_the_patient_pages_curve(kind):
    study, calculator = example(kind)
    sheet = CalculatorPlan.of(study)._empty_sheet(study.plan.fit())
    nobody = dict.fromkeys(study.cohort.X, NOT_ASKED)
    # The last steps are long, and within one the formula is straight where the cohort is not.
    times = [x for x in sheet.outlooks.times if np.mean(study.cohort.y["time"] >= x) > 0.25]
    expected = [survival_at(sheet.outlook.band, time).estimate for time in times]
    assert times
    found = 1 - calculator.formula.predict_chance([nobody], times)[0]
    assert found == pytest.approx(expected, abs=0.01)
