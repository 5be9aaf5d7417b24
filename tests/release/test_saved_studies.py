"""Studies that the releases saved, and the scripts that they exported."""

import io
import json
import runpy
import shutil
import zipfile

import numpy as np
import pytest
from release.seeded import (
    BAND_COLUMNS,
    EXACT,
    RECORDED,
    RELEASED,
    ROUNDED,
    SEER_GUIDED,
    VERSION_1,
    VERSION_2,
    WITH_CAUSES,
    assert_same_table,
)
from release.visit import read_table

from survband_app.cli import main

# The scales of each one's bands and of its difference.
STUDIES = {
    VERSION_1: ("survival", "difference"),
    RELEASED / "gbsg2.survband": ("survival", "difference"),
    RELEASED / "seer.survband": ("survival", "difference"),
    VERSION_2: ("survival", "survival_difference"),
    WITH_CAUSES: ("incidence", "incidence_difference"),
    SEER_GUIDED: ("cumulative_hazard", "difference"),
}
FLAGS = "edge disagreement few_events early_start not_converged tied_times sparse_leaves"
GAP = "Largest difference from the saved bands:"


def skip_if_absent(study):
    if study.parent == RELEASED and not study.exists():
        pytest.skip("The released studies are not beside the project")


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
    skip_if_absent(request.param)
    visit.reopen(request.param)
    return request.param


@pytest.mark.slow
def test_it_opens_with_its_data_settings_patients_and_bands(visit, study):
    assert_holds(content(io.BytesIO(visit.download("Save the study"))), content(study))


def test_it_gives_its_read_outs(visit, study):
    tables = visit.table("Read-outs"), read_table(RECORDED / f"{study.stem}-readouts.csv")
    # A caution may be reworded.
    assert_same_table(*(table.assign(caution=table["caution"] != "") for table in tables))


def test_it_gives_its_bands_and_difference_as_csv(visit, study):
    saved = content(study)
    bands, difference = visit.table("Bands"), visit.table("Difference")
    for table, scale in zip([bands, difference], STUDIES[study], strict=True):
        assert list(table)[:9] == BAND_COLUMNS
        assert set(table["scale"]) == {scale}
    assert list(bands["subject"].unique()) == saved["shown"]

    def joined(part):
        return np.concatenate([band[part] for band in saved["results"]["bands"]])

    for part, opposite in [("estimate", "estimate"), ("lower", "upper"), ("upper", "lower")]:
        expected = np.exp(-joined(opposite)) if STUDIES[study][0] == "survival" else joined(part)
        np.testing.assert_allclose(bands[part], expected, **EXACT)
        np.testing.assert_allclose(difference[part], saved["results"]["difference"][part], **EXACT)
    if saved["settings"]["method"] == "guided":
        flags = [" ".join(band["flags"]) for band in saved["results"]["bands"]]
        assert bands.drop_duplicates("subject")["flags"].tolist() == flags


@pytest.mark.slow
def test_the_patient_page_has_the_saved_values_and_the_pinned_patient(visit):
    skip_if_absent(SEER_GUIDED)
    visit.reopen(SEER_GUIDED)
    app = visit.open("patient")
    values = {box.label: box.value for box in app.number_input}
    assert (values["Age"], values["Reginol Node Positive"]) == (61, 3)
    assert {"Unpin", "Clear 12 assumed values"} <= {button.label for button in app.button}
    assert any("0.1.0" in info.value.replace("\\", "") for info in app.info)
    assert visit.download("PDF").startswith(b"%PDF")

    # The page works its answer out afresh, which must leave the study as it was.
    visit.open("report")
    assert_holds(content(io.BytesIO(visit.download("Save the study"))), content(SEER_GUIDED))


@pytest.mark.parametrize("flag", FLAGS.split())
def test_a_saved_band_may_have_the_flag(flag, tmp_path):
    flagged = tmp_path / "flagged.survband"
    with zipfile.ZipFile(VERSION_2) as old, zipfile.ZipFile(flagged, "w") as new:
        saved = json.loads(old.read("study.json"))
        saved["results"]["bands"][0]["flags"] = [flag]
        new.writestr("manifest.json", old.read("manifest.json"))
        new.writestr("study.json", json.dumps(saved))
    assert main(["inspect", str(flagged)]) == 0


def run_script(name, study, folder):
    shutil.copy(study, folder / "study.survband")
    shutil.copy(RECORDED / f"reproduce-{name}.py.txt", folder / "reproduce.py")
    return runpy.run_path(str(folder / "reproduce.py"))


def test_the_exported_script_still_finds_the_saved_bands(tmp_path, capsys):
    run_script("27b39c8", VERSION_1, tmp_path)
    printed = capsys.readouterr().out
    assert "restricted_mean" in printed
    assert float(printed.split(GAP)[1]) < ROUNDED["atol"]


@pytest.mark.parametrize("saved", [VERSION_2, WITH_CAUSES], ids=lambda path: path.stem)
def test_a_guided_studys_script_still_runs(saved, tmp_path, capsys):
    made = run_script(f"543aabd-{saved.stem}", saved, tmp_path)
    recorded = read_table(RECORDED / f"{saved.stem}-readouts.csv")
    asked = ["subject", "measure"]
    assert made["readouts"][asked].values.tolist() == recorded[asked].values.tolist()
    assert {"horizon", "estimate", "lower", "upper", "supported"} <= set(made["readouts"])
    assert made["difference"].scale == STUDIES[saved][1]
    assert not np.isnan(float(capsys.readouterr().out.split(GAP)[1]))
