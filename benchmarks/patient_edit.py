"""How soon the Patient page's answer follows an edit, in Chromium.

Start the app, then run: python -m benchmarks.patient_edit http://127.0.0.1:8501 FILE
The file is SEER's breast cancer cohort, or any other with a covariate named "Age".
"""

import os
import shutil
import statistics
import sys
import time

from playwright.sync_api import sync_playwright

from benchmarks.what_if import STOPWATCH

READINGS = {
    "sentence": "document.querySelector('.sb-headline')?.innerText",
    "curve": "JSON.stringify([...document.querySelectorAll('.st-key-patient_picture "
    ".js-plotly-plot')].filter(x => x.checkVisibility({visibilityProperty: true}))"
    ".at(-1)?.data?.map(t => t.y))",
}
AGES = [68, 45, 66, 48, 69, 42, 65, 50, 67, 44]


def main(address: str, file: str) -> None:
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(300_000)
        page.goto(f"{address}/data")
        page.locator("input[type=file]").set_input_files(file)
        page.get_by_role("button", name="Use these data").click()
        began = time.perf_counter()
        page.locator(".sb-headline").wait_for()
        print(f"The first answer, once: {time.perf_counter() - began:.1f} s after Use these data")
        box = page.get_by_role("spinbutton", name="Age")
        for shift, (part, reading) in enumerate(READINGS.items()):
            seconds = []
            for age in AGES:
                page.wait_for_timeout(2000)
                box.fill(str(age - 0.5 * shift))
                page.evaluate(STOPWATCH.replace("READING", reading))
                box.press("Enter")
                seconds.append(page.wait_for_function("window.elapsed", polling=250).json_value())
            print(
                f"The {part}, over {len(seconds)} edits: median {statistics.median(seconds):.0f} "
                f"ms, slowest {max(seconds):.0f} ms, at a load average of {os.getloadavg()[0]:.1f}"
            )


if __name__ == "__main__":
    main(*sys.argv[1:3])
