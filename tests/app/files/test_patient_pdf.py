"""The one-page PDF, read back as text."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from example_sheets import entered, sheet_for
from example_studies import MARKUP, awkward_study
from pypdf import PdfReader

from survband_app.files.export import patient_pdf
from survband_app.study import from_row
from survband_app.study.outlook import Consultation, words
from survband_app.study.wording import NOT_A_DEVICE
from survband_app.version import VERSION
from survband_core import load_sample

pytestmark = pytest.mark.slow

VETERAN = load_sample("veteran")


def text_of(sheet):
    (page,) = PdfReader(io.BytesIO(patient_pdf(sheet))).pages
    assert "/Annots" not in page
    return " ".join(page.extract_text().split())


def test_it_has_the_answer_the_caveats_and_the_method_but_nobody_elses_row():
    cohort = replace(VETERAN, labels=tuple(f"MRN{n:04}" for n in range(137)))
    sheet = sheet_for(cohort, Consultation(from_row(cohort, 87), time=90.0))
    text = text_of(sheet)
    wanted = ["".join(words.headline(sheet)), NOT_A_DEVICE, VERSION, "guided survival forest"]
    for piece in [*wanted, *words.caveats(sheet), "Karnofsky score: 90", words.ASSOCIATION]:
        assert piece in text
    assert text.count("MRN") == text.count("MRN0087") == 1


def test_users_text_stays_text():
    cohort = replace(awkward_study().cohort, event_name='<a href="x">年龄</a> ক')
    text = text_of(sheet_for(cohort, entered(cohort, Karnofsky_score=30.0)))
    assert f"From {MARKUP}" in text and '<a href="x">' in text and "[U+0995]" in text


@pytest.mark.parametrize("name", ["mgus2", "long"])
def test_a_what_if_with_much_to_say_still_takes_one_page(name):
    cohort = load_sample("mgus2")
    if name == "long":
        idle = np.random.default_rng(0).normal(size=(137, 60))
        names = [f"{n} {'a very long name ' * 20}" for n in range(60)]
        cohort = replace(VETERAN, X=VETERAN.X.join(pd.DataFrame(idle, columns=names)))
    patient = replace(from_row(cohort, 5), row=None, is_new=True)
    consultation = Consultation(patient, pinned=Consultation.typical(cohort).patient)
    sheet = sheet_for(cohort, consultation)
    text = text_of(sheet)
    assert "".join(words.headline(sheet)) in text and "pinned" in text.lower()
    assert text.endswith("against the typical patient.")
