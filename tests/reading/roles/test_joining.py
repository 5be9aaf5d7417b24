"""A second table, matched by patient."""

import io

import numpy as np
import pandas as pd
import pytest
from reading.made_up import csv, read, read_noting
from reading.roles.kinds import outcomes, people
from reading.roles.test_cases import case
from reading.roles.test_visits import assert_as_at, long_table

PEOPLE = people()
ENDS, TRAITS = PEOPLE[["id", "months", "died"]], PEOPLE[["id", "age", "sex", "marker"]]


def file(frame):
    return io.BytesIO(csv(frame).encode())


@pytest.mark.parametrize("names", [("id", "id"), ("id", "Patient"), ("qq", "qq"), ("qq", "zz")])
def test_rows_are_matched_by_patient_and_the_rest_are_named(names):
    traits = pd.concat([TRAITS[2:], TRAITS[:1].assign(id=5)]).sample(frac=1, random_state=0)
    ends, traits = (t.rename(columns={"id": n}) for t, n in zip((ENDS, traits), names, strict=True))
    cohort, notes = read_noting(ends, join=file(traits))
    assert (cohort.labels, cohort.y.tolist()) == (tuple(map(str, ENDS["id"])), outcomes(PEOPLE))
    np.testing.assert_array_equal(cohort.X["marker"], [np.nan] * 2 + [*PEOPLE["marker"][2:]])
    assert "118 subjects matched" in notes
    assert "gaps in its columns: 2 (1001, 1004)" in notes
    assert "left out: 1 (5)" in notes


@pytest.mark.parametrize("visits_first", [False, True])
def test_either_table_may_hold_the_visits(visits_first):
    frame = long_table()
    tables = [PEOPLE, frame[["id", "when", "crp", "pain"]]][:: -1 if visits_first else 1]
    cohort = read(tables[0], join=file(tables[1]))
    assert cohort.y.tolist() == outcomes(PEOPLE)
    assert sorted(cohort.visits.values) == ["crp", "pain"]
    assert_as_at(cohort.at_landmark(20), frame, 20)


def test_007_and_7_are_asked_about():
    padded = TRAITS.assign(id=[f"{n:06}" if n % 2 else str(n) for n in TRAITS["id"]])
    with pytest.raises(ValueError, match=r'"1001" here and "001001".*ignore_zeros=True'):
        read(ENDS, join=file(padded))
    assert read(ENDS, join=file(padded), ignore_zeros=True).X["age"].count() == 120
    assert read(ENDS, join=file(padded), ignore_zeros=False).X["age"].count() == 60
    both = pd.concat([padded, TRAITS[:1].assign(id="01001")])
    with pytest.raises(ValueError, match="both spellings"):
        read(ENDS, join=file(both), ignore_zeros=True)


def test_row_numbers_are_never_matched_unasked():
    ends = ENDS.drop(columns="id").reset_index(names="rownames")
    with pytest.raises(ValueError, match="join_by="):
        read(ends, join=file(TRAITS.drop(columns="id").reset_index(names="rownames")))


def test_a_column_in_both_tables():
    cohort, notes = read_noting(PEOPLE, join=file(TRAITS.assign(marker=TRAITS["marker"] + 1)))
    assert list(cohort.X) == ["age", "sex", "marker", "marker (2)"]
    assert 'Both tables have "marker"' in notes


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (ENDS, TRAITS.assign(id=TRAITS["id"] + 9000), 'No identifier in "id", such as "1001"'),
        (long_table(), long_table(), "several rows both here and in"),
        (ENDS, TRAITS[:0], "cannot be joined"),
    ],
)
def test_what_cannot_be_joined_is_refused(first, second, message):
    with pytest.raises(ValueError, match=message):
        read(first, join=file(second))


@pytest.mark.parametrize("option", ["join", "join_sheet"])
def test_a_second_sheet(option, in_process):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        ENDS.to_excel(writer, sheet_name="Ends", index=False)
        TRAITS[::-1].to_excel(writer, sheet_name="Traits", index=False)
    cohort = read(book.getvalue(), sheet="Ends", **{option: "Traits"})
    assert cohort.X["age"].tolist() == PEOPLE["age"].tolist()


def test_the_open_case():
    cohort = read(
        case("open/outcomes_table.csv").read_bytes(), join=case("open/baseline_table.csv")
    )
    assert (len(cohort.y), cohort.n_events, list(cohort.X)) == (300, 169, ["age", "sex"])
