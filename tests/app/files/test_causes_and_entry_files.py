"""A study with competing events, delayed entry or a later start, in each file that it goes to."""

import html
import io
import runpy
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from example_studies import cohort_with, finished, study_with

from survband_app.files.export import report_html, result_tables, script_archive, workbook
from survband_app.files.saved import read_study_file, study_file
from survband_core.readouts import incidence_at

pytestmark = pytest.mark.slow

KINDS = {
    "second cause": ({"entry": False}, {"cause": 2}),
    "any event": ({"entry": False}, {}),
    "entry": ({"causes": False}, {}),
    "later start": ({"causes": False, "entry": False}, {"start": 2.0}),
    "both, by age": ({"by_age": True}, {"cause": 1, "start": 43.0}),
}


@pytest.fixture(scope="module", params=KINDS)
def results(request):
    cohort, study = KINDS[request.param]
    return finished(study_with(cohort_with(**cohort), **study))


def test_a_saved_study_reopens_and_regrows_to_the_same_bands(results):
    after = read_study_file(study_file(results))
    was, now = results.study.cohort, after.study.cohort
    np.testing.assert_equal(*([c.y, c.entry, c.causes, c.by_age] for c in (was, now)))
    for found in [after, finished(after.study)]:
        np.testing.assert_equal([*map(asdict, found.bands)], [*map(asdict, results.bands)])
        np.testing.assert_equal(asdict(found.difference), asdict(results.difference))


def test_the_script_works_the_bands_out_again(results, tmp_path, monkeypatch, capsys):
    zipfile.ZipFile(io.BytesIO(script_archive(results))).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(tmp_path / "reproduce.py"), run_name="__main__")
    assert capsys.readouterr().out.split()[-1] == "0"


@pytest.mark.parametrize("results", ["both, by age"], indirect=True)
def test_tables_and_the_report_say_which_event_and_from_when(results):
    tables, band = result_tables(results), results.bands[0].band
    for title in ("Bands", "Read-outs", "Difference"):
        assert set(zip(tables[title]["cause"], tables[title]["start"], strict=True)) == {
            ("progression", 43)
        }
    first = tables["Read-outs"].iloc[0]
    assert (first.measure, first.estimate) == (
        "incidence",
        incidence_at(band, first.horizon).estimate,
    )
    page = html.unescape(report_html(results).decode())
    for text in ["Chance of progression by age", "free of progression at age 43", "delayed entry"]:
        assert text in page
    assert "At risk" in openpyxl.load_workbook(io.BytesIO(workbook(results))).sheetnames


def test_a_saved_file_opens_with_its_causes_entry_start_and_form():
    # Saved in format version 2. Never write it again: it stands for users' files.
    saved = read_study_file((Path(__file__).parents[1] / "version-2-causes.survband").read_bytes())
    study, cohort, form = saved.study, saved.study.cohort, saved.study.consultation
    assert (cohort.causes, cohort.by_age, study.cause, study.start) == (
        ("progression", "death"),
        True,
        1,
        43,
    )
    assert np.bincount(cohort.y["event"]).tolist() == [68, 159, 73]
    assert cohort.entry.sum() == pytest.approx(13073.1714)
    assert (form.patient.values[0], form.assumed, form.pinned.label, form.time, form.cause) == (
        0.75,
        {1, 2},
        "P1",
        46,
        2,
    )
    chance = incidence_at(saved.bands[0].band, 46)
    assert [chance.estimate, chance.lower, chance.upper] == pytest.approx(
        [0.256433, 0.036488, 0.524897], abs=1e-6
    )
