import io
from dataclasses import replace

import pandas as pd
import pytest
from example_studies import awkward_study

from survband_app.files.spreadsheets import csv_bytes
from survband_app.study.patient_list import read_patient_list, template
from survband_core import load_sample
from survband_core.messages import Question, Refusal

VETERAN = load_sample("veteran")
HEADER = "Treatment,Cell type,Karnofsky score,Months from diagnosis,Age,Prior therapy\n"


def read(text, cohort=VETERAN, **spelling):
    return read_patient_list(text.encode(), cohort, **spelling)


def test_columns_and_levels_are_matched_in_any_order_and_case():
    found = read(
        "AGE;ward;Patient ID;treatment;Cell type;Karnofsky score;Months from diagnosis;"
        "Prior therapy\n"
        "60,5;3;Ann;TEST;Large Cell;70;3;no\n"
        "41;4;;standard;unknown;NA;;yes\n"
    )
    assert [(each.label, each.values) for each in found.patients] == [
        ("Ann", ("test", "large cell", 70, 3, 60.5, "no")),
        ("", ("standard", None, None, None, 41, "yes")),
    ]
    assert '"ward"' in found.notes[0] and '"Karnofsky score" (1)' in found.notes[1]


def test_a_workbook_is_read():
    file = io.BytesIO()
    VETERAN.X[:3].to_excel(file, index=False)
    found = read_patient_list(file.getvalue(), VETERAN)
    assert [list(each.values) for each in found.patients] == VETERAN.X[:3].values.tolist()


@pytest.mark.parametrize("cohort", [VETERAN, load_sample("gbsg2"), awkward_study().cohort])
def test_the_template_reads_back(cohort):
    (patient,) = read_patient_list(csv_bytes(template(cohort)), cohort).patients
    assert [patient.label, *patient.values] == template(cohort).iloc[0].tolist()


def test_levels_that_are_numbers_or_differ_only_in_case_are_told_apart():
    X = pd.DataFrame({"grade": ["1", "2", "2"], "gene": ["AA", "Aa", "aa"]}, dtype="category")
    found = read("grade,gene\n2.0,Aa\n1,aa\n", replace(VETERAN, X=X))
    assert [each.values for each in found.patients] == [("2", "Aa"), ("1", "aa")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Sex\n60,male\n", r'lacks 5 columns.*"Treatment".*It has "Age", "Sex"'),
        (HEADER + "test,oat,70,3,60,no\n", r'"Cell type" has "oat" \(row 1\).*"squamous"'),
        (HEADER + "test,squamous,70,3,60,no\ntest,squamous,70,3,old,no\n", r'"old" \(row 2\)'),
        (HEADER + "test,squamous,70,3,2020-01-02,no\n", '"Age" must hold numbers'),
        (HEADER + "test,squamous,70,3,inf,no\n", '"Age" must hold numbers'),
        (
            "ID," + HEADER + "a,test,squamous,70,3,60,no\nb,,,,,,\n",
            "No covariate has a value in row 2",
        ),
        (HEADER + "test,squamous,70,3,60,no\n" * 1001, "limit is 1,000"),
    ],
    ids=range(7),
)
def test_what_cannot_be_used_is_named(text, message):
    with pytest.raises(Refusal, match=message):
        read(text)


def test_a_doubtful_decimal_mark_is_asked_about():
    text = (HEADER + "test,squamous,70,1;234,60,no\n").replace(",", "\t").replace(";", ",")
    with pytest.raises(Question, match="decimal mark"):
        read(text)
    assert read(text, decimal=",").patients[0].values[3] == 1.234


def test_a_value_beyond_a_limit_is_read_as_in_the_data_and_pointed_out():
    cohort = load_sample("veteran")
    text = template(cohort).assign(Age=">80").to_csv(index=False)
    found = read_patient_list(text.encode(), cohort)
    assert found.patients[0].values[4] == 80
    assert 'read as their limit in "Age"' in " ".join(found.notes)
