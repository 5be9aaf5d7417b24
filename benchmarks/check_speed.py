"""How soon the Model check page shows its first results and its last, in Chromium.

Start the app, then run: python -m benchmarks.check_speed http://127.0.0.1:8501 [FILE]
It times the GBSG2 sample, or else the file.
"""

import shutil
import statistics
import sys
import time

from playwright.sync_api import Browser, sync_playwright

ROUNDS = 3


def one_visit(browser: Browser, address: str, file: str | None) -> tuple[float, float]:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(300_000)
    page.goto(f"{address}/data")
    if file:
        page.locator("input[type=file]").set_input_files(file)
    else:
        page.get_by_role("button", name="Try a sample").click()
    page.get_by_role("button", name="Use these data" if file else "GBSG2").click()
    page.locator(".sb-headline").wait_for()
    page.wait_for_timeout(3000)
    page.get_by_role("link", name="Model check").first.click()
    began = time.perf_counter()
    page.get_by_text("Concordance, Harrell's").first.wait_for()
    first = time.perf_counter() - began
    page.get_by_role("link", name="Back to the curves").wait_for()
    last = time.perf_counter() - began
    page.close()
    return first, last


def main(address: str, file: str | None = None) -> None:
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        visits = [one_visit(browser, address, file) for _ in range(ROUNDS)]
    first, last = map(statistics.median, zip(*visits, strict=True))
    print(
        f"Medians of {ROUNDS}: the verdict and scores after {first:.1f} s, all after {last:.1f} s"
    )


if __name__ == "__main__":
    main(*sys.argv[1:3])
