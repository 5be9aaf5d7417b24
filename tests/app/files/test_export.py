import base64
import io
import runpy
import zipfile
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from example_studies import ARRAY_FORMULA, FORMULA, MARKUP, QUOTES, awkward_study, finished
from PIL import Image

from survband_app.files.export.figures import bands_image, difference_image
from survband_app.files.export.report import report_html
from survband_app.files.export.script import script_archive, script_text
from survband_app.files.export.tables import result_tables, workbook
from survband_app.files.spreadsheets import csv_bytes
from survband_core.cohort import Doubt
from survband_core.readouts.curve import survival_at


@pytest.fixture(scope="module")
def results():
    return finished(awkward_study())


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def svg_texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def run_script(results, folder):
    zipfile.ZipFile(io.BytesIO(script_archive(results))).extractall(folder)
    return runpy.run_path(str(folder / "reproduce.py"))


@pytest.mark.parametrize("method", ["smoothed", "pooled", "guided"])
def test_the_script_reproduces_every_number_exactly(method, tmp_path, capsys):
    study = awkward_study(method)
    # As in the app, where a forest may have been extended rather than grown at once.
    results = finished(
        study, replace(study.plan, n_pairs=23).fit().add_pairs(study.plan.n_pairs - 23)
    )
    made = run_script(results, tmp_path)
    for shown in results.bands:
        np.testing.assert_equal(vars(made["bands"][shown.label]), vars(shown.band))
    np.testing.assert_equal(vars(made["difference"]), vars(results.difference))
    expected = result_tables(results)["Read-outs"][made["readouts"].columns]
    assert made["readouts"].replace(np.inf, "not reached").fillna(0).values.tolist() == (
        expected.fillna(0).values.tolist()
    )
    printed = capsys.readouterr().out
    assert printed.endswith("Largest difference from the saved bands: 0\n")
    assert (f"Patient {MARKUP}: This patient is at or beyond" in printed) == (method == "guided")


def test_everything_works_for_one_new_patient_and_no_unit(tmp_path):
    study = awkward_study()
    plan = replace(study.plan, cohort=replace(study.cohort, time_unit=None), held_out=frozenset())
    results = finished(replace(study, plan=plan, subjects=study.subjects[2:], compared=None))
    (band,) = run_script(results, tmp_path)["bands"].values()
    np.testing.assert_array_equal(band.upper, results.bands[0].band.upper)
    page = Page(report_html(results))
    assert "Survival at time 30" in page.text and len(page.addresses) == 1
    assert "Difference" not in openpyxl.load_workbook(io.BytesIO(workbook(results))).sheetnames


def test_no_text_of_the_users_is_in_the_script(results):
    code = script_text(results)
    assert not any(text in code for text in ["1+1", "<b>", "exit()"])


def test_the_workbook_holds_the_numbers_and_no_formula(results):
    book = openpyxl.load_workbook(io.BytesIO(workbook(results)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {FORMULA, ARRAY_FORMULA, MARKUP, QUOTES} <= {cell.value for cell in cells}
    first = survival_at(results.bands[0].band, 30)
    row = [cell.value for cell in book["Read-outs"][2]][:7]
    assert row[:3] == [FORMULA, "survival", 30] and row[6] is first.supported
    assert row[3:6] == pytest.approx([first.estimate, first.lower, first.upper], rel=1e-14)
    assert dict(book["About"].values)["Random seed"] == "7"


def test_csv_files_hold_unrounded_numbers_and_guard_formulas(results):
    tables = {
        title: pd.read_csv(io.BytesIO(csv_bytes(table)), dtype=str)
        for title, table in result_tables(results).items()
    }
    for title in ["Read-outs", "Bands"]:
        assert tables[title]["subject"].unique().tolist() == [f"'{FORMULA}", MARKUP, QUOTES]
    assert tables["Difference"]["lower"].map(float).tolist() == results.difference.lower.tolist()
    survival = np.concatenate([np.exp(-shown.band.estimate) for shown in results.bands])
    assert tables["Bands"]["estimate"].map(float).tolist() == survival.tolist()
    cautions = tables["Read-outs"].groupby("subject")["caution"].first()
    assert "outside the training range" in cautions[MARKUP]


def test_figures_keep_names_as_text_and_have_a_journals_resolution(results):
    texts = svg_texts(bands_image(results, "svg"))
    expected = [f"Patient {label}" for label in (FORMULA, MARKUP, QUOTES)]
    assert {*expected, "Survival, with 90% band", "At risk", "137", "Pointwise limits"} <= {*texts}
    picture = Image.open(io.BytesIO(difference_image(results, "png")))
    assert picture.width == 7 * 600 and picture.info["dpi"] == pytest.approx((600, 600), abs=0.1)


def test_the_report_is_complete_and_refers_to_nothing_outside_itself(results):
    page = Page(report_html(results))
    assert page.tags.isdisjoint({"script", "link", "iframe", "a", "b"})
    assert [address.partition(",")[0] for address in page.addresses] == [
        "data:image/svg+xml;base64"
    ] * 2
    assert f"Patient {MARKUP}" in svg_texts(base64.b64decode(page.addresses[0].partition(",")[2]))
    chance = survival_at(results.bands[0].band, 30).estimate
    for text in [
        *(f"Patient {label}:" for label in (FORMULA, MARKUP, QUOTES)),
        f"Survival at 30 days{chance:.0%} (",
        "137 patients, 128 events, 6 covariates",
        "Random seed7",
        f"survband version{results.version}",
        "outside the training range",
        "Not every band is stable",
        "not the effect of a treatment",
        "not a medical device",
        "300 pairs of trees",
        "arXiv:2204.12038",
    ]:
        assert text in page.text


def test_a_standing_caution_goes_with_the_bands_and_the_script(results, tmp_path, capsys):
    study = results.study
    cohort = replace(study.cohort, doubts=(Doubt("survey_weights", (QUOTES,)),))
    doubted = replace(results, study=replace(study, plan=replace(study.plan, cohort=cohort)))
    before, after = (result_tables(each)["Bands"] for each in (results, doubted))
    pd.testing.assert_frame_equal(after.iloc[:, :-1], before)
    assert after["caution"].str.startswith("Survey weights").all()
    zipfile.ZipFile(io.BytesIO(script_archive(doubted))).extractall(tmp_path)
    runpy.run_path(str(tmp_path / "reproduce.py"))
    assert f"Caution: {doubted.study.standing_cautions[0]}" in capsys.readouterr().out
    assert "Survey" not in script_text(doubted) and "not a medical device" in script_text(doubted)
