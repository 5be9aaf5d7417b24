"""The guided band's settings, which the browser must not reset from one page to the next."""

import numpy as np
import pytest
from playwright.sync_api import expect

from browser.chart import (
    download,
    enter,
    expect_patients,
    go_to,
    redrawn,
    see,
    send,
    settle,
    traces,
    use_data,
)
from survband_app.files.saved import read_study_file
from survband_core import GuidedSurvivalForest

pytestmark = pytest.mark.slow


def test_another_sample_gets_the_guided_band_all_the_way(page, new_page, server, tmp_path):
    page.goto(f"{server}/data")
    see(page, "In use")
    page.get_by_role("button", name="Try a sample").click()
    use_data(page, "WHAS500")
    expect_patients(page, 1, 2)
    expect(page.get_by_role("radio", name="Best estimate of the true curve")).to_be_checked()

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

    go_to(page, "Compare")
    finding = page.locator(".st-key-verdict").inner_text()
    expect(node_size).to_have_value("")
    go_to(page, "Report and save")
    saved = download(page, "Save the study", tmp_path).read_bytes()
    assert read_study_file(saved).study.plan.node_size is None
    page.close()

    # Until a run ends, the browser goes on naming the file that the server has read and let go.
    later = new_page()
    later.goto(f"{server}/report")
    see(later, "The file contains patient data")
    enter(later, "Pairs of trees", 1_000_000)
    later.get_by_role("button", name="Cancel").wait_for()
    send(later, "study.survband", saved)
    later.get_by_role("button", name="Open this study").click()
    expect_patients(later, 1, 2)
    go_to(later, "Compare")
    for label, value in [("Node size", ""), ("Pairs of trees", GuidedSurvivalForest().n_pairs)]:
        expect(later.get_by_role("spinbutton", name=label)).to_have_value(str(value))
    settle(later)
    expect(later.locator(".st-key-verdict")).to_have_text(finding, use_inner_text=True)
