"""Labels and units, and the cautions that stand over a cohort."""

import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from survband_app.study import Subject, describe, read_patient_list
from survband_app.study.checking import covariate_ticks
from survband_app.study.wording import Name, Naming, standing_cautions
from survband_core import Cohort, read_cohort
from survband_core.cohort import outcome_array

SHARED = Path(__file__).resolve().parents[4] / "shared"
X = pd.DataFrame(
    {
        "hormon": [0.0, 1, 1, 0],
        "size": [12.5, 30, None, 8],
        "grade": pd.Categorical(["a", "b", "c", "a"]),
    }
)
COHORT = Cohort(X, outcome_array([True] * 4, [1.0, 2, 3, 4]), tuple("wxyz"), "ward")
GIVEN = {
    "hormon": Name("Hormone therapy", "", (("0", "no"), ("1", "yes"))),
    "size": Name("Tumour size", "mm"),
    "grade": Name("", "", (("a", "low"),)),
}


@pytest.mark.parametrize(
    ("description", "title", "unit", "one"),
    [
        ("Tumour size (mm)", "Tumour size", "mm", "1 mm"),
        ("Age in years", "Age", "years", "1 years"),
        ("mg/dL", "hormon", "mg/dL", "1 mg/dL"),
        ("(%)", "hormon", "%", "1%"),
        ("Race (N)", "Race (N)", "", "1"),
        ("Sex (M/F)", "Sex (M/F)", "", "1"),
        ("Therapy (0 = none, 1 = tamoxifen)", "Therapy", "", "tamoxifen"),
        ("yes/no", "hormon", "", "1"),
        ("Why " * 30, "hormon", "", "1"),
    ],
)
def test_labels_start_from_what_the_file_says(description, title, unit, one):
    naming = Naming.of(replace(COHORT, descriptions={"hormon": description}))
    assert (naming.title("hormon"), naming.unit("hormon")) == (title, unit)
    assert naming.with_unit("hormon", 1.0) == one


def test_a_heading_over_several_columns_labels_none():
    naming = Naming.of(replace(COHORT, descriptions={"size": "Tumour", "grade": "Tumour"}))
    assert [naming.title(name) for name in X] == list(X)


def test_a_patient_is_described_in_the_users_words():
    naming = Naming.of(COHORT, GIVEN)
    assert describe(COHORT, Subject("", (1.0, 25.0, "a")), naming=naming) == (
        "Hormone therapy: yes · Tumour size: 25 mm · grade: low"
    )
    assert naming.with_unit("size", None) == "unknown"
    assert {naming} == {Naming.of(COHORT, dict(GIVEN))}


def test_a_codes_label_outlasts_a_change_of_type():
    as_levels = replace(COHORT, X=X.assign(hormon=pd.Categorical(["0", "1", "1", "0"])))
    assert Naming.of(as_levels, GIVEN).text("hormon", "1") == "yes"


WORDS = some.lists(
    some.sampled_from(["", "x", "X", "size", "x (size)", "b", "x (a)", "unknown"]),
    min_size=3,
    max_size=3,
)


@settings(max_examples=150)
@given(WORDS, WORDS)
def test_no_labels_make_two_things_alike(titles, levels):
    names = {name: Name(title) for name, title in zip(X, titles, strict=True)}
    names["grade"] = replace(names["grade"], levels=tuple(zip("abc", levels, strict=True)))
    naming = Naming.of(COHORT, names)
    assert len({naming.title(name).casefold() for name in X}) == 3
    assert len({naming.text("grade", level).casefold() for level in [*"abc", None]}) == 4


def test_long_labels_stay_apart_on_an_axis():
    stem = "Number of lymph nodes that were "
    naming = Naming.of(COHORT, {"size": Name(f"{stem}examined"), "grade": Name(f"{stem}positive")})
    assert len(set(covariate_ticks(X, naming))) == 3


@pytest.mark.parametrize(
    "text", ["hormon,size,grade\n1,20,a", "Hormone therapy,Tumour size (mm),grade\nYes,20,low"]
)
def test_a_list_may_use_the_datas_names_or_the_labels(text):
    found = read_patient_list(text.encode(), COHORT, Naming.of(COHORT, GIVEN))
    assert found.patients[0].values == (1.0, 20.0, "a")


def test_in_a_list_the_datas_own_names_come_first():
    swapped = {"size": Name("hormon"), "grade": Name("", "", (("a", "b"), ("b", "a")))}
    found = read_patient_list(b"size,hormon,grade\n20,1,a", COHORT, Naming.of(COHORT, swapped))
    assert found.patients[0].values == (1.0, 20.0, "a")


MGUS = {"time": "ptime", "event": "pstat"}


@pytest.mark.parametrize(
    ("file", "options", "said"),
    [
        ("data/myeloma.csv", {}, "survival here is too high"),
        ("data/myeloma.csv", {"entry": False}, "survival here is too high"),
        ("data/myeloma.csv", {"entry": "entry"}, None),
        ("data/pbc.csv", {"event_values": [2]}, 'values of "status" count as censored'),
        ("data/pbc.csv", {"event_values": [2], "competing_values": [1]}, None),
        ("data/pbc.csv", {"event_values": [1, 2]}, None),
        ("data/mgus2.csv", MGUS, '"death" counts as censoring'),
        ("data/mgus2.csv", MGUS | {"competing_event": "death", "competing_time": "futime"}, None),
        ("data/mgus2.csv", {"time": "futime", "event": "death"}, None),
        (
            "data/mgus2.csv",
            {"time": "futime", "event": "death", "covariates": ["age", "ptime"]},
            'given away by "ptime"',
        ),
        ("cases/survey_weights.csv", {}, "Survey weights"),
    ],
)
def test_what_was_not_allowed_for_stays_with_the_cohort(file, options, said):
    if not (SHARED / file).exists():
        pytest.skip("The real files are not beside the project")
    with warnings.catch_warnings(action="ignore"):
        lines = standing_cautions(read_cohort(SHARED / file, **options))
    assert [said in line for line in lines] == ([True] if said else [])
