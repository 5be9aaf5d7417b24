"""Each page as the first thing that anyone asks of a server."""

import pytest
from playwright.sync_api import expect

from browser.chart import settle
from browser.servers import ROOT, running, streamlit_run

pytestmark = pytest.mark.slow

# The address, the heading, and something that is drawn last.
PAGES = {
    "": ("Curves and confidence bands", "Get a report, or save"),
    "data": ("Data", "Kaplan–Meier survival"),
    "patient": ("One patient", "The answer is the whole cohort"),
    "compare": ("Compare two patients", "Median survival"),
    "model_check": ("Can I believe the model?", "Concordance lost"),
    "report": ("Report and save", "Save the study"),
    "about": ("About the band", "survband's own"),
    "lesson": ("How the band works", "Each tree sees"),
    "lab": ("Simulation lab", "should take"),
    "paper": ("The paper, reproduced", "Regenerate with"),
}
SPILLS = "(main => main.scrollWidth > main.clientWidth)(document.querySelector('.stMain'))"


def test_none_is_left_out():
    assert {script.stem for script in ROOT.glob("pages/*.py")} == {x or "bands" for x in PAGES}


@pytest.mark.parametrize("path", PAGES)
def test_its_link_works_on_a_fresh_server_and_again_after_a_reload(path, new_page, tmp_path):
    page, (heading, last) = new_page(820, 1180), PAGES[path]
    with running(streamlit_run(), cwd=tmp_path) as address:
        for arrive in [lambda: page.goto(f"{address}/{path}"), page.reload]:
            arrive()
            expect(page.get_by_text(last).first).to_be_visible()
            settle(page)
            expect(page.get_by_role("heading", level=1)).to_have_text(heading)
            expect(page).to_have_title(f"{heading} · survband")
            expect(
                page.get_by_test_id("stHeader").get_by_role("link", name="Curves and bands")
            ).to_be_visible()
            expect(page.get_by_text("Page not found")).to_have_count(0)
            assert not page.evaluate(SPILLS)
