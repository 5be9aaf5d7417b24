"""One click on Report and save makes the calculator, and hands it over."""

import pytest

from survband_core import Formula
from survband_core.formula import parts_of

pytestmark = pytest.mark.slow


def test_one_click_gives_the_page_with_the_title_just_typed(page, server):
    page.goto(f"{server}/report")
    page.get_by_role("textbox", name="Its title").fill("Lung cancer")
    with page.expect_download() as download:
        page.get_by_role("button", name="Make the calculator").click()
    assert parts_of(Formula.load(download.value.path())).page["title"] == "Lung cancer"
