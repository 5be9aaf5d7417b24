"""A clinician's job and an analyst's, from their own file to what they take away."""

import numpy as np
import pandas as pd
import pytest
from example_studies import cohort_with
from playwright.sync_api import expect

from browser.chart import (
    choose,
    download,
    enter,
    expect_patients,
    go_to,
    redrawn,
    settle,
    unfold,
    use_data,
)
from survband_app import cli
from survband_core import GuidedSurvivalForest, read_cohort

pytestmark = pytest.mark.slow

NEW = pd.DataFrame({"Patient": ["Mrs K", "Mr L"], "Age": [72, 58], "Stage": ["III", None]})


@pytest.fixture
def audit(tmp_path):
    """A workbook with dates instead of durations, and gaps."""
    rng, n = np.random.default_rng(0), 120
    start = pd.Timestamp("2016-01-01") + pd.to_timedelta(rng.integers(0, 900, n), "D")
    end = pd.Series(start + pd.to_timedelta(rng.integers(1, 2000, n), "D"))
    died = rng.random(n) < 0.6
    table = {
        "Hospital No": [f"H{number}" for number in range(501, 501 + n)],
        "Date of surgery": start,
        "Age": rng.integers(45, 90, n),
        "Stage": rng.choice(["I", "II", "III", None], n),
        "Date of death": end.where(died),
        "Last seen": end.mask(died),
    }
    pd.DataFrame(table).to_excel(tmp_path / "audit.xlsx", index=False)
    return tmp_path / "audit.xlsx"


@pytest.fixture
def loaded(page, server, audit):
    page.goto(f"{server}/data")
    page.locator("input[type=file]").set_input_files(audit)
    expect(page.get_by_text("censored; 2 covariates")).to_be_visible()
    unfold(page, "Follow-up and event")
    choose(page, "Unit of time", "months")
    expect(page.get_by_text("without the event, in months")).to_be_visible()
    settle(page)
    use_data(page)
    expect_patients(page, "H501", "H502")
    return page


def press(page, role, name):
    """Reach a control with the Tab key alone, and work it with Enter."""
    control = page.get_by_role(role, name=name).first
    control.wait_for()
    settle(page)
    for _ in range(150):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
    pytest.fail(f"Tab never reaches {name}")


def test_a_clinician_gets_a_report_that_names_one_new_patient_and_nobody_else(
    loaded, new_page, tmp_path
):
    page, asked = loaded, []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    press(page, "button", "New patient")
    with redrawn(page):
        enter(page, "Age", 72)
    press(page, "button", "Show only this patient")
    expect_patients(page, "N1")
    press(page, "link", "Get a report")
    report = download(page, "Report (HTML)", tmp_path)
    assert asked == []

    reader = new_page()
    reader.goto(report.as_uri())
    expect(reader.get_by_role("heading", level=1)).to_have_text("Patient N1: new patient")
    text = reader.locator("body").inner_text()
    assert "Age: 72 · Stage: unknown" in text and "H50" not in text and "compared" not in text

    with page.expect_event("dialog"):
        page.evaluate("setTimeout(() => location.reload())")
    assert asked == ["beforeunload"]
    go_to(page, "Curves and bands")
    expect_patients(page, "N1")


def test_a_script_the_command_and_the_app_give_an_analyst_the_same_numbers(loaded, audit, tmp_path):
    cohort = read_cohort(audit, time_unit="months")
    forest = GuidedSurvivalForest().fit(cohort.X[2:], cohort.y[2:])
    bands = forest.predict_band(cohort.X[:2]) + forest.predict_band(NEW)

    new, output = tmp_path / "new.csv", tmp_path / "command.csv"
    NEW.to_csv(new, index=False)
    whose = ["--subjects", "H501,H502", "--new", str(new), "--output", str(output)]
    assert (
        cli.main(["bands", str(audit), "--time-unit", "months", "--method", "guided", *whose]) == 0
    )
    written = pd.read_csv(output, dtype=str)
    for part in ["estimate", "lower", "upper"]:
        assert list(map(float, written[part])) == [x for band in bands for x in getattr(band, part)]

    loaded.get_by_role("tab", name="From a list of new patients").click()
    loaded.locator("input[type=file]").set_input_files(new)
    expect_patients(loaded, "H501", "H502", "Mrs K", "Mr L")
    assert download(loaded, "Download CSV", tmp_path).read_bytes() == output.read_bytes()


def test_with_competing_events_too(page, server, tmp_path):
    cohort = cohort_with(entry=False)
    outcome = np.array(["censored", "relapse", "death"])[cohort.y["event"]]
    table = cohort.X.assign(id=cohort.labels, years=cohort.y["time"], status=outcome)
    table.to_csv(path := tmp_path / "registry.csv", index=False)
    read = read_cohort(path, event_values=["relapse"], competing_values=["death"])
    forest = GuidedSurvivalForest().fit(read.X[2:], read.y[2:])
    bands = forest.predict_incidence(read.X[:2], cause=1)

    output = tmp_path / "command.csv"
    causes = ["--event-value", "relapse", "--competing-value", "death", "--method", "guided"]
    assert (
        cli.main(["bands", str(path), *causes, "--subjects", "P1,P2", "--output", str(output)]) == 0
    )
    written = pd.read_csv(output, dtype=str)
    for part in ["estimate", "lower", "upper"]:
        assert list(map(float, written[part])) == [x for band in bands for x in getattr(band, part)]

    page.goto(f"{server}/data")
    page.locator("input[type=file]").set_input_files(path)
    page.get_by_role("button", name='"relapse" is the event').click()
    page.get_by_role("button", name='"death" is a competing event').click()
    expect(page.get_by_role("textbox", name="What competes with it?")).to_have_value("death")
    settle(page)
    use_data(page)
    expect_patients(page, "P1", "P2")
    shown = pd.read_csv(download(page, "Download CSV", tmp_path), dtype=str)
    # The default grid skips the last event before three years, which the app reads out.
    assert list(shown.query("time != '3.0'")["estimate"]) == list(written["estimate"])
    bands = forest.predict_incidence(read.X[:2], cause=1, times=np.union1d(bands[0].times, 3))
    for part in ["estimate", "lower", "upper"]:
        assert list(map(float, shown[part])) == [x for band in bands for x in getattr(band, part)]
