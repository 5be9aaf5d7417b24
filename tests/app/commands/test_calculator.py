"""``survband calculator``."""

import re
from dataclasses import replace

import pytest
from calculators import clinic, study_of

from survband_app.cli import main
from survband_app.files.saved import study_file
from survband_app.locations import SITE
from survband_app.study import Preface, Results
from survband_app.study.outlook import InData
from survband_app.study.wording import Name
from survband_core import Formula
from survband_core.formula import as_json, parts_of

pytestmark = pytest.mark.slow
VETERAN = SITE / "sample_data" / "veteran.csv"


def run(*words):
    return main(["calculator", *map(str, words)])


def test_a_table_becomes_a_page_with_its_formula_and_scores(tmp_path, capsys):
    page, formula = tmp_path / "page.html", tmp_path / "model.json"
    assert run(VETERAN, "--output", page, "--formula", formula, "--title", "Lung") == 0
    loaded, printed = Formula.load(page), " ".join(capsys.readouterr().out.split())
    assert as_json(loaded) == as_json(Formula.load(formula))
    assert (parts_of(loaded).page["title"], parts_of(loaded).cohort.patients) == ("Lung", 137)
    name, figure, _ = parts_of(loaded).page["check"]["rows"][0]
    assert f"{name} {figure}" in printed
    assert figure in page.read_text("utf-8")
    for name, figure, meaning in parts_of(loaded).page["check"]["rows"][-2:]:
        assert re.fullmatch(r"(Calibration slope|Observed ÷ expected) at \d+ \w+", name)
        assert re.fullmatch(r"\S+ \(\S+ to \S+\)", figure)
        assert meaning.startswith("1 is ideal")
    assert "care and not a guarantee" in printed


def test_a_saved_study_gives_its_labels_treatment_and_title(tmp_path):
    chosen = {"named": {"size": Name("Tumour size", "mm")}, "preface": Preface("Old", "", "Dr X")}
    study = study_of(clinic(150), InData("arm", "control", True), **chosen)
    study = replace(study, plan=replace(study.plan, subsample_size=40, mtry=3))
    (tmp_path / "a.survband").write_bytes(study_file(Results(study, ())))
    assert run(tmp_path / "a.survband", "--output", tmp_path / "a.html", "--title", "New") == 0
    page = parts_of(Formula.load(tmp_path / "a.html")).page
    assert (page["title"], page["contact"], len(page["treatment"]["arms"])) == ("New", "Dr X", 3)
    assert "Tumour size (mm)" in [field["heading"] for field in page["fields"]]


def test_refusals_write_nothing(tmp_path, capsys):
    small, page = tmp_path / "small.csv", tmp_path / "page.html"
    small.write_text("".join(VETERAN.read_text().splitlines(True)[:41]))
    for words, reason in [
        ((small, "--output", page), "too small for a formula"),
        ((small, "--output", small), "is the data file"),
        ((VETERAN, "--output", page, "--formula", page), "the same file"),
    ]:
        assert run(*words) == 1
        assert reason in capsys.readouterr().err
    assert not page.exists()
