"""A guided study's saved file and exports."""

import html
import io
import json
import re
import zipfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from example_studies import MARKUP, awkward_study, finished

from survband_app.files import zipped
from survband_app.files.export import (
    bands_image,
    difference_image,
    report_html,
    result_tables,
    workbook,
)
from survband_app.files.saved import read_study_file, study_file
from survband_app.study import View, answers
from survband_core.bands import CAUTIONS
from survband_core.messages import Refusal
from survband_core.readouts import median_survival, survival_at

# Saved in format version 2. Never write it again: it stands for users' files.
VERSION_2 = Path(__file__).resolve().parents[1] / "version-2.survband"


@pytest.fixture(scope="module")
def results():
    """The copy's Karnofsky score is far beyond the data."""
    return finished(awkward_study("guided"))


def member(data, name):
    return json.loads(zipfile.ZipFile(io.BytesIO(data)).read(name))


@pytest.mark.parametrize(
    ("scale", "expected"),
    [("survival", "survival_difference"), ("cumulative_hazard", "difference")],
)
def test_reopening_restores_the_forest_the_flags_and_the_differences_scale(scale, expected):
    before = finished(replace(awkward_study("guided"), view=View(scale)))
    after = read_study_file(study_file(before))
    assert replace(after.study.plan, cohort=before.study.cohort) == before.study.plan
    assert "edge" in after.bands[1].band.flags and after.difference.scale == expected
    for found in [after, finished(after.study)]:
        np.testing.assert_equal([*map(asdict, found.bands)], [*map(asdict, before.bands)])
        np.testing.assert_equal(asdict(found.difference), asdict(before.difference))


def test_a_category_is_stored_once(results):
    data = study_file(results)
    assert member(data, "manifest.json")["version"] == 3
    column = results.study.cohort.X.iloc[:, 1]
    saved = member(data, "study.json")["data"]["covariates"][1]
    assert "values" not in saved and saved["codes"][5] == -1
    assert [saved["levels"][code] for code in saved["codes"] if code >= 0] == [*column.dropna()]


@pytest.mark.parametrize(
    ("was", "now", "message"),
    [('"edge"', '"other"', "a flag is not one"), ('"guided"', '"pooled"', "only the guided band")],
)
def test_what_could_not_be_shown_rightly_is_refused(results, was, now, message):
    files = {x: json.dumps(member(study_file(results), x)) for x in ("manifest.json", "study.json")}
    with pytest.raises(Refusal, match=message):
        read_study_file(zipped({name: text.replace(was, now) for name, text in files.items()}))


def test_a_flag_goes_wherever_its_band_does(results):
    tables = result_tables(results)
    for shown in results.bands:
        own = {title: table[table.subject == shown.label] for title, table in tables.items()}
        assert set(own["Bands"]["flags"]) == {" ".join(shown.band.flags)}
        flagged = own["Read-outs"]["caution"].str.contains(CAUTIONS["edge"], regex=False)
        assert set(flagged) == {"edge" in shown.band.flags}
    assert f"Patient {MARKUP}: {CAUTIONS['edge']}" in html.unescape(report_html(results).decode())
    assert f"Patient {MARKUP} (band may miss)" in html.unescape(
        bands_image(results, "svg").decode()
    )
    about = openpyxl.load_workbook(io.BytesIO(workbook(results)))["About"].values
    assert any(text.startswith("The band is flagged") and MARKUP in text for _, text in about)


def test_the_report_describes_the_guided_band_and_not_the_published_one(results):
    page = html.unescape(re.sub(r'src="[^"]*"', "", report_html(results).decode()))
    for text in [
        "ridge-penalised Cox model",
        "40 pairs of trees",
        "not part of the published method",
        "The guided band aims to hold the true curve",
        "Survival is averaged over the values that similar patients have",
        "percentage points",
        "the first patient has the higher survival",
    ]:
        assert text in page
    for text in ["Nelson–Aalen", "average prediction", "commoner kind", "None"]:
        assert text not in page


def test_a_difference_in_survival_is_a_share_in_tables_and_points_in_figures(results):
    first, _, last = (shown.band.survival().estimate for shown in results.bands)
    table = result_tables(results)["Difference"]
    assert set(table["scale"]) == {"survival_difference"}
    np.testing.assert_allclose(table["estimate"], last - first, atol=1e-12)
    assert b"Percentage points of survival" in difference_image(results, "svg")


def test_a_version_2_file_opens_with_the_numbers_that_it_was_saved_with():
    data = VERSION_2.read_bytes()
    saved = read_study_file(data)
    plan, bands = saved.study.plan, {shown.label: shown.band for shown in saved.bands}
    assert member(data, "manifest.json")["version"] == 2
    assert (plan.is_guided, plan.n_pairs, plan.node_size, plan.held_out) == (True, 250, None, {87})
    assert {label: band.flags for label, band in bands.items()} == {
        "88": ("edge",),
        "88 copy": ("edge",),
        "N1": (),
    }
    chance = survival_at(bands["88"], 90)
    assert [chance.estimate, chance.lower, chance.upper] == pytest.approx(
        [0.952506, 0.832154, 1.000000], abs=1e-6
    )
    assert median_survival(bands["N1"]).estimate == 143
    assert saved.difference.scale == "survival_difference"
    assert "−95.2 percentage points (−100.0 to +10.9)." in answers.difference_at(
        saved.difference, [90], saved.study.terms
    )
