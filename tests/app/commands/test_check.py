"""``survband check``."""

import html
import json
import re

import pandas as pd
import pytest
from checks import made_up

from survband_app.cli import main
from survband_core import check_model, read_cohort

MARKUP = "<b>$x$ & *y*"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, one_shuffle):
    monkeypatch.chdir(tmp_path)
    first, second = (
        own.X.assign(years=own.y["time"], died=own.y["event"] * 1)
        for own in (made_up(150), made_up(120, seed=1))
    )
    classes = pd.cut(first["age"], [0, 55, 65, 200], labels=["<=55", "55-65", ">65"])
    first.rename(columns={"idle": MARKUP}).to_csv("a.csv", index=False)
    first.assign(age=classes).to_csv("classes.csv", index=False)
    second.to_csv("b.csv", index=False)
    second.assign(
        age=pd.cut(second["age"], [0, 55, 65, 200], labels=classes.cat.categories)
    ).to_csv("b-by-hand.csv", index=False)
    other = second.assign(
        sex=second["sex"].str[0], idle=second["idle"] / 10, years=12 * second["years"]
    )
    other.rename(columns={"idle": "noise", "years": "t", "died": "d"}).to_csv("c.csv", index=False)


def record(capsys, *arguments):
    assert main(["check", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def figures(found):
    names = [
        (model, x)
        for model in ("guided", "published", "cox", "baseline")
        for x in ("concordance", "brier")
    ]
    return [
        found["models"][a][b][part] for a, b in names for part in ("estimate", "lower", "upper")
    ]


@pytest.mark.slow
def test_the_json_is_the_librarys_and_the_report_keeps_text_as_text(capsys, tmp_path):
    found = record(
        capsys, "a.csv", "--at", "24 months", "--subgroup", "sex", "--report", "check.html"
    )
    assert figures(found) == figures(check_model(read_cohort("a.csv"), time=2).to_dict())
    page = (tmp_path / "check.html").read_text(encoding="utf-8")
    assert MARKUP not in page and not re.search(r'(src|href)="(?!data:)', page)
    text = html.unescape(page)
    assert f"{MARKUP}: median" in text and found["verdict"].split(". ")[0] in text
    assert f"{found['models']['cox']['auc']['estimate']:.3f}" in text
    assert (
        "{estimate:.2f} ({lower:.2f}".format(**found["hazard_ratios"]["rows"][0]["ratio"]) in text
    )
    assert ">23a<" in page and ">20c<" not in page


@pytest.mark.slow
def test_flags_put_a_second_file_in_the_firsts_terms(capsys):
    found = record(
        capsys,
        *("classes.csv", "--external", "c.csv"),
        *("--external-options", "--time t --event d --event-value 1 --time-unit months"),
        *("--match", "idle=noise", "--factor", "idle=10", "--cut", "age=55,65"),
        *("--level", "sex:f=female", "--level", "sex:m=male"),
    )
    by_hand = record(capsys, "classes.csv", "--external", "b-by-hand.csv")
    assert figures(found) == pytest.approx(figures(by_hand), abs=1e-3)
    assert (found["built_on"]["subjects"], found["tested_on"]["subjects"]) == (150, 120)


def test_a_split_by_a_column_that_is_no_covariate(capsys):
    assert main(["check", "a.csv", "--covariates", "age", "--split", "sex=male"]) == 0
    text, n_men = " ".join(capsys.readouterr().out.split()), sum(made_up(150).X["sex"] == "male")
    assert f"the {n_men} patients of a.csv with sex male" in text and "Concordance, Uno's" in text
    assert f"without shrinking, to the {150 - n_men} patients that the models were built on" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["classes.csv", "--external", "b.csv"], "--cut age=A,B"),
        (["a.csv", "--external", "b.csv"], f"--without '{MARKUP}'"),
        (["b.csv", "--external", "c.csv", "--external-options", "--time x"], 'In "c.csv"'),
        (["classes.csv", "--external", "b.csv", "--cut", "age=old"], "--cut takes numbers"),
        (["b.csv", "--external", "b.csv", "--level", "height:a=b"], "must begin with a column"),
        (["b.csv", "--split", "age>200"], "no one to test"),
        (["b.csv", "--subgroup", "height"], 'no covariate "height"'),
        (["b.csv", "--report", "b.csv"], "is the data file"),
        (["c.csv", "--time=t", "--event=d", "--event-value=1", "--at=2 years"], "Give --time-unit"),
    ],
)
def test_what_cannot_be_done_is_said_before_any_fit(arguments, words, capsys):
    assert main(["check", *arguments]) == 1
    error = capsys.readouterr().err
    assert words in error and "Checking" not in error


def test_the_verdict_says_when_it_tested_another_model(capsys, tmp_path):
    flags = ["a.csv", "--external", "b.csv", "--without", MARKUP, "--report", "check.html"]
    said = f'This tested another model, refitted without "{MARKUP}"'
    assert said in record(capsys, *flags)["verdict"]
    assert said in html.unescape((tmp_path / "check.html").read_text("utf-8"))
    assert (
        "another model"
        not in record(capsys, "b-by-hand.csv", "--external", "classes.csv")["verdict"]
    )
