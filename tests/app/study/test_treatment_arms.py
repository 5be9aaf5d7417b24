"""A treatment on the Patient page and in all that carries it: the library's numbers, in words that
agree with each other."""

import html
import io
import re
import runpy
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cohorts import shared_table
from example_sheets import entered, sheet_for
from example_studies import finished
from reading.made_up import read
from shared_files import shared

from survband_app.cli import main
from survband_app.files.export import patient_html, report_html, result_tables, script_archive
from survband_app.files.saved import read_study_file, study_file
from survband_app.study import (
    BandSettings,
    ForestPlan,
    Results,
    Study,
    Subject,
    from_row,
    treatment_sheets,
)
from survband_app.study.outlook import (
    Consultation,
    InData,
    Published,
    gains,
    hundreds,
    tables,
    words,
)
from survband_app.study.outlook.treatment import arm_names, arms_of
from survband_app.study.wording import Naming
from survband_core import NOT_ASKED, GuidedSurvivalForest, load_sample
from survband_core.cohort import Cohort, outcome_array
from survband_core.readouts import benefit_at, for_one_time, restricted_mean, survival_at
from survband_core.treatment import HazardRatio

GBSG2, MGUS2 = map(load_sample, ("gbsg2", "mgus2"))
HORMONES = InData("Hormone therapy", "no", randomised=True)
DRUG = Published("<b>drug</b>", HazardRatio(0.5, 0.3, 0.83), untreated=True)


def said(sheet):
    return "".join(words.headline(sheet))


def numbers(text):
    return [float(each.replace("−", "-")) for each in re.findall(r"−?\d+(?:\.\d+)?", text)]


def rotterdam():
    return read(shared("rotterdam.csv").read_bytes(), time="dtime", event="death")


def test_the_sentence_has_the_librarys_benefit_and_all_else_agrees_with_it():
    assert Consultation.empty(GBSG2).treatment == HORMONES
    sheet = sheet_for(GBSG2, entered(GBSG2, HORMONES, Positive_nodes=5.0, Hormone_therapy="yes"))
    form = (
        r"Of 100 patients like this one, about (\d+) are alive and free of recurrence after "
        r"5 years without hormone therapy, and (\d+) with it: (\d+) more "
        r"\(between (\d+) and (\d+)\)\."
    )
    without, treated, more, lower, upper = map(int, re.fullmatch(form, said(sheet)).groups())
    forest = GuidedSurvivalForest(50, treatment=HORMONES.column).fit(GBSG2.X, GBSG2.y)
    patient = dict.fromkeys(GBSG2.X, NOT_ASKED) | {"Positive nodes": 5}
    (band,) = forest.predict_benefit(patient, "yes", "no", [1825])
    found = benefit_at(for_one_time(band), 1825)
    assert more == treated - without and abs(more - 100 * found.estimate) < 1
    assert [lower, upper] == [round(100 * found.lower), round(100 * found.upper)]
    needed, _, _, _, months, _, _ = numbers(gains.details(sheet)[0])
    means = [restricted_mean(arm.outlook.band, 1825).estimate for arm in sheet.arms]
    assert needed == round(1 / found.estimate)
    assert months == pytest.approx((means[1] - means[0]) / 30.4375, abs=0.051)
    assert tables.by_time(sheet).iloc[-1, -1] == f"+{more} (+{lower} to +{upper})"
    first, second = hundreds(sheet)
    assert [[x.count for x in own.groups] for own in (first, second)] == [
        [without, 100 - without],
        [without, lower, more - lower, 100 - treated],
    ]
    assert GBSG2.X.columns.get_loc(HORMONES.column) not in sheet.form.order


def test_harm_is_said_and_drawn_as_harm():
    sheet = sheet_for(GBSG2, entered(GBSG2, replace(HORMONES, reference="yes"), Positive_nodes=5.0))
    assert re.search(
        r"with hormone therapy, and \d+ without hormone therapy: \d+ fewer", said(sheet)
    )
    assert "harmed" in gains.details(sheet)[0] and "shorter" in gains.details(sheet)[0]
    assert all(sum(x.count for x in own.groups) == 100 for own in hundreds(sheet))


def test_without_randomisation_they_did_better_and_it_is_an_association():
    sheet = sheet_for(GBSG2, entered(GBSG2, replace(HORMONES, randomised=False), Age=60.0))
    assert "they did better by" in said(sheet) and "more" not in said(sheet)
    assert "what was not measured can explain it" in words.warnings(sheet)[0]


@pytest.mark.slow
def test_there_is_no_number_for_an_arm_that_such_patients_never_had():
    cohort, reason = rotterdam(), "None of the 1,436 patients like this one (nodes 0) had chemo 1."
    sheet = sheet_for(cohort, entered(cohort, InData("chemo", 0.0, False), nodes=0.0))
    assert "with it" not in said(sheet) and words.warnings(sheet) == [
        f"No number with chemo. {reason}"
    ]
    assert list(tables.by_time(sheet)) == ["Without chemo"] and len(hundreds(sheet)) == 1
    pinned = entered(cohort, nodes=0.0, chemo=1.0).patient
    sheet = sheet_for(cohort, replace(entered(cohort, nodes=0.0, chemo=0.0), pinned=pinned))
    assert sheet.what_if is None and words.what_if(sheet).endswith(reason)


@pytest.mark.parametrize("method", ["guided", "smoothed"])
def test_a_comparison_keeps_to_the_same_rule(method):
    was_offered = GBSG2.X["Positive nodes"] > 3
    X = GBSG2.X.assign(drug=(was_offered & (np.arange(686) % 2 == 0)).astype(float))
    cohort = replace(GBSG2, X=X[["Positive nodes", "drug"]])
    plan = ForestPlan.for_method(method, cohort, frozenset(), n_pairs=10, subsample_size=99, mtry=1)
    forest = plan.fit()

    def compared(nodes):
        pair = Subject("a", (nodes, 0.0)), Subject("b", (nodes, 1.0))
        study = Study(plan, BandSettings(method=method), pair, (1095.0,), pair, pair)
        return Results(study, tuple(study.bands_of(forest, pair)), study.difference(forest))

    assert compared(8.0).is_compared
    results = compared(1.0)
    assert results.study.lack(forest).endswith("like this one (Positive nodes 1) had drug 1.")
    assert not read_study_file(study_file(results)).is_compared
    assert not result_tables(results)["Difference"]["supported"].any()
    report = report_html(results).decode()
    assert "No comparison" in report and "Above zero" not in report


@pytest.mark.slow
def test_a_treatment_given_during_follow_up_is_pointed_out_beside_the_answer():
    table = shared_table("jasa.csv")
    X = table[["age", "surgery", "transplant"]].astype(float)
    y = outcome_array(table["fustat"] == 1, table["futime"])
    cohort = Cohort(X, y, tuple(map(str, range(len(X)))), "jasa", "days")
    form = replace(entered(cohort, InData("transplant", 0.0, False), age=45.0), time=90.0)
    assert "given during follow-up" in " ".join(words.warnings(sheet_for(cohort, form)))


def test_three_arms_stand_together_and_those_of_no_known_arm_are_left_out():
    arm = pd.Series(np.resize(["Drug A", "Placebo", "Drug B", None], 686), dtype="category")
    cohort = replace(GBSG2, X=GBSG2.X.assign(arm=arm))
    assert arms_of(cohort, "arm") == ["Placebo", "Drug A", "Drug B"] and not arms_of(cohort, "Age")
    sheet = sheet_for(cohort, entered(cohort, InData("arm", "Placebo", True, ("Age",)), Age=50.0))
    assert re.search("with Placebo; .* with Drug A: .*; and .* with Drug B: ", said(sheet))
    lines = ["".join(line) for line in words.headline_lines(sheet)]
    assert "".join(lines) == said(sheet) and [x.count("with ") for x in lines] == [1, 1, 1]
    assert sheet.outlooks.plan.n_training == 515 and "with their Age" in gains.caveats(sheet)[0]
    coded = replace(GBSG2, X=GBSG2.X.assign(trt=np.resize([1.0, 2.0], 686)))
    assert arm_names(InData("trt", 2.0, True), coded, Naming.of(coded)) == [
        "with trt 2",
        "with trt 1",
    ]


def test_a_published_ratio_raises_survival_to_its_power_and_says_what_it_rests_on():
    sheet = sheet_for(GBSG2, entered(GBSG2, DRUG, Positive_nodes=5.0))
    untreated, treated = (survival_at(arm.outlook.band, 1825).estimate for arm in sheet.arms)
    assert treated == pytest.approx(np.sqrt(untreated))
    assert "rests on a published hazard ratio of 0.5" in words.warnings(sheet)[0]
    assert "<b>drug" not in patient_html(sheet).decode()
    twice = sheet_for(GBSG2, entered(GBSG2, replace(DRUG, untreated=False), Positive_nodes=5.0))
    assert not twice.arms and "would count twice" in words.warnings(twice)[0]


def study_with(cohort, treatment):
    form = replace(entered(cohort, treatment), time=1095.0 if cohort is GBSG2 else 120.0)
    plan = ForestPlan.for_method(
        "guided", cohort, frozenset({4}), n_pairs=20, subsample_size=200, mtry=2
    )
    subjects = (from_row(cohort, 4),)
    return Study(plan, BandSettings(method="guided"), subjects, (form.time,), consultation=form)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cohort", "treatment"),
    [
        (GBSG2, replace(HORMONES, modifiers=("Menopause",))),
        (GBSG2, DRUG),
        (MGUS2, replace(DRUG, cause=1)),
        (MGUS2, InData("Sex", MGUS2.X["Sex"][0], False)),
    ],
    ids=["trial", "published", "one cause", "not randomised"],
)
def test_the_report_the_script_and_the_saved_study_carry_it(cohort, treatment, tmp_path):
    results = finished(study_with(cohort, treatment))
    assert read_study_file(study_file(results)).study.consultation.treatment == treatment
    (sheet,) = treatment_sheets(results.study)
    report = report_html(results).decode()
    assert said(sheet) in html.unescape(report) and "<b>drug" not in report
    zipfile.ZipFile(io.BytesIO(script_archive(results))).extractall(tmp_path)
    table = runpy.run_path(str(tmp_path / "reproduce.py"))["gains"].set_index(
        ["measure", "horizon"]
    )
    expected = benefit_at(for_one_time(sheet.arms[1].benefit), sheet.time)
    found = table.loc[("benefit_at", sheet.time), ["estimate", "lower", "upper"]].tolist()
    assert found == pytest.approx([expected.estimate, expected.lower, expected.upper], abs=1e-9)


@pytest.fixture
def trial(tmp_path):
    path = tmp_path / "trial.csv"
    GBSG2.X.assign(days=GBSG2.y["time"], died=GBSG2.y["event"].astype(int)).to_csv(
        path, index=False
    )
    return ["benefit", str(path), "--time", "days", "--event", "died", "--pairs", "20"]


def test_the_command_prints_the_sentence_and_writes_the_band(trial, tmp_path, capsys):
    options = ["--treatment", "hormone therapy", "--randomised", "yes", "--at", "3 years"]
    assert main([*trial, *options, "--subjects", "5", "--output", str(tmp_path / "out.csv")]) == 0
    found = re.search(
        r"Subject 5: .* after 3 years without .*: (\d+) more", capsys.readouterr().out
    )
    table = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(
        table["estimate"], table["in_arm"] - table["in_reference"], atol=1e-9
    )
    assert abs(int(found[1]) - 100 * table.loc[table["time"] <= 1095, "estimate"].iloc[-1]) < 1


def test_the_command_does_not_write_over_a_joined_table(trial, tmp_path, capsys):
    whole, second = pd.read_csv(trial[1]).rename_axis("id"), tmp_path / "second.csv"
    whole.drop(columns="Age").to_csv(trial[1])
    whole[["Age"]].to_csv(second)
    options = ["--treatment", "Hormone therapy", "--randomised", "yes", "--label", "id"]
    assert main([*trial, *options, "--join", str(second), "--output", str(second)]) == 1
    assert "is the data file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--treatment", "Hormone therapy"], "Was the treatment randomised?"),
        (["--treatment", "Age", "--randomised", "no"], "from two to ten arms"),
        (["--treatment", "radio", "--randomised", "no"], "not among the covariates"),
        (["--treatment", "Menopause", "--reference", "x"], 'one of "post", "pre"'),
        (["--treatment", "x", "--hazard-ratio", "0.7", "0.5", "0.9"], "add --untreated"),
        (["--treatment", "x", "--untreated", "--hazard-ratio", "2", "0.5", "0.9"], "does not hold"),
    ],
)
def test_the_command_asks_for_what_it_lacks(trial, options, message, capsys):
    assert main([*trial, *options]) == 1 and message in capsys.readouterr().err
