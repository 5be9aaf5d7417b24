"""Studies that the release saved, and the script that it exported."""

import io
import json
import runpy
import shutil
import zipfile

import numpy as np
import pytest
from release.seeded import EXACT, RECORDED, ROOT, ROUNDED, VERSION_1, assert_same_table
from release.visit import read_table

RELEASED = ROOT.parent / "shared/released"
STUDIES = [VERSION_1, RELEASED / "gbsg2.survband", RELEASED / "seer.survband"]
BAND_COLUMNS = "subject,time,estimate,lower,upper,supported,scale,method,alpha"


def content(file):
    """With categories spelt out, as version 1 has them."""
    with zipfile.ZipFile(file) as archive:
        study = json.loads(archive.read("study.json"))
    for column in study["data"]["covariates"]:
        if "codes" in column:
            column["values"] = [[*column["levels"], None][code] for code in column["codes"]]
    return study


def assert_holds(found, saved, where="study"):
    """Keys may have been added, at any depth."""
    if isinstance(saved, dict):
        for key in saved:
            assert_holds(found[key], saved[key], f"{where}.{key}")
    elif isinstance(saved, list) and saved and isinstance(saved[0], dict):
        for new, old in zip(found, saved, strict=True):
            assert_holds(new, old, where)
    else:
        assert found == saved, where


@pytest.fixture(scope="module", params=STUDIES, ids=lambda path: path.stem)
def study(request, visit):
    if request.param.parent == RELEASED and not request.param.exists():
        pytest.skip("The released studies are not beside the project")
    visit.reopen(request.param)
    return request.param


@pytest.mark.slow
def test_it_opens_with_its_data_settings_patients_and_bands(visit, study):
    assert_holds(content(io.BytesIO(visit.download("Save the study"))), content(study))


def test_it_gives_its_read_outs(visit, study):
    assert_same_table(visit.table("Read-outs"), read_table(RECORDED / f"{study.stem}-readouts.csv"))


def test_it_gives_its_bands_and_difference_as_csv(visit, study):
    saved = content(study)
    bands, difference = visit.table("Bands"), visit.table("Difference")
    for table, scale in [(bands, "survival"), (difference, "difference")]:
        assert list(table)[:9] == BAND_COLUMNS.split(",")
        assert set(table["scale"]) == {scale}
    assert list(bands["subject"].unique()) == saved["shown"]
    for part, opposite in [("estimate", "estimate"), ("lower", "upper"), ("upper", "lower")]:
        hazard = np.concatenate([band[opposite] for band in saved["results"]["bands"]])
        np.testing.assert_allclose(bands[part], np.exp(-hazard), **EXACT)
        np.testing.assert_allclose(difference[part], saved["results"]["difference"][part], **EXACT)


def test_the_exported_script_still_finds_the_saved_bands(tmp_path, capsys):
    shutil.copy(VERSION_1, tmp_path / "study.survband")
    shutil.copy(RECORDED / "reproduce-27b39c8.py.txt", tmp_path / "reproduce.py")
    runpy.run_path(str(tmp_path / "reproduce.py"))
    printed = capsys.readouterr().out
    assert "restricted_mean" in printed
    assert float(printed.split("Largest difference from the saved bands:")[1]) < ROUNDED["atol"]
