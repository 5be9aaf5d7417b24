"""Reads the bands chart, and works its controls, as the browser has them."""

import contextlib
import re

import numpy as np
from playwright.sync_api import expect

# While Streamlit replaces a chart, the old one stays in the page, hidden.
CHART = ".st-key-bands_chart .js-plotly-plot:visible"
CONTROLS = re.compile(
    r"/(Slider|NumberInput|Multiselect|Selectbox|Radio|ButtonGroup|Checkbox|DataFrame)\.[^/]*\.js$"
)
# Playwright would look at every frame, and so make Chromium draw one.
POLLING_MS = 100


def settle(page):
    """Wait until the page's script has finished."""
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def traces(page):
    """The drawn values, by patient and part: `traces(page)["Patient 88", "upper"]`."""
    page.locator(f"{CHART} .legendtext").first.wait_for()
    settle(page)
    drawn = page.locator(CHART).evaluate("chart => chart.data.map(t => [t.name, t.meta, t.x, t.y])")
    return {(name, part): np.array([x, y]) for name, part, x, y in drawn}


def expect_patients(page, *labels):
    expect(page.locator(f"{CHART} .legendtext")).to_have_text([f"Patient {x}" for x in labels])
    settle(page)


@contextlib.contextmanager
def redrawn(page):
    """Wait, after the block, for a chart with other values."""
    values = "chart => JSON.stringify(chart.data?.map(trace => trace.y))"
    page.locator(f"{CHART} .legendtext").first.wait_for()
    before = page.locator(CHART).evaluate(values)
    yield
    page.wait_for_function(
        f"""before => [...document.querySelectorAll('.js-plotly-plot')]
            .filter(chart => chart.checkVisibility())
            .map({values}).some(now => now && now !== before)""",
        arg=before,
        polling=POLLING_MS,
    )
    settle(page)


@contextlib.contextmanager
def before_the_controls_arrive(page, address):
    """The browser fetches each kind of control when it first needs it, so a click can be sooner."""
    held = []
    page.route(CONTROLS, lambda route: held.append(route))
    with page.expect_request(re.compile(r"/Slider\.")):
        page.goto(address)
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached")
    settle(page)
    yield
    settle(page)
    assert any("/Slider." in route.request.url for route in held)
    page.route(CONTROLS, lambda route: route.continue_())
    for route in held:
        route.continue_()
    page.get_by_role("slider").first.wait_for(state="attached")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


def see(page, text):
    page.get_by_text(text).first.wait_for()
    settle(page)


def send(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(file)


def enter(page, label, value):
    box = page.get_by_role("spinbutton", name=label)
    box.fill(str(value))
    box.press("Enter")


def add_patient(page, label):
    page.get_by_role("combobox", name="Patients to show").fill(label)
    page.get_by_role("option", name=label, exact=True).click()
    page.keyboard.press("Escape")


def tick(page, row):
    """Click the box of a row near the top of the table, which is drawn on a canvas."""
    row_height = 35
    position = {"x": 17, "y": row_height * (row + 1.5)}
    page.get_by_test_id("stDataFrame").locator(".dvn-scroller").click(position=position)


def choose(page, label, option):
    # Any scrolling closes an open list, even the little that focus causes at the window's edge.
    box = page.get_by_role("combobox", name=label)
    box.evaluate("""box => {
        box.scrollIntoView({block: "center", behavior: "instant"});
        return new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    }""")
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def go_to(page, title):
    """Follow a link at the top, and wait for that page to be the one drawn."""
    heading, header = page.locator("h1"), page.get_by_test_id("stHeader")
    before = heading.inner_text()
    link = header.get_by_role("link", name=title, exact=True)
    if not link.is_visible():
        # It is in a menu: that of the teaching pages, or of those for which there is no room.
        header.get_by_test_id("stTopNavSection").filter(visible=True).last.click()
        link = page.get_by_role("menuitem", name=title, exact=True)
    link.click()
    heading.filter(has_not_text=re.compile(f"^{re.escape(before)}$")).wait_for()
    settle(page)


def arrive_at(page, heading):
    expect(page.locator("h1")).to_have_text([heading])
    settle(page)


def use_data(page, button="Use these data"):
    """Take up a file or a sample on the Data page, and go on to the page of curves."""
    page.get_by_role("button", name=button).click()
    arrive_at(page, "One patient")
    go_to(page, "Curves and bands")


def unfold(page, title):
    summary = page.locator("summary").filter(has_text=title).first
    if not summary.evaluate("summary => summary.parentElement.open"):
        summary.click()
    # While it opens, the page moves, which would close any list.
    summary.evaluate("""summary => new Promise(function wait(done) {
        const {open, style} = summary.parentElement;
        open && !style.height ? done() : requestAnimationFrame(() => wait(done));
    })""")
    settle(page)


def download(page, button, folder):
    """Press a download button, and return the path of the file."""
    page.get_by_role("button", name=button).wait_for()
    settle(page)
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
