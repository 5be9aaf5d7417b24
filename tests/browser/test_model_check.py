import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser import awkward_app
from browser.chart import choose, download, go_to, settle, use_data
from browser.servers import running, streamlit_run

pytestmark = pytest.mark.slow


def chart(page, key):
    return page.locator(f".st-key-{key} .js-plotly-plot:visible")


def finished(page):
    page.get_by_role("link", name="Back to the curves").wait_for()
    settle(page)


def check_upload(page, server, tmp_path, table, band="Best estimate of the true curve"):
    table.to_csv(tmp_path / "trial.csv", index=False)
    page.goto(f"{server}/data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "trial.csv")
    use_data(page)
    expect(page.get_by_text("Patients to show")).to_be_visible()
    page.get_by_text(band, exact=True).click()
    expect(page.get_by_role("radio", name=band)).to_be_checked()
    settle(page)
    page.get_by_role("link", name="Model check").first.click()


def noise(n, n_events):
    rng = np.random.default_rng(0)
    status = np.where(rng.permutation(n) < n_events, "dead", "censored")
    covariates = {name: rng.normal(size=n).round(3) for name in ("weight", "height")}
    return pd.DataFrame({"months": rng.exponential(20, n).round(2), "status": status, **covariates})


def test_the_veterans_check_is_drawn_and_goes_into_both_reports(page, server, tmp_path):
    page.goto(f"{server}/model_check")
    finished(page)
    expect(page.get_by_text("predicts better than ignoring the covariates")).to_be_visible()
    expect(chart(page, "importance_chart").locator(".ytick").last).to_have_text("Karnofsky score")
    choose(page, "Check the chances at", "30 days")
    expect(page.get_by_text("Near the diagonal, the chance of death by 30 days")).to_be_visible()
    finished(page)
    figures = json.loads(download(page, "Every figure", tmp_path).read_text())
    groups = figures["models"]["published"]["calibration_groups"]
    drawn = chart(page, "calibration_chart").evaluate("chart => chart.data.at(-2).y")
    assert drawn == pytest.approx([group["observed"]["estimate"] for group in groups])

    own = download(page, "Report of the check", tmp_path).read_text(encoding="utf-8")
    go_to(page, "Report and save")
    whole = download(page, "Report (HTML)", tmp_path).read_text(encoding="utf-8")
    assert all("AUC at 30 days" in each and "TRIPOD+AI items" in each for each in (own, whole))


def test_noise_is_called_no_better_and_a_larger_node_size_can_be_taken(page, server, tmp_path):
    check_upload(page, server, tmp_path, noise(1200, 900), "As published")
    finished(page)
    expect(page.get_by_text("does no better than ignoring the covariates")).to_be_visible()
    button = page.get_by_role("button", name="Use node size")
    size = button.inner_text().split()[-1]
    button.click()
    expect(page.get_by_text(f"Yours is {size},")).to_be_visible()
    settle(page)
    page.get_by_role("link", name="Back to the curves").click()
    expect(page.get_by_role("spinbutton", name="Node size")).to_have_value(size)


def test_too_few_events(page, server, tmp_path):
    check_upload(page, server, tmp_path, noise(60, 8))
    expect(page.get_by_text("too few events to check the model")).to_be_visible()


def test_names_stay_text(page):
    with running(streamlit_run(awkward_app.__file__)) as address:
        page.goto(address)
        page.get_by_role("link", name="Model check").first.click()
        finished(page)
        ticks = chart(page, "importance_chart").locator(".ytick").all_text_contents()
        assert awkward_app.COLUMN[:27] + "…" in ticks
        expect(chart(page, "groups_chart").locator(".xtitle")).to_have_text("Time (<u>d</u>)")
        prose = page.get_by_test_id("stMain").get_by_test_id("stMarkdown")
        assert awkward_app.NAME in " ".join(prose.all_inner_texts()).replace("\u200b", "")
