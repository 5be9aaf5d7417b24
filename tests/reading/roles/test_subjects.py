"""Who is a patient, whatever the columns are called."""

import numpy as np
import pandas as pd
import pytest
from reading.made_up import read
from reading.roles.kinds import in_every_naming, outcomes, people, read_as

PEOPLE = people()
LABELS = tuple(map(str, PEOPLE["id"]))
BASELINE = ["age", "sex", "marker"]


def visits():
    """One to three rows a patient, with a new laboratory value in each."""
    rows = PEOPLE.loc[PEOPLE.index.repeat(PEOPLE.index % 3 + 1)].reset_index(drop=True)
    return rows.assign(crp=np.random.default_rng(1).normal(40, 9, len(rows)).round(1))


@in_every_naming
@pytest.mark.parametrize("once", [["id"], ["id", *BASELINE], list(PEOPLE)], ids=len)
def test_an_identifier_on_the_first_row_only(naming, once):
    rows = visits().astype(object)
    rows.loc[rows["id"].duplicated(), once] = None
    cohort, covariates, _ = read_as(rows, naming)
    assert (cohort.labels, cohort.y.tolist()) == (LABELS, outcomes(PEOPLE))
    assert covariates[:3] == BASELINE


def test_a_few_patients_without_an_identifier_stay_themselves():
    frame = PEOPLE.astype({"id": object}).sort_values("sex")
    frame.iloc[5:45:4, 0] = None
    assert read(frame).y.tolist() == outcomes(frame)


@in_every_naming
def test_repeated_rows_that_agree_are_merged(naming):
    cohort, covariates, notes = read_as(visits().sample(frac=1, random_state=0), naming)
    assert sorted(cohort.y.tolist()) == sorted(outcomes(PEOPLE))
    assert covariates == BASELINE
    assert "240 rows were merged into 120" in notes


@in_every_naming
def test_repeated_rows_that_disagree_are_a_question(naming):
    again = PEOPLE[:10].assign(months=PEOPLE["months"] + 4)
    frame = pd.concat([PEOPLE, again]).sort_values("id")
    with pytest.raises(ValueError, match=r"120 subjects in 130 rows.*label=False"):
        read_as(frame, naming)
    cohort, covariates, _ = read_as(frame, naming, label=False)
    assert (len(cohort.y), covariates) == (130, BASELINE)


@in_every_naming
def test_repeated_rows_with_no_identifier_are_a_question(naming):
    with pytest.raises(ValueError, match=r"rows repeat the row above.*label=False"):
        read_as(visits().drop(columns="id"), naming)


@in_every_naming
def test_what_follows_from_a_hospital_or_an_age_is_no_sign_of_repeats(naming):
    frame = people(400).drop(columns="id").sort_values("months")
    hospital = np.random.default_rng(2).integers(100, 130, 400)
    frame = frame.assign(hospital=hospital, beds=hospital * 37 % 11, decade=frame["age"] // 10)
    cohort, covariates, _ = read_as(frame.assign(born=2020 - frame["age"]), naming)
    assert len(cohort.y) == 400
    assert {"age", "hospital", "beds", "decade"} <= set(covariates)


@in_every_naming
def test_intervals_become_one_follow_up(naming):
    first = PEOPLE.assign(since=0, months=PEOPLE["months"] / 2, died=0)
    frame = pd.concat([first, PEOPLE.assign(since=first["months"])]).sort_values(["id", "since"])
    cohort, covariates, _ = read_as(frame, naming)
    assert (cohort.y.tolist(), covariates) == (outcomes(PEOPLE), BASELINE)


@in_every_naming
def test_the_baseline_visit_gives_the_covariates(naming):
    first = PEOPLE[["id", *BASELINE]].assign(visit="v1")
    later = PEOPLE[["id"]].assign(visit="v2", marker=99.5, quality=PEOPLE["age"] * 7 % 23)
    last = PEOPLE[["id", "months", "died"]].assign(visit="v3")
    # The first patient missed the baseline visit.
    frame = pd.concat([first[1:], later, last]).sort_values(["id", "visit"])
    cohort, covariates, notes = read_as(frame, naming)
    assert (cohort.labels, cohort.y.tolist()) == (LABELS, outcomes(PEOPLE))
    assert covariates == BASELINE
    np.testing.assert_array_equal(cohort.X.iloc[:, 2], [np.nan, *PEOPLE["marker"][1:]])
    assert "only at later visits" in notes


def test_redcap_dates_in_different_events_and_a_repeating_form():
    ids = PEOPLE[["id"]].rename(columns={"id": "qq"})
    start = pd.Timestamp("2020-01-13")
    end = start + pd.to_timedelta((PEOPLE["months"] * 30).round(), "D")
    forms = [
        ids.assign(
            redcap_event_name="e1_arm_1", redcap_repeat_instrument="labs", crp=PEOPLE["age"]
        ),
        ids.assign(redcap_event_name="e1_arm_1", marker=PEOPLE["marker"], enrolment_date=start),
        ids.assign(redcap_event_name="e2_arm_1", last_contact=end, died=PEOPLE["died"]),
    ]
    cohort = read(pd.concat(forms).sort_values("qq", kind="stable"))
    assert cohort.y["time"].tolist() == (end - start).dt.days.tolist()
    assert (cohort.labels, list(cohort.X)) == (LABELS, ["marker"])


@in_every_naming
def test_serial_numbers_go_and_whole_measurements_stay(naming):
    rng = np.random.default_rng(3)
    frame = PEOPLE.assign(
        rising=np.cumsum(rng.integers(1, 900, 120)),
        shuffled=rng.permutation(170)[:120] + 5000,
        platelets=rng.integers(90_000, 500_000, 120),
        enzyme=rng.integers(100, 3000, 120),
    )
    assert read_as(frame, naming)[1] == [*BASELINE, "platelets", "enzyme"]
