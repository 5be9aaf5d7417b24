import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from browser import awkward_app
from browser.awkward_app import COLUMN, LABELS, LEVEL, NAME
from browser.chart import CHART, choose, go_to, settle, traces
from browser.servers import running, streamlit_run

pytestmark = pytest.mark.slow


def test_names_stay_text_on_every_page_in_the_chart_and_in_the_csv(page):
    with running(streamlit_run(awkward_app.__file__)) as address:
        page.goto(address)
        traces(page)
        names = [f"Patient {label}" for label in LABELS]
        expect(page.locator(f"{CHART} .legendtext")).to_have_text(names)
        expect(page.locator(f"{CHART} .xtitle")).to_have_text("Time (<u>d</u>)")
        page.locator(f"{CHART} .nsewdrag").hover(force=True)
        expect(page.locator(f"{CHART} .hoverlayer")).to_contain_text(names[1])

        main = page.get_by_test_id("stMain")
        prose = main.locator("[data-testid=stMarkdown]")
        shown = " ".join(prose.all_inner_texts()).replace("\u200b", "")
        for text in [NAME, COLUMN, *names, "72 <u>d</u>"]:
            assert text in shown
        expect(prose.locator("a, img, code")).to_have_count(0)
        # No training patient has this level, so the page warns about it.
        expect(main.get_by_role("alert")).to_contain_text(LEVEL)

        with page.expect_download() as download:
            page.get_by_role("button", name="Download CSV").click()
        subjects = pd.read_csv(download.value.path())["subject"].unique().tolist()
        assert subjects == ["'=1+1", LABELS[1]]

        def expect_as_text(*texts):
            for text in texts:
                pattern = "\u200b?".join(map(re.escape, text))
                expect(
                    main.get_by_text(re.compile(pattern.replace("/", "\\/")))
                    .filter(visible=True)
                    .first
                ).to_be_visible()
            settle(page)
            marked_up = main.get_by_test_id("stMarkdownContainer").locator("a, img, code, b, u")
            expect(marked_up).to_have_count(0)

        page.get_by_role("button", name="Copy or edit").click()
        page.get_by_text("Copy patient =1+1").click()
        expect_as_text("Patient =1+1 copy.", "Survival at 50 <u>d</u>")
        expect(page.locator(".st-key-patient_form").get_by_text("<i>_c_</i>")).to_be_visible()
        page.get_by_role("button", name="Delete this patient").click()
        expect(page.locator(f"{CHART} .legendtext")).to_have_text(names)
        go_to(page, "Compare")
        expect_as_text(f"below zero, patient {LABELS[1]}", f"{names[0]} minus patient {LABELS[1]}")
        go_to(page, "Patient")
        choose(page, "Start from", f"Patient {LABELS[0]}")
        expect_as_text(NAME, COLUMN, LEVEL, "<u>d</u>")
        expect(main.locator(".stHtml").locator("a, img, i, u")).to_have_count(0)
        go_to(page, "Report and save")
        expect_as_text(NAME, f"Curves for {LABELS[0]}, with")
        page.get_by_role("combobox", name="The files are about").click()
        page.get_by_role("option").first.click()
        expect_as_text(f"Curves for {LABELS[0]}, {LABELS[1]}")
