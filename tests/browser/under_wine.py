"""The Windows build beside this one. Only .ci/windows runs this file, and says where that is."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from browser.chart import arrive_at, download, enter, expect_patients, go_to, settle
from browser.servers import running
from survband_core import NOT_ASKED, Formula, GuidedSurvivalForest, load_sample, read_cohort

# Its output must be a pipe.
WINE = ["bash", "-c", 'exec wine "$@" > >(cat) 2> >(cat >&2)', "wine"]
PYTHON = [*WINE, Path(os.environ["SURVBAND_ON_WINDOWS"], "python.exe")]
ANSWERS = """
import json
from survband_core import GuidedSurvivalForest, PairedSurvivalForest, load_sample
from survband_core.forest.ensemble import Grower

trial, causes = load_sample("gbsg2"), load_sample("mgus2")
paired = PairedSurvivalForest(500, random_state=0).fit(trial.X, trial.y)
guided = GuidedSurvivalForest(treatment="Hormone therapy").fit(trial.X, trial.y)
competing = GuidedSurvivalForest().fit(causes.X, causes.y)
bands = {
    "smoothed": paired.predict_band(trial.X[:3]),
    "pooled": paired.predict_band(trial.X[:3], method="pooled"),
    "guided": guided.predict_band(trial.X[:3]),
    "benefit": guided.predict_benefit(trial.X[:3], "yes", "no"),
    "formula": guided.to_formula().predict_band(trial.X[:3]),
    "incidence": competing.predict_incidence(causes.X[:3], cause=1),
}
numbers = {
    name: [float(x) for band in some for x in [*band.lower, *band.estimate, *band.upper]]
    for name, some in bands.items()
}
print(json.dumps([Grower.__module__, numbers]))
"""


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    command = [*PYTHON, "-m", "survband_app", "--no-browser", "--port"]
    with running(command, cwd=tmp_path_factory.mktemp("elsewhere")) as address:
        yield address


def test_the_same_grower_gives_the_same_bands(tmp_path):
    (grower, here), (its_grower, there) = (
        json.loads(subprocess.check_output([*python, "-c", ANSWERS], cwd=tmp_path))
        for python in ([sys.executable], PYTHON)
    )
    assert its_grower == grower
    differences = {name: np.abs(np.subtract(there[name], here[name])).max() for name in here}
    print(differences)
    assert max(differences.values()) < 1e-9, differences


def test_a_workbook_leads_to_an_answer_a_pdf_and_a_calculator(page, server, tmp_path):
    cohort = load_sample("gbsg2")
    table = cohort.X.assign(years=cohort.y["time"] / 365.25, died=cohort.y["event"].astype(int))
    workbook = tmp_path / "пациенты.xlsx"
    table.to_excel(workbook, index=False)
    read = read_cohort(workbook)
    patient = dict.fromkeys(read.X, NOT_ASKED) | {"Positive nodes": 12}
    (band,) = GuidedSurvivalForest().fit(read.X, read.y).predict_band([patient], times=[5])
    answer = f"about {100 * band.survival().estimate[0]:.0f} are alive after 5 years"

    page.goto(server)
    expect_patients(page, 88, 97)
    go_to(page, "Data")
    page.locator("input[type=file]").first.set_input_files(workbook)
    page.get_by_role("button", name="Use these data").click()
    arrive_at(page, "One patient")
    enter(page, "Positive nodes", 12)
    expect(page.locator(".sb-headline")).to_contain_text(answer)
    page.reload()
    expect(page.locator(".sb-headline")).to_contain_text(answer)
    settle(page)
    (sheet,) = PdfReader(download(page, "PDF", tmp_path)).pages
    assert answer in " ".join(sheet.extract_text().split())

    go_to(page, "Report and save")
    with page.expect_download() as made:
        page.get_by_role("button", name="Make the calculator").click()
    assert list(Formula.load(made.value.path()).feature_names_in_) == list(cohort.X)
