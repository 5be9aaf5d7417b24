"""From the data to what a visitor takes away, with the library's numbers at the end."""

import io
import re
import runpy
import zipfile
from html import unescape

import numpy as np
import pandas as pd
import pytest
from apptest import at_page, labelled, new_app, plain, run
from example_studies import cohort_with
from on_screen import click, downloads, enter, figure, go_to, patients, said, send, traces

from survband_app import cli
from survband_app.files.saved import read_study_file
from survband_app.web.screens.report import downloads as report_buttons
from survband_core import GuidedSurvivalForest, PairedSurvivalForest, load_sample, read_cohort
from survband_core.bands import CAUTIONS
from survband_core.readouts import survival_at

pytestmark = pytest.mark.slow

PARTS = ["estimate", "lower", "upper"]
NEW = pd.DataFrame({"Patient": ["Mrs K", "Mr L"], "Age": [72, 58], "Stage": ["III", None]})


@pytest.fixture
def download(monkeypatch):
    return downloads(monkeypatch)


@pytest.fixture
def no_check(monkeypatch):
    """The model check is most of the work of a report. test_check_verdicts.py looks for it."""
    monkeypatch.setattr(report_buttons, "check_for_report", lambda: lambda: "It was not made.")


def readouts(app):
    return app.table[0].value.map(lambda cell: " ".join(plain(cell).strip("*").split()))


def verdict(app):
    """What Compare says before its caveat."""
    lines = [plain(each.value) for each in app.main.markdown]
    (caveat,) = (n for n, line in enumerate(lines) if "not a treatment's effect" in line)
    return " ".join(lines[1:caveat])


def reopen(content):
    app = send(run(at_page("report", n_pairs=20)), "study.survband", content)
    return click(app, "Open this study")


def test_a_typed_patient_goes_all_the_way_to_the_files_and_a_reopened_study(
    download, no_check, tmp_path, capsys
):
    cohort = load_sample("veteran")
    training = np.setdiff1d(np.arange(137), [87, 96])
    forest = PairedSurvivalForest(500).fit(cohort.X.iloc[training], cohort.y[training])
    known = {"Karnofsky score": 70, "Cell type": "large cell", "Age": 65}
    (band,) = forest.predict_band(dict.fromkeys(cohort.X.columns) | known)
    chance = survival_at(band, 45)

    app = click(enter(run(new_app(n_pairs=200)), "Pairs of trees", 500), "New patient")
    for name, value in known.items():
        before = figure(app)["data"]
        assert figure(enter(app, name, value))["data"] != before
    assert "outside the training range of 34 to 81" in plain(enter(app, "Age", 95).warning[0].value)
    enter(app, "Age", known["Age"])
    assert patients(click(app, "Done")) == ["88", "97", "N1"]
    assert "Karnofsky score" not in [each.label for each in app.number_input]
    times = app.multiselect(key="horizons").value
    assert "Type one number of days" in said(enter(app, "Times", [*times, "a fortnight"]))
    table = readouts(enter(app, "Times", [*times, "45"]))
    expected = f"{chance.estimate:.0%} ({chance.lower:.0%} to {chance.upper:.0%})"
    assert table.loc["Survival at 45 days", "Patient N1"] == expected
    assert "too few" not in " ".join(table.iloc[1]) and "too few patients" in [*table.iloc[3]]
    drawn = traces(enter(app, "Pointwise limits", True))
    assert ("Patient N1", "pointwise lower") in drawn
    caption = next(each for each in app.markdown if "Each line is" in each.value)
    assert "The dashed pointwise limits" in plain(caption.help)

    apart = forest.predict_difference(cohort.X.iloc[87], cohort.X.iloc[96]).excludes_zero
    assert f"Patient 97 has the higher risk from {apart[0]:g} to" in verdict(go_to(app, "compare"))
    finding = verdict(enter(app, "First patient", "N1"))
    assert "Patient N1 minus patient 97" in str(figure(app, "difference_chart"))

    assert "The file contains patient data" in said(go_to(app, "report"))
    assert labelled(app.slider, "Patients per tree").value == 67
    numbers = pd.read_csv(io.BytesIO(download("Read-outs (CSV)")), dtype={"subject": str})
    row = numbers.query("subject == 'N1' and measure == 'survival' and horizon == 45").iloc[0]
    assert float(row["lower"]) == pytest.approx(chance.lower)
    book = io.BytesIO(download("Everything (Excel)"))
    assert len(pd.read_excel(book, engine="openpyxl")) == len(numbers)
    assert download("Curves (PNG)").startswith(b"\x89PNG")
    assert b"N1 minus patient 97" in download("Difference (SVG)")
    zipfile.ZipFile(io.BytesIO(download("Script and data"))).extractall(tmp_path)
    runpy.run_path(str(tmp_path / "reproduce.py"))
    assert capsys.readouterr().out.endswith("saved bands: 0\n")
    printed = re.search('id="readouts".*?</table>', download("Report").decode(), re.DOTALL)[0]
    rows = [unescape(re.sub("<.*?>", " ", row)).split() for row in printed.split("<tr>")[1:]]
    shown = [table.columns, *table.itertuples()]
    assert rows == [plain(" ".join(row)).split() for row in shown]

    later = reopen(download("Save the study"))
    assert labelled(later.number_input, "Pairs of trees").value == 500
    np.testing.assert_equal(traces(later), drawn)
    assert patients(later) == ["88", "97", "N1"] and readouts(later).equals(table)
    # There and back, so that the bands come from a forest grown anew.
    assert figure(enter(later, "Chance that", 0.2)) != figure(enter(later, "Chance that", 0.05))
    np.testing.assert_equal(traces(later), drawn)
    assert verdict(go_to(later, "compare")) == finding


def test_another_sample_gets_the_guided_band_and_its_flags_in_every_file(download, no_check):
    cohort = load_sample("whas500")
    (band,) = GuidedSurvivalForest().fit(cohort.X[2:], cohort.y[2:]).predict_band(cohort.X[:1])
    app = run(new_app(cohort=cohort))
    assert patients(app) == ["1", "2"] and "500 patients" in said(app)
    upper = traces(app)["Patient 1", "upper"][1][1:-1]
    assert upper == pytest.approx(band.upper[band.times < band.supported_until])

    run(app.menu_button(key="change_menu").click("Copy patient 1"))
    flag = f"Patient 1 copy: {CAUTIONS['edge']}"
    assert flag in plain(enter(app, "Age", 120).warning[0].value)
    assert "had Age 120, or near it" in said(go_to(app, "compare"))
    finding = verdict(enter(enter(app, "First patient", "2"), "Scale", "survival"))
    assert "percentage points" in finding
    go_to(app, "report")
    report, saved = download("Report").decode(), download("Save the study")
    assert "A guided survival forest" in report and "edge of the data" in report
    assert read_study_file(saved).study.plan.node_size is None

    later = reopen(saved)
    assert patients(later) == ["1", "2", "1 copy"] and flag in plain(later.warning[0].value)
    assert verdict(go_to(later, "compare")) == finding


def test_two_visitors_save_only_their_own_data(download):
    rng = np.random.default_rng(0)
    secret = {
        "id": [f"Secret{row}" for row in range(100)],
        "secret dose": rng.uniform(size=100).round(3),
        "months": rng.exponential(20, 100).round(1) + 1,
        "status": rng.choice(["Dead", "Alive"], 100),
    }
    first, second = (run(at_page("data", n_pairs=20, guided_n_pairs=10)) for _ in range(2))
    click(send(first, "secret.csv", pd.DataFrame(secret).to_csv(index=False).encode()), "Use these")
    studies = []
    for app in [first, second]:
        run(app.switch_page("pages/report.py"))
        studies.append(zipfile.ZipFile(io.BytesIO(download("Save"))).read("study.json").lower())
    assert b"secret99" in studies[0] and b'"event_values":"dead"' in studies[0]
    assert b"karnofsky" not in studies[0] and b"karnofsky" in studies[1]
    assert b"secret" not in studies[1] and "secret" not in str(second.main).lower()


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


def curves_of(audit, **state):
    app = send(run(at_page("data", **state)), audit.name, audit.read_bytes())
    assert "censored; 2 covariates" in said(app)
    enter(app, "Unit of time", "months")
    assert "without the event, in months" in said(app)
    assert patients(go_to(click(app, "Use these data"), "bands")) == ["H501", "H502"]
    return app


def test_a_clinician_gets_a_report_that_names_one_new_patient_and_nobody_else(
    audit, download, no_check
):
    app = enter(click(curves_of(audit, guided_n_pairs=20), "New patient"), "Age", 72)
    assert patients(click(app, "Show only this patient")) == ["N1"]
    go_to(app, "report")
    body = download("Report").decode().partition("<body")[2]
    assert re.search("<h1>(.*?)</h1>", body)[1] == "Patient N1: new patient"
    text = re.sub("<.*?>", "", body, flags=re.DOTALL)
    assert "Age: 72 · Stage: unknown" in text and "H50" not in text and "compared" not in text


def assert_holds(table, bands):
    for part in PARTS:
        assert list(map(float, table[part])) == [x for band in bands for x in getattr(band, part)]


def test_a_script_the_command_and_the_app_give_the_same_numbers(audit, download, tmp_path):
    cohort = read_cohort(audit, time_unit="months")
    forest = GuidedSurvivalForest().fit(cohort.X[2:], cohort.y[2:])
    bands = forest.predict_band(cohort.X[:2]) + forest.predict_band(NEW)

    new, output = tmp_path / "new.csv", tmp_path / "command.csv"
    NEW.to_csv(new, index=False)
    whose = ["--subjects", "H501,H502", "--new", str(new), "--output", str(output)]
    assert cli.main(["bands", str(audit), "--time-unit=months", "--method=guided", *whose]) == 0
    assert_holds(pd.read_csv(output, dtype=str), bands)

    app = curves_of(audit)
    app.session_state["choose_from"] = "From a list of new patients"
    assert patients(send(run(app), new.name, new.read_bytes())) == ["H501", "H502", "Mrs K", "Mr L"]
    assert download("Download CSV") == output.read_bytes()


def test_with_competing_events_too(download, tmp_path):
    cohort = cohort_with(entry=False)
    outcome = np.array(["censored", "relapse", "death"])[cohort.y["event"]]
    table = cohort.X.assign(id=cohort.labels, years=cohort.y["time"], status=outcome)
    table.to_csv(path := tmp_path / "registry.csv", index=False)
    read = read_cohort(path, event_values=["relapse"], competing_values=["death"])
    forest = GuidedSurvivalForest().fit(read.X[2:], read.y[2:])
    bands = forest.predict_incidence(read.X[:2], cause=1)

    output = tmp_path / "command.csv"
    causes = ["--event-value", "relapse", "--competing-value", "death", "--method", "guided"]
    assert cli.main(["bands", str(path), *causes, "--subjects=P1,P2", f"--output={output}"]) == 0
    assert_holds(written := pd.read_csv(output, dtype=str), bands)

    app = send(run(at_page("data")), path.name, path.read_bytes())
    click(click(app, '"relapse" is the event'), '"death" is a competing event')
    assert labelled(app.text_input, "What competes with it?").value == "death"
    assert patients(go_to(click(app, "Use these data"), "bands")) == ["P1", "P2"]
    shown = pd.read_csv(io.BytesIO(download("Download CSV")), dtype=str)
    # The default grid skips the last event before three years, which the app reads out.
    assert list(shown.query("time != '3.0'")["estimate"]) == list(written["estimate"])
    times = np.union1d(bands[0].times, 3)
    assert_holds(shown, forest.predict_incidence(read.X[:2], cause=1, times=times))
