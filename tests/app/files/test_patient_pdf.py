"""One patient's handout, as a PDF and as a page to print, read back as text."""

import html
import io
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from example_sheets import entered, sheet_for
from example_studies import MARKUP, awkward_study
from matplotlib.colors import to_rgb
from pypdf import PdfReader

from survband_app.files.export import fits_pdf, patient_html, patient_pdf
from survband_app.files.export.paper_text import can_set
from survband_app.study import from_row
from survband_app.study.outlook import Consultation, tables, words
from survband_app.study.outlook.states import PINNED, states_of
from survband_app.study.wording import NOT_A_DEVICE, Name, standing_cautions
from survband_app.version import VERSION
from survband_core import load_sample
from survband_core.capacity import MAX_CAUSES
from survband_core.cohort import Doubt
from survband_core.messages import Refusal

pytestmark = pytest.mark.slow

VETERAN = load_sample("veteran")


def pages_of(sheet):
    """Each page's text. It must be in fonts that the file holds, of 8 points or more, and on the
    paper."""
    texts = []

    def look(text, outer, inner, font, size):
        if text.strip():
            assert size * outer[0] * inner[0] >= 8 and 10 < outer[5] + inner[5] < 842, text

    for page in PdfReader(io.BytesIO(patient_pdf(sheet))).pages:
        assert "/Annots" not in page
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile2" in font["/FontDescriptor"]
        texts.append(re.sub(r"^Page \d+", "", page.extract_text(visitor_text=look)))
    return texts


def printed(sheet):
    body = patient_html(sheet).decode().partition("<body>")[2]
    return html.unescape(re.sub("<[^>]*>", "", body))


def missing(sheet, pieces, most_pages=1):
    """From either file. Lines may break anywhere, so spaces do not count."""
    pages = pages_of(sheet)
    assert len(pages) <= most_pages
    texts = ["".join(text.split()) for text in ("".join(pages), printed(sheet))]
    return [x for x in pieces if not all("".join(x.split()) in text for text in texts)]


def new_patient(cohort, row=5):
    return replace(from_row(cohort, row), row=None, is_new=True, label="")


def with_causes(n):
    cohort = load_sample("mgus2")
    y = cohort.y[:500].copy()
    code = y.dtype.names[0]
    y[code] = np.where(y[code] > 0, np.arange(len(y)) % n + 1, 0)
    names = tuple(f"illness number {k}" for k in range(1, n + 1))
    return replace(cohort, X=cohort.X[:500], y=y, labels=cohort.labels[:500], causes=names)


def test_it_has_the_answer_the_caveats_and_the_method_but_nobody_elses_row():
    labels = tuple(f"MRN{n:04}" for n in range(137))
    cohort = replace(VETERAN, labels=labels, doubts=(Doubt("delayed_entry", ("entry",)),))
    sheet = sheet_for(cohort, Consultation(from_row(cohort, 87), time=90.0))
    wanted = ["".join(words.headline(sheet)), NOT_A_DEVICE, VERSION, "guided survival forest"]
    wanted += [*words.caveats(sheet), *standing_cautions(cohort), words.whose(sheet)]
    assert missing(sheet, [*wanted, "Karnofsky score: 90", words.ASSOCIATION]) == []
    for text in (*pages_of(sheet), printed(sheet)):
        assert set(re.findall(r"MRN\d+", text)) == {"MRN0087"}


def test_a_stopped_answer_prints_its_reason_and_no_share():
    sheet = sheet_for(VETERAN, entered(VETERAN, Age=540.0))
    assert missing(sheet, ["No answer", "No patient in the data has Age 540", NOT_A_DEVICE]) == []
    assert not re.search(r"%|in 100|Of 100", "".join([*pages_of(sheet), printed(sheet)]))


def test_it_says_where_each_value_came_from_under_the_users_labels():
    X = VETERAN.X.assign(
        Kind=VETERAN.X["Cell type"].map(lambda x: "A" if x == "adenocarcinoma" else "B")
    )
    cohort = replace(VETERAN, X=X.astype({"Kind": "category"}))
    pinned = entered(cohort, Age=50.0, Prior_therapy="yes").patient
    consultation = replace(entered(cohort, Age=61.0, Cell_type="adenocarcinoma"), pinned=pinned)
    sheet = sheet_for(cohort, consultation, {"Age": Name("Age at entry", "years")})
    wanted = [
        "Age at entry: 61 years (pinned: 50 years)",
        "Kind: A (filled in from Cell type;",
        "Prior therapy: not entered (pinned: yes)",
        "Not known, and averaged over: Karnofsky score",
        "This would change the answer most: Karnofsky score.",
        words.about_limits(sheet),
        "Together",
    ]
    assert missing(sheet, wanted) == []


def test_a_level_that_only_a_hint_might_name_is_reckoned_with():
    levels = VETERAN.X["Treatment"].cat.rename_categories({"standard": "标准"})
    cohort = replace(VETERAN, X=VETERAN.X.assign(Treatment=levels))
    assert not fits_pdf(sheet_for(cohort, entered(cohort, Age=61.0)))


def test_users_text_stays_text_and_the_page_asks_for_nothing():
    cohort = replace(awkward_study().cohort, event_name='<a href="x">Рецидив</a> &amp; é')
    sheet = sheet_for(cohort, entered(cohort, Karnofsky_score=30.0))
    assert missing(sheet, [f"From {MARKUP}", cohort.event_name], 2) == []
    page = patient_html(sheet).decode()
    assert not re.search("<(a|script|link) ", page)
    assert set(re.findall(r'src="(\w+):', page)) == {"data"}


@pytest.mark.parametrize("name", ["mgus2", "gbsg2"])
def test_a_what_if_still_takes_one_page(name):
    cohort = load_sample(name)
    sheet = sheet_for(cohort, Consultation(new_patient(cohort), pinned=new_patient(cohort, 9)))
    assert missing(sheet, ["".join(words.headline(sheet)), words.what_if(sheet)]) == []


def test_no_value_is_cut_or_left_out_however_many_and_long_they_are():
    idle = np.random.default_rng(0).integers(10**6, 10**8, size=(137, 60)).astype(float)
    names = [f"{'a long name ' * (n % 20)}{n}" for n in range(60)]
    X = VETERAN.X.join(pd.DataFrame(idle, columns=names))
    # Each is longer than a page.
    X["Treatment"] = X["Treatment"].cat.rename_categories(lambda x: f"{'so long ' * 1500}{x}")
    X = X.rename(columns={"Karnofsky score": "x" * 300})
    cohort = replace(VETERAN, X=X)
    patient = new_patient(cohort)
    wanted = [
        f"{name}: {value if isinstance(value, str) else round(value)}"
        for name, value in zip(X, patient.values, strict=True)
    ]
    assert missing(sheet_for(cohort, Consultation(patient)), wanted, 12) == []


@pytest.mark.parametrize("n", [8, MAX_CAUSES])
def test_many_causes_are_all_there_in_full_size(n):
    cohort = with_causes(n)
    sheet = sheet_for(cohort, Consultation(new_patient(cohort)))
    rows = [title + "".join(cells[:5]) for title, cells in tables.by_time(sheet).items()]
    keys = [f"{k}. Illness number {k}" for k in range(1, n + 1)]
    assert len(rows) == n + 1 and missing(sheet, [*rows, *keys], 3) == []


def test_no_two_causes_have_colours_that_are_alike():
    """By distance in CIELAB, in which about 2 can just be seen."""
    colours = [PINNED, *(state.colour for state in states_of(with_causes(MAX_CAUSES)))]
    rgb = np.array([*map(to_rgb, colours)])
    light = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    x, y, z = np.cbrt(light @ np.transpose(to_xyz) / [0.9505, 1, 1.089]).T
    lab = np.c_[116 * y, 500 * (x - y), 200 * (y - z)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 25


def test_which_scripts_the_pdf_can_set():
    fine = ["Größe ≥ 5 µm²", "Ηλικία", "Возраст", "Tuổi bệnh nhân", "e\u0301", "a\tb\x00", "ასაკი"]
    others = ["גיל", "العمر", "٣", "आयु", "อายุ", "年龄", "ねんれい", "나이", "😀", "a\u202eb"]
    assert [x for x in [*fine, *others] if can_set(x)] == fine


@pytest.mark.parametrize("place", ["file", "event", "unit", "covariate", "level", "label"])
def test_a_script_that_the_pdf_cannot_set_goes_to_the_browser(place):
    name, X = "גיל (2) שנים", VETERAN.X
    levels = X["Treatment"].cat.rename_categories({"standard": name})
    change = {
        "file": {"name": name},
        "event": {"event_name": name},
        "unit": {"time_unit": name},
        "covariate": {"X": X.rename(columns={"Age": name})},
        "level": {"X": X.assign(Treatment=levels)},
        "label": {"labels": (name, *VETERAN.labels[1:])},
    }
    cohort = replace(VETERAN, **change[place])
    sheet = sheet_for(cohort, Consultation(from_row(cohort, 0)))
    assert not fits_pdf(sheet)
    with pytest.raises(Refusal, match="your browser can"):
        patient_pdf(sheet)
    page = patient_html(sheet).decode()
    assert page.count(f"<bdi>{name}</bdi>") == page.count("גיל") > 0
