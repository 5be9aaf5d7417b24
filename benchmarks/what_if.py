"""How soon the chart follows a change to a new patient, in Chromium, on the veteran data.

Start the app, then run: python -m benchmarks.what_if http://127.0.0.1:8501
"""

import os
import shutil
import statistics
import sys

from playwright.sync_api import sync_playwright

CHART = ".st-key-bands_chart .js-plotly-plot"
VALUES = f"JSON.stringify(document.querySelector('{CHART}')?.data?.map(t => t.y))"
# Timed inside the page, from the key press to the frame after the reading changes.
STOPWATCH = """() => {
    const values = () => READING;
    const before = values();
    window.elapsed = null;
    const done = time => { window.elapsed = time; };
    addEventListener("keydown", ({timeStamp}) => {
        const look = () => values() && values() !== before
            ? requestAnimationFrame(() => done(performance.now() - timeStamp))
            : setTimeout(look, 10);
        look();
    }, {once: true, capture: true});
}"""


def main(address: str) -> None:
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"]).new_page()
        page.set_default_timeout(300_000)
        page.goto(address)
        page.locator(CHART).wait_for()
        page.get_by_role("button", name="Copy or edit").click()
        page.get_by_text("Copy patient 88").click()
        page.locator(CHART).get_by_text("Patient 88 copy").wait_for()
        box = page.get_by_role("spinbutton", name="Karnofsky score")
        seconds = []
        for score in [30, 80, 40, 70, 50, 90, 60, 20]:
            page.wait_for_timeout(1000)
            box.fill(str(score))
            page.evaluate(STOPWATCH.replace("READING", VALUES))
            box.press("Enter")
            seconds.append(
                page.wait_for_function("window.elapsed", polling=250).json_value() / 1000
            )
    print(
        f"{len(seconds)} changes: median {statistics.median(seconds):.2f} s, "
        f"slowest {max(seconds):.2f} s, at a load average of {os.getloadavg()[0]:.1f}"
    )


if __name__ == "__main__":
    main(sys.argv[1])
