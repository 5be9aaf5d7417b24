"""Bands that another version saved are never taken for this one's."""

import html
import io
import json
import runpy
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from apptest import new_app, press
from example_studies import awkward_study, finished

from survband_app.cli import main
from survband_app.files.export import report_html, script_archive, workbook
from survband_app.files.saved import study_file
from survband_app.version import VERSION

OLDER = "0.0.9"
PAGES = ["bands", "compare", "report", "patient"]
either_version = pytest.mark.parametrize("version", [OLDER, VERSION])


@pytest.fixture(scope="module")
def results():
    return finished(awkward_study("guided"))


def notes(app):
    assert not app.exception
    texts = [info.value.replace("\\", "") for info in app.info]
    return [text for text in texts if VERSION in text]


def reopened(results):
    app = new_app(n_pairs=20)
    app.run().switch_page("pages/report.py").run()
    app.file_uploader[0].set_value(("a.survband", study_file(results), "application/zip")).run()
    assert len(notes(app)) == (results.version != VERSION)
    return press(app, "Open this study")


def pages_that_tell(app):
    found = {page: notes(app.switch_page(f"pages/{page}.py").run()) for page in PAGES}
    return [page for page in PAGES if any(OLDER in note for note in found[page])]


@pytest.mark.slow
def test_each_page_says_so_until_the_bands_are_worked_out_again(results):
    app = reopened(replace(results, version=OLDER))
    assert pages_that_tell(app) == PAGES
    app.session_state["alpha"] = 0.2
    assert notes(app.run()) == []
    assert pages_that_tell(app) == []


@pytest.mark.slow
def test_no_page_remarks_on_this_versions_own_study(results):
    app = reopened(results)
    assert not any(notes(app.switch_page(f"pages/{page}.py").run()) for page in PAGES)


@pytest.mark.slow
def test_the_chart_gives_up_its_saved_bands_when_a_list_needs_new_ones(results):
    pair = results.study.subjects[:2]
    study = replace(results.study, subjects=pair, compared=pair)
    app = reopened(replace(finished(study), version=OLDER)).switch_page("pages/bands.py").run()
    assert len(notes(app)) == 1
    app.session_state["choose_from"] = "From a list of new patients"
    assert notes(app.run()) == []
    assert "Read-outs for every new patient" in [title.value for title in app.subheader]


@either_version
def test_the_report_and_the_workbook(results, version):
    results = replace(results, version=version)
    about = openpyxl.load_workbook(io.BytesIO(workbook(results)))["About"].values
    for text in [html.unescape(report_html(results).decode()), str(list(about))]:
        assert (f"as survband {version} saved them" in text) == (version == OLDER)
        assert (f"comes from survband {VERSION}" in text) == (version == OLDER)


@either_version
def test_the_script(results, version, tmp_path, capsys):
    archive = script_archive(replace(results, version=version))
    zipfile.ZipFile(io.BytesIO(archive)).extractall(tmp_path)
    runpy.run_path(str(tmp_path / "reproduce.py"))
    note = f"worked out by survband {version}, and this is survband {VERSION}. A difference"
    assert (note in capsys.readouterr().out) == (version == OLDER)


@either_version
def test_inspect(results, version, tmp_path, capsys):
    file = tmp_path / "study.survband"
    file.write_bytes(study_file(replace(results, version=version)))
    assert main(["inspect", str(file)]) == 0
    text = capsys.readouterr().out
    assert f"worked out by survband {version}." in text
    assert (f"This is survband {VERSION}" in text) == (version == OLDER)
    assert main(["inspect", str(file), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["survband_version"], facts["installed_version"]) == (version, VERSION)
