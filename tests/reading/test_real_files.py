"""Public research files, against the counts in the note that comes with them."""

import numpy as np
import pytest
from shared_files import shared
from sksurv.datasets import load_whas500

from survband_core import read_cohort

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("in_process"),
]
CBIOPORTAL = "cbioportal_paad_data_clinical_patient.txt"


@pytest.mark.parametrize(
    ("name", "options", "subjects", "events", "kept", "left_out"),
    [
        ("lung_cancer.csv", {"event_values": [2]}, 228, 165, ["meal.cal"], ["column 1"]),
        ("pbc.csv", {"event_values": [2]}, 418, 161, ["protime"], ["id", "rownames"]),
        ("colon.csv", {"keep": {"etype": 2}}, 929, 452, ["rx"], ["etype", "study"]),
        ("jasa.csv", {}, 103, 75, ["age"], ["fu.date"]),
        ("seer_Breast_Cancer.csv", {}, 4024, 616, ["T Stage", "Estrogen Status"], []),
        (CBIOPORTAL, {}, 185, 100, ["AGE"], ["DFS_MONTHS", "DFS_STATUS", "PATIENT_DEATH_REASON"]),
        ("gdc_lihc_clinical.tsv", {}, 82, 50, ["gender"], ["year_of_death", "treatment_type"]),
        ("adtte.sas7bdat", {}, 254, 152, ["TRTP"], ["EVNTDESC", "SRCDOM", "SRCSEQ"]),
        ("whas500.sav", {}, 500, 215, ["bmi"], ["dstat", "fdate"]),
        ("whas500.xlsx", {}, 500, 215, ["BMI"], ["DSTAT", "ID"]),
        ("iswr_stroke_semicolon.csv", {"closing_date": "1996-01-01"}, 829, 485, ["DGN"], ["DIED"]),
        ("iswr_stroke.rda", {}, 829, 485, ["dgn"], ["died"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_subjects_events_and_covariates(name, options, subjects, events, kept, left_out):
    cohort = read_cohort(shared(name), **options)
    assert (len(cohort.y), cohort.y["event"].sum()) == (subjects, events)
    assert set(kept) <= set(cohort.X)
    assert not set(left_out) & set(cohort.X)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("stroke_fatality.dta", "No column looks like a follow-up time"),
        ("lung_cancer.csv", r'"1" \(63\), "2" \(165\)'),
        ("pbc.csv", "others will count as censored"),
        ("colon.csv", "Keep one kind of row"),
        ("iswr_stroke_semicolon.csv", "date on which the study closed"),
    ],
)
def test_refusals_and_questions(name, message):
    with pytest.raises(ValueError, match=message):
        read_cohort(shared(name))


def test_dates_agree_with_the_durations_beside_them():
    by_dates = read_cohort(shared("jasa.csv"), start="accept.dt", time="fu.date")
    assert by_dates.y.tolist() == read_cohort(shared("jasa.csv")).y.tolist()
    assert "futime" not in by_dates.X


@pytest.mark.parametrize(
    ("name", "options"), [("whas500.xlsx", {}), ("whas500.sav", {"start": "admitdate"})]
)
def test_worcester_agrees_with_scikit_survivals_copy(name, options):
    cohort = read_cohort(shared(name), **options)
    assert sorted(cohort.y.tolist()) == sorted(load_whas500()[1].tolist())


def test_the_stroke_registry_agrees_with_what_its_authors_derived_in_r():
    ours = read_cohort(shared("iswr_stroke_semicolon.csv"), closing_date="1996-01-01").y
    theirs = read_cohort(shared("iswr_stroke.rda")).y
    np.testing.assert_array_equal(ours["event"], theirs["event"])
    # Their month has 30.6 days, and a death on the first day counts as 0.1 of one.
    np.testing.assert_allclose(np.where(ours["time"], ours["time"] / 30.6, 0.1), theirs["time"])
