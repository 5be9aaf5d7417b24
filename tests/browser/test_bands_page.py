import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.chart import (
    CHART,
    add_patient,
    enter,
    expect_patients,
    redrawn,
    settle,
    tick,
    traces,
    use_data,
    width,
)
from survband_core import PairedSurvivalForest, load_sample


@pytest.fixture
def home(page, server):
    page.goto(server)
    traces(page)
    return page


def expect_axis(page, title):
    expect(page.locator(f"{CHART} .ytitle")).to_have_text(title)


def time_range(page):
    return page.locator(CHART).evaluate("chart => chart._fullLayout.xaxis.range")


def test_a_first_visit_shows_the_papers_example_and_downloads_its_numbers(home):
    cohort = load_sample("veteran")
    training = np.setdiff1d(np.arange(137), [87, 96])
    forest = PairedSurvivalForest().fit(cohort.X.iloc[training], cohort.y[training])
    bands = forest.predict_band(cohort.X.iloc[[87, 96]])

    expect_patients(home, 88, 97)
    expect(home.locator(f"{CHART} path.js-fill")).to_have_count(4)
    expect(home.get_by_text("learns from the other 135 patients")).to_be_visible()
    drawn = traces(home)
    with home.expect_download() as download:
        home.get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(download.value.path())

    for label, band, died in zip([88, 97], bands, [283, 7], strict=True):
        assert drawn[f"Patient {label}", "actual time"][0] == [died]
        supported = band.times < band.supported_until
        for part in ["estimate", "lower", "upper"]:
            expected = getattr(band, part)
            assert drawn[f"Patient {label}", part][1][1:-1] == pytest.approx(expected[supported])
            assert table[table.subject == label][part].to_numpy() == pytest.approx(expected)


@pytest.mark.slow
def test_changing_alpha_and_a_patient_changes_the_chart_and_survives_another_page(home, new_page):
    before = traces(home)
    enter(home, "Chance that the band misses", 0.2)
    expect_axis(home, "Cumulative hazard of death, with 80% band")
    after = traces(home)
    for name in ["Patient 88", "Patient 97"]:
        assert width(after, name) < width(before, name)
        assert np.array_equal(after[name, "estimate"], before[name, "estimate"])

    add_patient(home, "12")
    expect_patients(home, 88, 97, 12)
    tick(home, 2)
    expect_patients(home, 88, 97, 12, 3)
    expect(home.get_by_text("learns from the other 133 patients")).to_be_visible()
    home.get_by_role("radio", name="Survival").click()
    expect_axis(home, "Survival, with 80% band")
    chosen = traces(home)

    home.get_by_role("link", name="About the band").click()
    expect(home.get_by_role("heading", name="Which band to choose")).to_be_visible()
    expect(home.locator(CHART)).to_have_count(0)
    home.get_by_role("link", name="Curves and bands").click()
    expect_axis(home, "Survival, with 80% band")
    np.testing.assert_equal(traces(home), chosen)
    tick(home, 2)
    expect_patients(home, 88, 97, 12)

    another_visitor = new_page()
    another_visitor.goto(home.url)
    np.testing.assert_equal(traces(another_visitor), before)


@pytest.mark.slow
def test_an_uploaded_file_takes_the_examples_place(home, tmp_path):
    rng = np.random.default_rng(0)
    dose = np.r_[0.05, 0.95, rng.uniform(size=198)].round(2)
    months = (1 + rng.exponential(20 * np.exp(-2 * dose))).round(1)
    columns = {"id": [f"P{row}" for row in range(200)], "dose": dose, "months": months}
    status = rng.choice(["Dead", "Alive"], 200, p=[0.8, 0.2])
    pd.DataFrame({**columns, "status": status}).to_csv(tmp_path / "trial.csv", index=False)

    home.get_by_role("link", name="Use your own data").click()
    home.locator("input[type=file]").set_input_files(tmp_path / "trial.csv")
    use_data(home)
    expect_patients(home, "P0", "P1")
    expect(home.locator(f"{CHART} .xtitle")).to_have_text("Time (years)")
    expect(home.get_by_text("learns from the other 198 patients")).to_be_visible()
    drawn = traces(home)
    five_months = 5 / 12
    low, high = (np.interp(five_months, *drawn[f"Patient {x}", "estimate"]) for x in ["P0", "P1"])
    assert low < high


@pytest.mark.slow
def test_k_stops_at_half_the_training_rows_and_keeps_a_chosen_value(home):
    k = home.get_by_role("slider", name="Patients per tree")
    expect(k).to_have_attribute("max", "67")
    with redrawn(home):
        k.press("ArrowLeft")
    for labels, ceiling in [([88, 97, 1], "67"), ([88, 97, 1, 2], "66")]:
        tick(home, labels[-1] - 1)
        expect_patients(home, *labels)
        expect(k).to_have_attribute("max", ceiling)
    tick(home, 1)
    expect_patients(home, 88, 97, 1)
    expect(k).to_have_attribute("max", "67")
    expect(k).to_have_value("66")


@pytest.mark.slow
def test_the_table_stops_at_six_patients(home):
    labels = [88, 97]
    for row in range(4):
        tick(home, row)
        labels.append(row + 1)
        expect_patients(home, *labels)
    tick(home, 4)
    expect(home.get_by_text("The chart holds 6 patients")).to_be_visible()
    expect_patients(home, *labels)
    tick(home, 0)
    expect_patients(home, 88, 97, 2, 3, 4)


@pytest.mark.slow
def test_patients_taken_off_one_after_another_stay_off(home):
    add_patient(home, "1")
    expect_patients(home, 88, 97, 1)
    for gone, left in [(88, [97, 1]), (97, [1])]:
        home.get_by_role("button", name=f"Remove {gone}").click()
        expect_patients(home, *left)
    home.get_by_role("radio", name="Survival").click()
    expect_axis(home, "Survival, with 95% band")
    expect_patients(home, 1)


@pytest.mark.slow
def test_hover_gives_the_limits_and_dragging_zooms(home):
    opening = time_range(home)
    assert 283 < opening[1] < 999
    area = home.locator(f"{CHART} .nsewdrag").bounding_box()
    x, y = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    home.mouse.move(x, y, steps=3)
    hover = home.locator(f"{CHART} .hoverlayer")
    expect(hover).to_contain_text(re.compile(r"Patient 88: [\d.]+ \([\d.]+ to [\d.]+\)"))
    expect(hover).to_contain_text("Patient 97: too few patients")

    home.mouse.down()
    home.mouse.move(x + 150, y, steps=5)
    home.mouse.up()
    chart = home.locator(CHART).element_handle()
    home.wait_for_function("chart => chart._fullLayout.xaxis.range[0] > 0", arg=chart)
    assert time_range(home)[1] < opening[1]


@pytest.mark.slow
def test_a_long_fit_shows_progress_and_can_be_cancelled(home):
    before = traces(home)
    enter(home, "Pairs of trees", 1_000_000)
    expect(home.get_by_role("progressbar")).to_be_visible()
    home.get_by_role("button", name="Cancel").click()
    expect(home.get_by_role("button", name="Start again")).to_be_visible()
    expect(home.locator(CHART)).to_have_count(0)
    expect(home.get_by_role("spinbutton", name="Pairs of trees")).to_have_value("1000000")
    enter(home, "Pairs of trees", 10_000)
    np.testing.assert_equal(traces(home), before)


@pytest.mark.slow
def test_the_other_bands_are_a_click_or_two_away_and_say_what_they_hold(home):
    smoothed = traces(home)
    with redrawn(home):
        home.get_by_role("button", name="Show the best estimate").click()
    expect(home.get_by_text("This guided band aims to hold the true curve")).to_be_visible()
    expect(home.get_by_role("radio", name="Best estimate of the true curve")).to_be_checked()
    home.get_by_text("Advanced", exact=True).click()
    with redrawn(home):
        home.get_by_text("Pooled", exact=True).click()
    expect(home.get_by_text("This pooled band aims to hold the true curve")).to_be_visible()
    assert width(traces(home), "Patient 88") != width(smoothed, "Patient 88")
    expect(home.get_by_role("radio", name="Best estimate of the true curve")).not_to_be_checked()
    with redrawn(home):
        home.get_by_role("button", name="Show the published band").click()
    expect(home.get_by_text("This band is for the forest's average prediction")).to_be_visible()
    np.testing.assert_equal(traces(home), smoothed)


@pytest.mark.slow
def test_too_few_trees_bring_an_offer_of_more_until_the_band_is_stable(home):
    pairs = home.get_by_role("spinbutton", name="Pairs of trees")
    offer = home.get_by_role("button", name=re.compile(r"Add [\d,]+ pairs"))
    n_pairs = 100
    enter(home, "Pairs of trees", n_pairs)
    for _ in range(6):
        expect(home.get_by_text(f"With {n_pairs:,} pairs")).to_be_visible()
        settle(home)
        expect(pairs).to_have_value(str(n_pairs))
        if not offer.count():
            break
        expect(home.get_by_text("Not yet stable")).to_be_visible()
        n_pairs += int(re.sub(r"\D", "", offer.inner_text()))
        offer.click()
    assert n_pairs > 100
    expect(home.get_by_text(re.compile(r"\bStable\b|checkStable"))).to_be_visible()


@pytest.mark.slow
def test_an_impossible_setting_is_explained_and_can_be_taken_back(home):
    before = traces(home)
    enter(home, "Fewest patients in a leaf", 40)
    expect(home.get_by_role("alert")).to_contain_text("leaves of 40 (the node size) need 80")
    expect(home.locator(CHART)).to_have_count(0)
    enter(home, "Fewest patients in a leaf", 5)
    np.testing.assert_equal(traces(home), before)
