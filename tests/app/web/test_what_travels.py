"""Labels, standing cautions and the choice of patients, from the pages to the files."""

import html
import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from apptest import choices, new_app, press
from example_studies import awkward_study, cohort_with, study_with

from survband_app.cli import main
from survband_app.files.archives import zipped
from survband_app.files.export import bands_image, report_html, workbook
from survband_app.files.saved import read_study_file, study_file
from survband_app.study import KeptForest, Results, Study, Subject
from survband_app.study.outlook import Consultation
from survband_app.study.wording import Name
from survband_app.web.screens import report
from survband_core import Cohort
from survband_core.cohort import Doubt

PLAIN = cohort_with(causes=False, entry=False, n=120)
WARD = replace(
    PLAIN,
    X=PLAIN.X[["marker"]].round(4).assign(hormon=np.arange(120) % 2 * 1.0),
    doubts=(Doubt("delayed_entry", ("entered",)),),
)
NAMES = {"hormon": Name("Hormone therapy", "", (("1", "given"),)), "marker": Name("CA-125", "U/mL")}
TOO_HIGH = "survival here is too high"
ENTERED = Consultation(Subject("", (0.25, 1.0)))


class Visit:
    def __init__(self, cohort: Cohort | None, monkeypatch):
        self.app, self.results = new_app(n_pairs=20, guided_n_pairs=20), None
        monkeypatch.setattr(report, "take_away", lambda results: setattr(self, "results", results))
        monkeypatch.setattr(report, "save_button", lambda results: setattr(self, "whole", results))
        if cohort:
            self.app.session_state["cohort"] = cohort
        self.go("data")

    def go(self, page):
        assert not self.app.switch_page(f"pages/{page}.py").run().exception
        parts = (*self.app.markdown, *self.app.caption, *self.app.warning, *self.app.info)
        return "\n".join(each.value for each in parts).replace("\\", "")

    @property
    def choices(self):
        return choices(self.app)

    def reported(self):
        self.go("report")
        return [subject.label for subject in self.results.study.subjects]

    def reopen(self, file):
        self.go("report")
        self.app.file_uploader[0].set_value(("a.survband", file, "application/zip")).run()
        press(self.app, "Open this study")


@pytest.fixture
def visit(monkeypatch):
    own = Visit(WARD, monkeypatch)
    own.go("bands")
    return own


def sheets(results):
    return pd.read_excel(io.BytesIO(workbook(results)), sheet_name=None, engine="openpyxl")


def page_of(results):
    return html.unescape(report_html(results).decode())


def test_a_label_reaches_pages_and_files_and_grows_no_forest(visit, monkeypatch):
    visit.choices.show("P2")
    visit.reported()
    visit.go("compare")
    monkeypatch.setattr(Study, "bands_of", None)
    monkeypatch.setattr(KeptForest, "grow", None)
    visit.go("data")
    visit.app.button(key="naming").click().run()
    box = next(x for x in visit.app.text_input if x.label == "1 means")
    assert not box.set_value("given").run().exception
    assert visit.choices.naming.text("hormon", 1.0) == "given"
    visit.choices.named.update(NAMES)
    for page in ("bands", "compare"):
        text = visit.go(page)
        assert "Hormone therapy: given" in text and TOO_HIGH in text
    assert TOO_HIGH in visit.go("report")
    page, book = page_of(visit.results), sheets(visit.results)
    assert "Hormone therapy: given" in page and "hormon" not in page and TOO_HIGH in page
    assert list(book["Patients"]) == ["subject", "marker", "hormon"]
    assert book["Labels"]["Patient P2"].tolist() == [f"{WARD.X['marker'][1]:g} U/mL", "given"]
    assert TOO_HIGH in book["About"]["value"][0] and TOO_HIGH in book["Read-outs"]["caution"][0]
    assert b"Delayed entry is not allowed for" in bands_image(visit.results, "svg")


def test_labels_and_choices_outlast_reading_the_file_again(visit):
    visit.choices.named.update(NAMES)
    visit.choices.show("P9")
    for cohort in (replace(WARD, X=WARD.X[["marker"]]), replace(WARD)):
        visit.app.session_state["cohort"] = cohort
        visit.go("bands")
    assert visit.choices.naming.title("hormon") == "Hormone therapy"
    assert visit.reported() == ["P9"]


def test_no_row_is_printed_until_someone_is_chosen(visit):
    own = [f"{value:g}" for value in WARD.X["marker"][:2]]
    assert "You have chosen nobody" in visit.go("report")
    page = page_of(visit.results)
    assert not any(value in page for value in own) and "Patient P1: an example" in page
    assert sheets(visit.results)["Patients"].empty
    assert [shown.time for shown in visit.results.bands] == [None, None]

    visit.app.multiselect(key="reported").set_value(["P2"]).run()
    page = page_of(visit.results)
    assert own[1] in page and own[0] not in page and "P1" not in page.split("<img")[0]


def test_the_files_are_about_the_patient_entered_and_the_study_is_saved_whole(visit):
    visit.choices.consultation = replace(ENTERED, pinned=Subject("", (0.25, 0.0)), time=1.5)
    assert visit.reported() == ["N1", "N1 pinned"]
    study = visit.results.study
    assert study.compared == study.subjects and 1.5 in study.horizons and not study.plan.held_out
    assert [subject.label for subject in visit.whole.study.subjects] == ["P1", "P2"]

    visit.choices.named.update(NAMES)
    visit.choices.uploaded = (visit.choices.add(Subject("L1", (0.5, 0.0)), shown=False),)
    visit.go("report")
    file = study_file(visit.whole)
    visit.choices.named.clear()
    visit.reopen(file)
    assert visit.reported() == ["N1", "N1 pinned"]
    assert (visit.choices.named, visit.choices.uploaded) == (NAMES, ("L1",))
    assert visit.choices.cohort is not WARD and visit.choices.cohort.doubts == WARD.doubts


def test_the_published_example_is_reported_until_a_patient_is_entered(monkeypatch):
    visit = Visit(None, monkeypatch)
    assert visit.reported() == ["88", "97"] and "Karnofsky" in page_of(visit.results)
    assert None not in [shown.time for shown in visit.results.bands]
    visit.choices.show("5")
    assert visit.reported() == ["88", "97", "5"]
    visit.choices.labels.remove("5")
    visit.choices.consultation = Consultation(Subject("", (None, None, 70.0, None, 60.0, None)))
    assert visit.reported() == ["N1"] and visit.results.study.plan.is_guided


def test_inspect_speaks_of_a_saved_study_in_its_words(tmp_path, capsys):
    study = replace(study_with(WARD), named=NAMES)
    study = replace(study, plan=replace(study.plan, subsample_size=50))
    (tmp_path / "a.survband").write_bytes(study_file(Results(study, ())))
    assert main(["inspect", str(tmp_path / "a.survband")]) == 0
    printed = capsys.readouterr().out
    assert "hormon  Hormone therapy: 0 (60), given (60)" in printed and TOO_HIGH in printed


@pytest.mark.parametrize(
    ("event", "kinds"), [("relapse", ["uncounted_deaths"]), ("relapse or death", []), ("death", [])]
)
def test_an_older_study_gets_the_caution_that_its_record_allows(event, kinds):
    saved = zipfile.ZipFile(io.BytesIO(study_file(Results(awkward_study(), ()))))
    content = json.loads(saved.read("study.json"))
    del content["data"]["doubts"]
    content["data"]["event_name"] = event
    manifest = '{"format": "survband-study", "version": 2}'
    older = read_study_file(zipped({"manifest.json": manifest, "study.json": json.dumps(content)}))
    assert [doubt.kind for doubt in older.study.cohort.doubts] == kinds
