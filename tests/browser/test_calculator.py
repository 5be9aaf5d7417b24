"""The calculator's page, opened from a disk. No server is needed."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from calculators import KINDS, RATIO, clinic, example, study_of, unscored
from playwright.sync_api import expect
from pypdf import PdfReader

from browser.conftest import PATIENCE_MS
from survband_app.files.export import calculator_html
from survband_app.study import Preface, Subject, collected_cautions, treatment_sheets
from survband_app.study.outlook import InData, Published, gains, words
from survband_app.study.wording import Name
from survband_core import NOT_ASKED, Formula
from survband_core.cohort import Doubt
from survband_core.formula import as_json, parts_of

pytestmark = pytest.mark.slow

WATCH = """
window.blocked = [];
addEventListener("securitypolicyviolation", (event) => blocked.push(event.violatedDirective));
"""
STORED = """async () => localStorage.length + sessionStorage.length + document.cookie.length
    + (await indexedDB.databases()).length + location.search.length + location.hash.length"""


@pytest.fixture(scope="module")
def context(browser, tmp_path_factory):
    context = browser.new_context()
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(WATCH)
    # This tab keeps the process for files alive between tests.
    context.new_page().goto(tmp_path_factory.mktemp("empty").as_uri())
    yield context
    context.close()


@pytest.fixture
def opened(context, tmp_path):
    """Whatever a test does, the page asks for nothing, stores nothing and raises nothing."""
    path, troubles = tmp_path / "calculator.html", []

    def open_page(calculator, width=1200):
        path.write_bytes(calculator_html(calculator))
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", lambda x: x.url == path.as_uri() or troubles.append(x.url))
        page.on("pageerror", lambda error: troubles.append(error.stack))
        page.on("console", lambda message: troubles.append(message.text))
        page.goto(path.as_uri())
        return page

    yield open_page
    left = [(page.evaluate("blocked"), page.evaluate(STORED)) for page in context.pages[1:]]
    for page in context.pages[1:]:
        page.close()
    assert troubles == []
    assert all(each == ([], 0) for each in left)


def box(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def said(page):
    return " ".join(page.inner_text("#words").split())


def figures(band, place=-1):
    rows = band.estimate, *band.pointwise, band.lower, band.upper
    return [row[place] for row in rows]


def shown(found):
    return [found["estimate"], found["lower"], found["upper"], *found["band"].values()]


def random_patients(cohort, count, without):
    """From every value known to none, with gaps, rare levels and numbers beyond the data."""
    draw = np.random.default_rng(1)
    for known in np.linspace(1, 0, count):
        row = cohort.X.iloc[draw.integers(30)].to_dict() | {"weight": draw.normal(72, 25)}
        row = {name: None if pd.isna(value) else value for name, value in row.items()}
        yield {name: x for name, x in row.items() if name != without and draw.random() < known}


@pytest.mark.parametrize("kind", KINDS)
def test_it_gives_the_formulas_numbers(opened, kind):
    study, calculator = example(kind)
    page, treatment = opened(calculator), study.consultation.treatment
    formula, draw = Formula.load(calculator_html(calculator)), np.random.default_rng(2)
    first, last = formula.start_, formula.unique_times_[-1]
    column = getattr(treatment, "column", None)
    for n, values in enumerate([*random_patients(study.cohort, 12, column), {}]):
        start = first if n % 3 else first + draw.uniform(0, 0.4) * (last - first)
        edges = formula.unique_times_[formula.unique_times_ > start]
        time = float(draw.choice(edges) if n % 2 else draw.uniform(start, 1.05 * last))
        for cause in (None, *formula.causes_[: 2 * bool(study.cohort.causes)]):
            asked = [values, time, {"cause": cause, "start": start}]
            found = page.evaluate("asked => survband.predict(...asked)", asked)
            row = dict.fromkeys(study.cohort.X, NOT_ASKED) | values | found["filled"]
            with collected_cautions():
                check_all(found, formula, row, treatment, time, cause, start)


def check_all(found, formula, row, treatment, time, cause, start):
    def band_of(row, cause, times=(time,)):
        if cause is None:
            return formula.predict_band([row], times, start=start)[0].survival()
        return formula.predict_incidence([row], cause, times, start=start)[0]

    def check(got, band, place=-1):
        assert shown(got) == pytest.approx(figures(band, place), abs=1e-6)
        assert not got["supported"] or time <= band.supported_until * (1 + 1e-9)

    check(found, band_of(row, cause))
    if isinstance(treatment, InData):
        levels = ["control", "diet", "drug"] if treatment.column == "arm" else [0.0, 1.0]
        for level, arm in zip(levels, found["arms"], strict=True):
            check(arm, band_of(row | {treatment.column: level}, cause))
            if level != levels[0]:
                asked = [row], level, levels[0], [time]
                (benefit,) = formula.predict_benefit(*asked, cause=cause, start=start)
                check(arm["benefit"], benefit)
    if isinstance(treatment, Published):
        edges = np.array(parts_of(formula).times)
        times = np.append(edges, edges[1:][np.diff(edges) == 0] * (1 - 1e-6))
        times = np.unique([*times[times > start], time, *([] if start else [0.0])])
        every = [band_of(row, x, times) for x in formula.causes_] if treatment.cause else []
        bands = RATIO.apply(band_of(row, cause, times), cause=treatment.cause, incidences=every)
        treated, place = found["arms"][1], np.searchsorted(times, time)
        check(treated, bands[0], place)
        check(treated["benefit"], bands[1], place)


def test_the_sentence_table_icons_and_reasons_agree_with_the_formula(opened):
    study, calculator = example("plain")
    page, nobody = opened(calculator), dict.fromkeys(study.cohort.X, NOT_ASKED)
    button(page, "3 years").click()

    def alive(**values):
        (band,) = calculator.formula.predict_band([nobody | values], [1095])
        return [round(100 * x) for x in figures(band.survival())[:3]]

    usual = alive()[0]
    assert f"in the whole cohort, about {usual} are alive after 3 years" in said(page)
    box(page, "weight").fill("88,5")
    page.get_by_role("checkbox", name="not recorded").check()
    count, lower, upper = alive(weight=88.5, marker=np.nan)
    assert f"about {count} are alive after 3 years (between {lower} and {upper})" in said(page)
    button(page, "Table").click()
    assert f"3 years{count}% ({lower}% to {upper}%){usual}%" in page.text_content("#table")
    button(page, "100 patients").click()
    blue = page.locator("#icons .hundred > svg path[color='#0072B2']").all()
    assert sum(each.get_attribute("d").count("M") for each in blue) == count

    # With two values, each is credited with the mean of its changes when first and when last.
    part = (alive(weight=88.5)[0] - usual + count - alive(marker=np.nan)[0]) / 2
    rows = [row.split("\t") for row in page.locator(".reasons tbody tr").all_inner_texts()]
    points = {row[0].strip(): int(row[-1].replace("−", "-")) for row in rows}
    assert list(points) == ["marker not recorded", "weight 88.5", "Together"]
    assert points["weight 88.5"] == pytest.approx(part, abs=1.5)
    assert points["Together"] == count - usual == sum(points.values()) / 2


@pytest.mark.parametrize("kind", ["trial", "competing, published"])
def test_it_speaks_as_the_patient_page_does(opened, kind):
    study, calculator = example(kind)
    patient = replace(Subject.blank(study.cohort).with_value(0, 90.0), label="N1")
    (sheet,) = treatment_sheets(replace(study, subjects=(patient,)))
    page = opened(calculator)
    box(page, "weight").fill("90")

    def pattern(text):
        """The forest's numbers and their directions may differ from the formula's."""
        text = re.sub(r"\(between.*?\)|\d+ (more|fewer)|no difference|\b\d+\b(?! years)", "#", text)
        return " ".join(text.split())

    assert pattern(page.inner_text(".headline")) == pattern("".join(words.headline(sheet)))
    assert words.whose(sheet) in said(page)
    assert gains.caveats(sheet)[0] in page.inner_text("#caveats")
    assert pattern(words.from_cohort(sheet)) in pattern(page.inner_text("#why"))
    order = [sheet.form.field(place).heading for place in sheet.form.order]
    assert page.locator("#fields label[for]").all_inner_texts() == order


def test_impossible_values_replace_the_number_and_others_follow(opened):
    page = opened(example("plain")[1])
    box(page, "size").fill("12")
    expect(button(page, "T1")).to_have_attribute("aria-pressed", "true")
    assert "filled in from size" in page.inner_text("#form")
    assert "size 12" in page.locator(".reasons tbody tr", has_text="stage T1").inner_text()

    box(page, "size").fill("45")
    button(page, "T1").click()
    assert said(page).startswith("No answer: check these values. Hardly any patient in the data")
    assert not any(page.is_visible(part) for part in ("#curve", "#why", "#print"))
    button(page, "They are right: answer anyway").click()
    assert re.match("Of 100 patients like this one.*Unusual: Hardly any", said(page))

    button(page, "Empty the form").click()
    assert "whole cohort" in said(page)
    for typed, reason in [("7200", "is far beyond the data"), ("1,200", "is not a number")]:
        box(page, "weight").fill(typed)
        assert re.match(f"No answer: check this value. weight.* {reason}", said(page))
        assert not page.is_visible("#confirm")
    box(page, "weight").fill("122")
    assert re.search("are alive.*Unusual: weight 122 is beyond the data", said(page))


def test_a_code_that_the_form_does_not_offer_is_not_supported(opened):
    page, asked = opened(example("plain")[1]), "grade => survband.predict({grade}, 365).supported"
    assert [page.evaluate(asked, grade) for grade in (2, 9, " ")] == [True, False, True]


def test_an_arm_that_such_patients_never_had_gets_no_number(opened):
    page = opened(example("competing, records")[1])
    button(page, "T2").click()
    assert re.search("they did (better|worse|as well).*was not randomised", said(page))
    button(page, "T1").click()
    box(page, "size").fill("9")
    assert "No number with chemo." in said(page)
    button(page, "Table").click()
    assert re.search("Without chemo\n", page.inner_text("#table"))
    assert not page.is_visible("#benefit")


def test_an_age_starts_the_curve(opened):
    page = opened(example("by age")[1])
    box(page, "Age now (years)").fill("63.5")
    assert "who are alive at age 63.5, about" in said(page)
    box(page, "Age now (years)").fill("20")
    assert "No answer" in said(page)
    assert "Give an age from" in said(page)


def test_it_works_by_keyboard_on_a_phone(opened):
    page = opened(example("competing")[1], width=390)

    def tab_to(locator):
        for _ in range(60):
            page.keyboard.press("Tab")
            if locator.evaluate("x => x === document.activeElement"):
                return
        pytest.fail(f"The keyboard does not reach {locator}.")

    tab_to(button(page, "T2"))
    page.keyboard.press("Space")
    assert "like this one" in said(page)
    expect(button(page, "T2")).to_be_focused()
    expect(page.locator("#brief")).to_be_in_viewport()
    tab_to(page.locator("#start-title"))
    page.keyboard.press("Enter")
    tab_to(box(page, "Another starting time"))
    page.keyboard.type("400\n")
    assert "who are alive and free of relapse at 400 days" in said(page)
    tab_to(button(page, "Table"))
    page.keyboard.press("Enter")
    expect(page.locator("#table")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_users_text_stays_text(opened):
    def marked(text):
        return f"</script><!--<b onclick='x'>*{text}*{{when}}$&\u2028\x85"

    cohort = clinic(300, competing=True)
    X = cohort.X.rename(columns={"weight": marked("w"), "grade": "__proto__"})
    cohort = replace(
        cohort,
        X=X.assign(stage=X["stage"].cat.rename_categories(marked)),
        name=marked("cohort"),
        time_unit=marked("unit"),
        causes=(marked("cause"), "death"),
        descriptions={"site": marked("about")},
        doubts=(Doubt("leak", (marked("leak"),)),),
    )
    names = {"size": Name(marked("label"), marked("mm"))}
    preface = Preface(*map(marked, ["title", "audience", "contact"]))
    treatment = Published(marked("pill"), RATIO, True, 1)
    calculator = unscored(study_of(cohort, treatment, named=names, preface=preface))
    page = opened(calculator)
    page.locator("#value-1").fill("45")
    text = page.text_content("header") + page.text_content("main") + page.text_content("footer")
    for part in re.findall(r"\w+", "w T1 cohort unit cause about leak label mm title contact pill"):
        assert marked(part)[:-2] in text, part
    assert (page.locator("script").count(), page.locator("[onclick]").count()) == (2, 0)
    assert as_json(Formula.load(calculator_html(calculator))) == as_json(calculator.formula)


def test_it_prints_on_one_sheet(opened, tmp_path):
    preface = Preface("حاسبة البقاء 生存计算器 " * 8, "患者 " * 100, "contact")
    page = opened(example("trial")[1].with_preface(preface), width=390)
    for name, value in {"weight": "80", "size": "33", "marker": "2"}.items():
        box(page, name).fill(value)
    sentence = page.inner_text(".headline")
    for paper in ["A4", "Letter"]:
        page.pdf(path=tmp_path / "sheet.pdf", format=paper)
        (sheet,) = PdfReader(tmp_path / "sheet.pdf").pages
        text = "".join(sheet.extract_text().split())
        for part in (sentence[:60], "weight 80", "not a medical device", "Together", "Contact"):
            assert "".join(part.split()) in text
        assert page.is_visible("#form")
