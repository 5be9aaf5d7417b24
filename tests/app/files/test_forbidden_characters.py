"""Characters that XML or a font cannot hold must spoil no export."""

import base64
import io
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pypdf
import pytest
from example_sheets import sheet_for
from example_studies import cohort_with, finished, study_with

from survband_app.files import csv_bytes, export
from survband_app.files.saved import read_study_file, study_file
from survband_app.study.checking import CheckPlan
from survband_app.study.outlook import Consultation

pytestmark = pytest.mark.slow
BAD = "\ufffe\uffff\x00\x01\x0b\x1b\x7f\x85]]>&<"


@pytest.fixture(scope="module", params=[False, True], ids=["one event", "competing"])
def results(request):
    cohort = cohort_with(causes=request.param, entry=False)
    X = cohort.X.assign(marker=pd.qcut(cohort.X["marker"], 2, [f"low{BAD}", f"high{BAD}"]))
    cohort = replace(
        cohort,
        X=X.add_suffix(BAD),
        labels=tuple(f"{label}{BAD}" for label in cohort.labels),
        name=f"registry{BAD}",
        event_name=f"relapse{BAD}",
        causes=(f"relapse{BAD}", f"death{BAD}") if request.param else (),
    )
    return finished(study_with(cohort, cause=1 if request.param else None))


def test_figures_are_well_formed(results):
    for image in (export.bands_image, export.difference_image):
        assert "P1" in "".join(ElementTree.fromstring(image(results, "svg")).itertext())


def test_every_part_of_the_workbook_is_well_formed(results):
    with zipfile.ZipFile(io.BytesIO(export.workbook(results))) as book:
        texts = ["".join(ElementTree.fromstring(book.read(x)).itertext()) for x in book.namelist()]
    assert "registry" in "".join(texts)


def test_the_report_and_its_figures_hold_none(results, one_shuffle):
    page = export.report_html(
        results, CheckPlan.of(results.study.plan, None, None).whole()
    ).decode()
    figures = re.findall(r"data:image/svg\+xml;base64,([\w+/=]+)", page)
    assert len(figures) > 4 and not set(BAD[:8]) & set(page)
    for figure in figures:
        assert ElementTree.fromstring(base64.b64decode(figure)).tag.endswith("svg")


def test_tables_and_the_study_read_back(results):
    for table in export.result_tables(results).values():
        back = pd.read_csv(io.BytesIO(data := csv_bytes(table)))
        assert back.shape == table.shape and b"\x00" not in data
    assert read_study_file(study_file(results)).study.cohort.labels == results.study.cohort.labels


def test_the_patients_pdf_opens(results):
    study = results.study
    sheet = sheet_for(study.cohort, Consultation(study.subjects[0]))
    (page,) = pypdf.PdfReader(io.BytesIO(export.patient_pdf(sheet))).pages
    assert "relapse" in page.extract_text()
