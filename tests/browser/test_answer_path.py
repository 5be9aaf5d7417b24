"""From a curve to an answer, and away with it: as one visitor, and as two at once."""

import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.chart import (
    CHART,
    add_patient,
    choose,
    download,
    enter,
    expect_patients,
    go_to,
    redrawn,
    settle,
    traces,
    use_data,
)
from browser.servers import ROOT
from survband_core import PairedSurvivalForest, load_sample
from survband_core.readouts.curve import survival_at

pytestmark = pytest.mark.slow

HEADER = "ID,Treatment,Cell type,Karnofsky score,Months from diagnosis,Age,Prior therapy\n"


@pytest.fixture
def home(page, server):
    page.goto(server)
    traces(page)
    return page


def readouts(page):
    settle(page)
    rows = page.locator(".st-key-readouts tr").all_inner_texts()
    return [" ".join(row.split()) for row in rows]


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def add_horizon(page, text):
    box = page.get_by_role("combobox", name="Times to read the curves at")
    settle(page)
    box.click()
    box.fill(text)
    expect(box).to_have_value(text)
    box.press("Enter")
    page.keyboard.press("Escape")


def test_a_typed_patient_goes_all_the_way_to_a_report_and_a_reopened_study(
    home, new_page, server, tmp_path
):
    expect(home.get_by_text("not a medical device")).to_have_count(1)
    with redrawn(home):
        enter(home, "Pairs of trees", 2000)
    home.get_by_role("button", name="New patient").click()
    with redrawn(home):
        enter(home, "Karnofsky score", 70)
    with redrawn(home):
        choose(home, "Cell type", "large cell")
    with redrawn(home):
        enter(home, "Age", 95)
    expect(home.get_by_role("alert")).to_contain_text("outside the training range of 34 to 81")
    expect_patients(home, 88, 97, "N1")
    home.get_by_role("button", name="Done").click()
    expect(home.get_by_role("spinbutton", name="Karnofsky score")).to_have_count(0)

    add_horizon(home, "a fortnight")
    expect(home.get_by_text("Type one number of days")).to_be_visible()
    add_horizon(home, "45")
    expect(home.get_by_text("Survival at 45 days")).to_be_visible()
    cohort = load_sample("veteran")
    training = np.setdiff1d(np.arange(137), [87, 96])
    forest = PairedSurvivalForest(2000).fit(cohort.X.iloc[training], cohort.y[training])
    known = {"Karnofsky score": 70, "Cell type": "large cell", "Age": 95}
    (band,) = forest.predict_band(dict.fromkeys(cohort.X.columns) | known)
    chance = survival_at(band, 45)
    table = readouts(home)
    assert table[2].endswith(f"{chance.estimate:.0%} ({chance.lower:.0%} to {chance.upper:.0%})")
    assert "too few" not in table[2] and "too few patients" in table[4]
    with redrawn(home):
        home.get_by_text("Pointwise limits", exact=True).click()
    caption = home.get_by_text("Each line is")
    caption.get_by_role("button", name="Help").hover()
    expect(home.get_by_text("The dashed pointwise limits")).to_be_visible()
    drawn = traces(home)

    go_to(home, "Compare")
    verdict = home.locator(".st-key-verdict")
    apart = forest.predict_difference(cohort.X.iloc[87], cohort.X.iloc[96]).excludes_zero
    expect(verdict).to_contain_text(f"Patient 97 has the higher risk from {apart[0]:g} to")
    expect(verdict).to_contain_text("not a treatment's effect")
    choose(home, "First patient", "N1")
    expect(home.get_by_text("Patient N1 minus patient 97")).to_be_visible()
    settle(home)
    finding = verdict.inner_text()

    go_to(home, "Report and save")
    expect(home.get_by_text("The file contains patient data")).to_be_visible()
    expect(home.get_by_role("slider", name="Patients per tree")).to_have_value("67")
    numbers = pd.read_csv(download(home, "Read-outs (CSV)", tmp_path), dtype={"subject": str})
    row = numbers.query("subject == 'N1' and measure == 'survival' and horizon == 45").iloc[0]
    assert float(row["lower"]) == pytest.approx(chance.lower)
    assert len(
        pd.read_excel(download(home, "Everything (Excel)", tmp_path), engine="openpyxl")
    ) == len(numbers)
    assert download(home, "Curves (PNG)", tmp_path).read_bytes().startswith(b"\x89PNG")
    assert "N1 minus patient 97" in download(home, "Difference (SVG)", tmp_path).read_text("utf-8")
    zipfile.ZipFile(download(home, "Script and data", tmp_path)).extractall(tmp_path / "script")
    run = [sys.executable, "-c", "import runpy, sys; runpy.run_path(sys.argv[1])"]
    printed = subprocess.check_output([*run, tmp_path / "script/reproduce.py"], cwd=ROOT, text=True)
    assert printed.endswith("saved bands: 0\n")

    reader = new_page()
    reader.context.set_offline(True)
    reader.goto(download(home, "Report (HTML)", tmp_path).as_uri())
    printed_rows = reader.locator("#readouts tr").all_inner_texts()
    assert [" ".join(row.split()) for row in printed_rows] == table
    # The curves, their difference, and the model check's eight.
    assert reader.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 10

    saved = download(home, "Save the study", tmp_path).read_bytes()
    later = new_page()
    later.goto(f"{server}/report")
    upload(later, "cut.survband", saved[:-100])
    expect(later.get_by_text("This study file is damaged")).to_be_visible()
    settle(later)
    upload(later, "study.survband", saved)
    later.get_by_role("button", name="Open this study").click()
    expect_patients(later, 88, 97, "N1")
    expect(later.get_by_role("spinbutton", name="Pairs of trees")).to_have_value("2000")
    np.testing.assert_equal(traces(later), drawn)
    assert readouts(later) == table
    # There and back, so that the bands come from a forest grown anew.
    for alpha in [0.2, 0.05]:
        with redrawn(later):
            enter(later, "Chance that the band misses", alpha)
    np.testing.assert_equal(traces(later), drawn)
    go_to(later, "Compare")
    expect(later.locator(".st-key-verdict")).to_have_text(finding, use_inner_text=True)


def test_a_copy_with_one_change_can_be_renamed_compared_and_deleted(home):
    home.get_by_role("button", name="Copy or edit").click()
    home.get_by_text("Copy patient 88").click()
    expect_patients(home, 88, 97, "88 copy")
    drawn = traces(home)
    np.testing.assert_equal(drawn["Patient 88 copy", "upper"], drawn["Patient 88", "upper"])
    with redrawn(home):
        enter(home, "Karnofsky score", 20)
    expect(home.get_by_text("Karnofsky score: 20 (was 90)")).to_be_visible()
    name = home.get_by_role("textbox", name="Name on the chart")
    name.fill("frail")
    name.press("Enter")
    expect_patients(home, 88, 97, "frail")

    go_to(home, "Compare")
    expect(home.get_by_text("Patient frail minus patient 88")).to_be_visible()
    choose(home, "Second patient", "12")
    expect(home.get_by_text("Patient frail minus patient 12")).to_be_visible()
    go_to(home, "Curves and bands")
    expect_patients(home, 88, 97, "frail", 12)
    expect(home.get_by_role("spinbutton", name="Karnofsky score")).to_have_value("20")
    home.get_by_role("button", name="Delete this patient").click()
    expect_patients(home, 88, 97, 12)


def test_a_list_is_read_after_a_wrong_one_and_everyone_on_it_gets_read_outs(home, tmp_path):
    home.get_by_role("tab", name="From a list of new patients").click()
    upload(home, "list.csv", f"{HEADER}A,test,oat,70,3,60,no\n".encode())
    expect(home.get_by_text('has "oat" (row 1)')).to_be_visible()
    settle(home)
    rows = "".join(f"P{n},test,squamous,{10 * n},3,60,no\n" for n in range(1, 8))
    upload(home, "list.csv", f"{HEADER}{rows}".encode())
    expect_patients(home, 88, 97, "P1", "P2", "P3", "P4")
    numbers = pd.read_csv(download(home, "Download these read-outs", tmp_path))
    at_90 = numbers.query("measure == 'survival' and horizon == 90").set_index("subject")
    assert list(at_90.index) == [f"P{n}" for n in range(1, 8)]
    assert float(at_90.loc["P1", "estimate"]) < float(at_90.loc["P7", "estimate"])


def test_a_dot_in_the_overview_adds_its_patient(home):
    home.get_by_role("tab", name="From everyone's curves").click()
    overview = home.get_by_role("tabpanel").locator(".js-plotly-plot:visible")
    dots = overview.locator(".points path")
    expect(dots).to_have_count(135)
    settle(home)
    # Patient 17 lived for 384 days with small cell cancer, so that dot stands apart.
    hover = overview.evaluate("chart => chart.data[1].hovertext")
    dot = dots.nth(next(place for place, text in enumerate(hover) if "Patient 17<" in text))
    dot.hover(force=True)
    expect(overview.locator(".hoverlayer")).to_contain_text("Patient 17")
    dot.click(force=True)
    expect_patients(home, 88, 97, 17)
    expect(dots).to_have_count(134)


def test_the_overlays_and_the_at_risk_table_are_the_cohorts(home):
    counts = home.locator(f"{CHART} .annotation-text").all_text_contents()
    assert counts[:3] == ["At risk", "137", "55"] and {"Censored", "Events"} < {*counts}
    home.get_by_text("Kaplan–Meier curve", exact=True).click()
    expect(home.locator(f"{CHART} .legendtext").last).to_have_text("All patients (Kaplan–Meier)")
    times, hazard = traces(home)["All patients (Kaplan–Meier)", "cohort"]
    assert np.exp(-hazard[times == 100]) == pytest.approx(0.4179945)


def test_two_visitors_share_no_data_and_do_not_wait_for_each_others_fit(home, new_page, tmp_path):
    rng = np.random.default_rng(0)
    secret = {
        "id": [f"Secret{row}" for row in range(400)],
        "secret dose": rng.uniform(size=400).round(3),
        "months": rng.exponential(20, 400).round(1) + 1,
        "status": rng.choice(["Dead", "Alive"], 400),
    }
    go_to(home, "Data")
    upload(home, "secret.csv", pd.DataFrame(secret).to_csv(index=False).encode())
    use_data(home)
    expect_patients(home, "Secret0", "Secret1")

    other = new_page()
    received = []
    other.on("websocket", lambda socket: socket.on("framereceived", lambda x: received.append(x)))
    other.goto(home.url)
    expect_patients(other, 88, 97)

    enter(home, "Pairs of trees", 1_000_000)
    expect(home.get_by_role("progressbar")).to_be_visible()
    add_patient(other, "12")
    expect_patients(other, 88, 97, 12)
    expect(home.get_by_role("progressbar")).to_be_visible()
    home.get_by_role("button", name="Cancel").click()
    expect(home.get_by_role("button", name="Start again")).to_be_visible()
    enter(home, "Pairs of trees", 100)
    expect_patients(home, "Secret0", "Secret1")

    studies = []
    for visitor in [home, other]:
        go_to(visitor, "Report and save")
        saved = zipfile.ZipFile(download(visitor, "Save the study", tmp_path))
        studies.append(saved.read("study.json").lower())
    assert b"secret399" in studies[0] and b'"event_values":"dead"' in studies[0]
    assert b"karnofsky" not in studies[0] and b"secret" not in studies[1]
    go_to(other, "Data")
    settle(other)
    frames = b"".join(received).lower()
    assert b"karnofsky" in frames and b"secret" not in frames


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_chart_takes_the_systems_theme(page, server, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto(server)
    traces(page)

    def brightness(selector, style):
        colour = page.locator(selector).first.evaluate(f"x => getComputedStyle(x).{style}")
        return np.mean([float(part) for part in re.findall(r"[\d.]+", colour)[:3]])

    paper = brightness(f"{CHART} .main-svg", "backgroundColor")
    assert paper == brightness(".stApp", "backgroundColor")
    assert (paper < 60) == (scheme == "dark")
    for text in [".legendtext", ".xtick text", ".annotation-text"]:
        assert abs(brightness(f"{CHART} {text}", "fill") - paper) > 150
