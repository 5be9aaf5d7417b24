"""Every page on a tablet, with a cohort whose every name could be taken for markup."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.chart import CHART, choose, download, go_to, see, send, settle
from browser.servers import ROOT
from survband_app.files.saved import study_file
from survband_app.study import BandSettings, ForestPlan, Results, Study, from_row, usual_horizons
from survband_core import load_sample

pytestmark = pytest.mark.slow

LABELS = ("=1+1", "<b>x</b> $a$ %{y} &lt; #000012 ![a](http://127.0.0.1/a.png)")
NAMES = [f"Patient {label}" for label in LABELS]
NAME = "**n** :smile: :red[r] :material/home: www.a.test a@b.test a -> b -- c <= d `e` \\ [l](m)"
LEVEL = "![only](here) *x*"
COLUMN = "<i>_c_</i> :streamlit: http://127.0.0.1/b"

# By address: the link, the heading, and something that is drawn last.
PAGES = {
    "": ("Curves and bands", "Curves and confidence bands", "Get a report, or save"),
    "data": ("Data", "Data", "Kaplan–Meier survival"),
    "patient": ("Patient", "One patient", "The answer is the whole cohort"),
    "compare": ("Compare", "Compare two patients", "Median survival"),
    "model_check": ("Model check", "Can I believe the model?", "Back to the curves"),
    "report": ("Report and save", "Report and save", "Save the study"),
    "about": ("About the band", "About the band", "Which band to choose"),
    "lesson": ("How the band works", "How the band works", "Each tree sees"),
    "lab": ("Simulation lab", "Simulation lab", "should take"),
    "paper": ("The paper, reproduced", "The paper, reproduced", "Regenerate with"),
}
SPILLS = "(main => main.scrollWidth > main.clientWidth)(document.querySelector('.stMain'))"


def awkward_study():
    cohort = load_sample("veteran")
    X = cohort.X.rename(columns={"Age": COLUMN, "Treatment": "Patient"})
    X["Cell type"] = X["Cell type"].cat.add_categories(LEVEL)
    X.loc[0, "Cell type"] = LEVEL
    labels = LABELS + cohort.labels[2:]
    cohort = replace(cohort, X=X, labels=labels, name=NAME, time_unit="<u>d</u>")
    plan = ForestPlan.for_method(
        "guided", cohort, frozenset({0, 1}), n_pairs=20, subsample_size=60, mtry=3
    )
    subjects = from_row(cohort, 0), from_row(cohort, 1)
    settings, horizons = BandSettings(method="guided"), usual_horizons(cohort)
    study = Study(plan, settings, subjects, horizons, subjects, unchosen=frozenset(subjects))
    return study_file(Results(study, ()))


def test_none_is_left_out():
    assert {script.stem for script in ROOT.glob("pages/*.py")} == {x or "bands" for x in PAGES}


def test_each_is_reached_and_fits_and_names_stay_text(new_page, server, tmp_path):
    page, saved = new_page(820, 1180), awkward_study()
    page.goto(f"{server}/report")
    see(page, "Save the study")
    send(page, "cut.survband", saved[:-100])
    see(page, "This study file is damaged")
    send(page, "study.survband", saved)
    page.get_by_role("button", name="Open this study").click()
    expect_whole(page, "")
    curves(page, tmp_path)

    visit(page, "compare")
    expect_as_text(
        page, f"below zero, patient {LABELS[1]}", f"{NAMES[0]} minus patient {LABELS[1]}"
    )
    visit(page, "patient")
    choose(page, "Start from", NAMES[0])
    expect_as_text(page, "is left out of the model", NAME, COLUMN, LEVEL, "<u>d</u>")
    expect(page.locator(".stMain .stHtml").locator("a, img, i, u")).to_have_count(0)
    visit(page, "model_check")
    model_check(page)
    visit(page, "report")
    report(page, new_page, tmp_path)
    for address in ["data", "about", "lesson", "lab", "paper"]:
        visit(page, address)
    page.get_by_text("Two veterans").click()
    legend = page.locator(".js-plotly-plot:visible .legendtext")
    expect(legend).to_have_text(["Patient 88", "Patient 97"])


def visit(page, address):
    go_to(page, PAGES[address][0])
    expect_whole(page, address)


def expect_whole(page, address):
    _, heading, last = PAGES[address]
    see(page, last)
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    expect(page).to_have_title(f"{heading} · survband")
    expect(page).to_have_url(re.compile(rf":\d+/{address}$"))
    expect(page.get_by_test_id("stHeader").get_by_role("link", name="Curves and")).to_be_visible()
    expect(page.get_by_text("Page not found")).to_have_count(0)
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    assert not page.evaluate(SPILLS)


def prose(page):
    texts = page.get_by_test_id("stMain").get_by_test_id("stMarkdown").all_inner_texts()
    return " ".join(texts).replace("\u200b", "")


def expect_as_text(page, *texts):
    main = page.get_by_test_id("stMain")
    for text in texts:
        pattern = "\u200b?".join(map(re.escape, text)).replace("/", "\\/")
        main.get_by_text(re.compile(pattern)).filter(visible=True).first.wait_for()
    settle(page)
    marked_up = main.get_by_test_id("stMarkdownContainer").locator("a, img, code, b, u")
    expect(marked_up).to_have_count(0)


def curves(page, tmp_path):
    expect(page.locator(f"{CHART} .legendtext")).to_have_text(NAMES)
    expect(page.locator(f"{CHART} .xtitle")).to_have_text("Time (<u>d</u>)")
    page.locator(f"{CHART} .nsewdrag").hover(force=True)
    expect(page.locator(f"{CHART} .hoverlayer")).to_contain_text([NAMES[1]])
    shown = prose(page)
    assert all(text in shown for text in [NAME, COLUMN, *NAMES, "72 <u>d</u>"])
    expect_as_text(page)
    # No training patient has this level, so the page warns about it.
    expect(page.get_by_test_id("stMain").get_by_role("alert")).to_contain_text(LEVEL)
    subjects = pd.read_csv(download(page, "Download CSV", tmp_path))["subject"]
    assert subjects.unique().tolist() == ["'=1+1", LABELS[1]]

    page.get_by_role("button", name="Copy or edit").click()
    page.get_by_text("Copy patient =1+1").click()
    expect_as_text(page, "Patient =1+1 copy.", "Survival at 50 <u>d</u>")
    expect(page.locator(".st-key-patient_form").get_by_text("<i>_c_</i>")).to_be_visible()
    page.get_by_role("button", name="Delete this patient").click()
    see(page, "was deleted")
    expect(page.locator(f"{CHART} .legendtext")).to_have_text(NAMES)


def model_check(page):
    ticks = page.locator(".st-key-importance_chart .js-plotly-plot:visible .ytick")
    expect(ticks.last).to_have_text(["Karnofsky score"])
    assert COLUMN[:27] + "…" in ticks.all_text_contents()
    groups = page.locator(".st-key-groups_chart .js-plotly-plot:visible")
    expect(groups.locator(".xtitle")).to_have_text("Time (<u>d</u>)")
    assert NAME in prose(page) and "Concordance lost" in page.inner_text(".stMain")


def report(page, new_page, tmp_path):
    expect_as_text(page, NAME, f"Curves for {LABELS[0]}, with")
    whom = page.get_by_role("combobox", name="The files are about")
    whom.click()
    page.get_by_role("option").first.click()
    # The box is taller while it has the focus, and would pull a button from under the mouse.
    whom.blur()
    expect_as_text(page, f"Curves for {LABELS[0]}, {LABELS[1]}")

    address = download(page, "Report (HTML)", tmp_path).as_uri()
    reader, requests = new_page(), []
    reader.on("request", lambda request: requests.append(request.url))
    reader.goto(address)
    # The curves, their difference, and the model check's.
    assert reader.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 10
    assert requests == [address]
    reader.close()
