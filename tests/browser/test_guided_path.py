"""The guided band, from another sample to a comparison, a report and a reopened study."""

import numpy as np
import pytest
from playwright.sync_api import expect

from browser.chart import (
    download,
    enter,
    expect_patients,
    go_to,
    redrawn,
    settle,
    traces,
    use_data,
)
from survband_app.files.saved import read_study_file
from survband_core import GuidedSurvivalForest, load_sample
from survband_core.bands import CAUTIONS

pytestmark = pytest.mark.slow


def test_another_sample_gets_the_guided_band_all_the_way(page, new_page, server, tmp_path):
    cohort = load_sample("whas500")
    forest = GuidedSurvivalForest().fit(cohort.X[2:], cohort.y[2:])
    (band,) = forest.predict_band(cohort.X[:1])

    page.goto(f"{server}/data")
    page.get_by_role("button", name="Try a sample").click()
    use_data(page, "WHAS500")
    expect_patients(page, 1, 2)
    expect(page.get_by_role("radio", name="Best estimate of the true curve")).to_be_checked()
    upper = traces(page)["Patient 1", "upper"][1][1:-1]
    assert upper == pytest.approx(band.upper[band.times < band.supported_until])

    # A node size can be set, outlasts a look at the other forest, and can be made automatic again.
    node_size, usual = page.get_by_role("spinbutton", name="Node size"), traces(page)
    with redrawn(page):
        enter(page, "Node size", 30)
    for choice, size in [("As published", "5"), ("Best estimate of the true curve", "30")]:
        with redrawn(page):
            page.get_by_text(choice, exact=True).click()
        expect(node_size).to_have_value(size)
    with redrawn(page):
        enter(page, "Node size", "")
    np.testing.assert_equal(traces(page), usual)

    page.get_by_role("button", name="Copy or edit").click()
    page.get_by_text("Copy patient 1").click()
    expect_patients(page, 1, 2, "1 copy")
    with redrawn(page):
        enter(page, "Age", 120)
    expect(page.get_by_role("alert")).to_contain_text(f"Patient 1 copy: {CAUTIONS['edge']}")

    go_to(page, "Compare")
    page.get_by_role("radio", name="Survival").click()
    expect(page.locator(".st-key-verdict")).to_contain_text("percentage points")
    settle(page)
    expect(node_size).to_have_value("")
    finding = page.locator(".st-key-verdict").inner_text()

    go_to(page, "Report and save")
    report = download(page, "Report (HTML)", tmp_path).read_text("utf-8")
    assert "A guided survival forest" in report and "edge of the data" in report
    saved = download(page, "Save the study", tmp_path)
    assert read_study_file(saved.read_bytes()).study.plan.node_size is None

    later = new_page()
    later.goto(f"{server}/report")
    later.locator("input[type=file]").set_input_files(saved)
    later.get_by_role("button", name="Open this study").click()
    expect_patients(later, 1, 2, "1 copy")
    expect(later.get_by_role("alert")).to_contain_text(CAUTIONS["edge"])
    go_to(later, "Compare")
    for label, value in [("Node size", ""), ("Pairs of trees", str(forest.n_pairs))]:
        expect(later.get_by_role("spinbutton", name=label)).to_have_value(value)
    expect(later.locator(".st-key-verdict")).to_have_text(finding, use_inner_text=True)
