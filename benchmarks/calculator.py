"""How large a calculator is, and how soon it answers an edit, in Chromium.

Run: python -m benchmarks.calculator [SEER's breast cancer file]
With --picture docs/calculator.png it draws the README's picture instead.
"""

import argparse
import io
import shutil
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import CDPSession, Page, sync_playwright

from survband_app.files.export import calculator_html
from survband_app.study import BandSettings, ForestPlan, Preface, Study
from survband_app.study.calculator import Calculator, CalculatorPlan
from survband_app.study.outlook import Consultation, Published, Treatment
from survband_app.study.wording import GUIDED
from survband_core import Cohort, load_sample, read_cohort
from survband_core.cohort import outcome_array
from survband_core.treatment import HazardRatio

# From an edit until the answer has been painted. A large model's reasons come later.
EDIT = """([place, value]) => {
    const own = document.getElementById(`value-${place}`);
    if (own.tagName === "DIV") own.children[value].click();
    else {
        if (own.tagName === "SELECT") own.selectedIndex = value + 1; else own.value = value;
        own.dispatchEvent(new Event(own.tagName === "SELECT" ? "change" : "input"));
    }
    const isAnswered = !document.body.classList.contains("stopped");
    return new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, isAnswered)));
}"""
REASONS = """async () => {
    while (document.getElementById("why").ariaBusy === "true")
        await new Promise((x) => setTimeout(x, 50));
}"""


def wide(n_rows: int, n_covariates: int) -> Cohort:
    draw = np.random.default_rng(0)
    X = (draw.normal(size=(n_rows, n_covariates)) + draw.normal(size=(n_rows, 1)) / 2).round(2)
    failure = draw.exponential(1500 * np.exp(-X @ (0.5 / np.arange(1, n_covariates + 1))))
    end = draw.uniform(300, 3000, n_rows)
    y = outcome_array(failure < end, np.minimum(failure, end))
    return Cohort(pd.DataFrame(X).add_prefix("x"), y, tuple(map(str, range(n_rows))), "made up")


def made(cohort: Cohort, treatment: Treatment | None = None) -> Calculator:
    form = Consultation.empty(cohort)
    form = replace(form, treatment=treatment or form.treatment)
    # The trees have no say in the page.
    plan = ForestPlan.for_method(GUIDED, cohort, frozenset(), n_pairs=20)
    study = Study(plan, BandSettings(method=GUIDED), (), (), consultation=form)
    return CalculatorPlan.of(study).make()


def edits(calculator: Calculator, cohort: Cohort, row: int) -> Iterator[tuple[int, float]]:
    """One patient's values, in the form's order."""
    for field in calculator.page["fields"]:
        value, texts = cohort.X.iloc[row, field["place"]], [x["text"] for x in field["levels"]]
        text = value if isinstance(value, str) else f"{value:g}"
        if text in texts or not (texts or pd.isna(value)):
            yield field["place"], texts.index(text) if texts else float(value)


def timed(page: Page, calculator: Calculator, cohort: Cohort) -> Iterator[list[float]]:
    """Milliseconds of the page's own processor time, which other programs do not lengthen: until
    the answer, and until its reasons. Each patient is entered in a newly opened page."""
    for row in range(max(30 // cohort.X.shape[1], 1)):
        page.goto("about:blank")
        page.set_content(calculator_html(calculator).decode())
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        for edit in edits(calculator, cohort, row):
            began, is_answered, answered = (
                _clock(session),
                page.evaluate(EDIT, edit),
                _clock(session),
            )
            page.evaluate(REASONS)
            if is_answered:
                yield [answered - began, _clock(session) - began]
        session.detach()


def _clock(session: CDPSession) -> float:
    metrics = session.send("Performance.getMetrics")["metrics"]
    return 1000 * next(each["value"] for each in metrics if each["name"] == "ThreadTime")


def measure(page: Page, seer: str | None) -> None:
    pill = Published("a pill", HazardRatio(0.69, 0.55, 0.87), True, 1)
    cases = [
        ("GBSG2, with its two arms", load_sample("gbsg2"), None),
        *([("SEER", read_cohort(seer), None)] if seer else []),
        ("flchain", load_sample("flchain"), None),
        ("mgus2", load_sample("mgus2"), None),
        ("mgus2, with a published ratio", load_sample("mgus2"), pill),
        ("40 covariates", wide(2000, 40), None),
        ("120 covariates", wide(1500, 120), None),
    ]
    for title, cohort, treatment in cases:
        began, calculator = time.perf_counter(), made(cohort, treatment)
        taken = time.perf_counter() - began
        html, times = calculator_html(calculator), list(timed(page, calculator, cohort))
        answer, reasons = (f"{np.median(x):.0f} ms ({x.max():.0f})" for x in np.transpose(times))
        print(
            f"{title}: {len(html) / 1000:.0f} kB, made in {taken:.1f} s with 20 pairs. "
            f"Median (slowest) of {len(times)} edits: the "
            f"answer {answer}, with its reasons {reasons}"
        )


def picture(page: Page, path: Path) -> None:
    preface = Preface("Outlook after breast cancer surgery", "Women with node-positive disease")
    page.set_content(calculator_html(made(load_sample("gbsg2")).with_preface(preface)).decode())
    for name, value in {"Positive nodes": "4", "Progesterone": "80", "Tumour size": "25"}.items():
        page.get_by_role("textbox", name=name).fill(value)
    page.get_by_role("button", name="II", exact=True).click()
    Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(128).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seer", nargs="?")
    parser.add_argument("--picture", type=Path)
    args = parser.parse_args()
    with sync_playwright() as playwright:
        path = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1150, "height": 856})
        if args.picture:
            picture(page, args.picture)
        else:
            measure(page, args.seer)


if __name__ == "__main__":
    main()
