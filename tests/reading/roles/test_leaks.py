"""Columns that give the outcome away are found by their values, and true predictors stay."""

import numpy as np
import pytest
from reading.made_up import read, read_noting
from reading.roles.kinds import in_every_naming, people, read_as

FRAME = people(200)
TIME, DIED, BASELINE = FRAME["months"], FRAME["died"] == 1, ["age", "sex", "marker"]
RNG = np.random.default_rng(5)
SHARE, OTHER, NOISE = RNG.random(200), RNG.random(200), RNG.normal(size=200)
SOME = OTHER < 0.4
WAIT = (TIME * SHARE).round(1)
LEAKS = {
    "a sum": ({"zz": (FRAME["age"] + TIME / 12).round(2)}, "plus the follow-up"),
    "a sum in whole years": ({"zz": (FRAME["age"] + SHARE + TIME / 12) // 1}, "plus the follow-up"),
    "a sum in other units": ({"zz": FRAME["age"] * 365.25 + TIME * 30.4}, "plus the follow-up"),
    "a later time": ({"zz": WAIT.where(SOME)}, "never exceeds"),
    "a later time in days": ({"zz": (WAIT * 30.4).round().where(SOME)}, "never exceeds"),
    "its status": ({"zz": WAIT.where(SOME, TIME), "yy": SOME * 1}, "the status of"),
    "whether there is one": ({"zz": WAIT.where(SOME), "yy": np.where(SOME, "p", "q")}, "status of"),
    "what only they have": (
        {"zz": WAIT.where(SOME), "yy": np.where(SOME, NOISE, np.nan)},
        "have it",
    ),
    "a level": (
        {"zz": np.where(DIED & SOME, "k", np.where(SHARE < 0.5, "m", "n"))},
        '"k" is found only among those with the event',
    ),
    "a rare level that says so": (
        {"zz": np.where(DIED & (OTHER < 0.08), "Décès", np.where(SHARE < 0.5, "m", "n"))},
        "found only among",
    ),
    "an age at a later event": (
        {"zz": (FRAME["age"] + np.where(SOME, WAIT / 12, -20 * SHARE)).round(2).where(OTHER < 0.8)},
        "like an age at a later event",
    ),
    "a filler for no second event": (
        {"zz": np.where(DIED & (OTHER < 0.6), (SHARE * 300).round(), -1)},
        "a value other than -1",
    ),
    "a level for an early death": (
        {"zz": np.where(DIED & (TIME < 8), "e", np.where(SHARE < 0.5, "m", "n"))},
        '"e" all but always means the event by',
    ),
    "the status with slips": ({"zz": (DIED ^ (OTHER < 0.03)) * 1}, "implausibly well"),
    "a blurred status": ({"zz": DIED * 4 + NOISE}, "implausibly well"),
    "a blurred time": ({"zz": -TIME * np.exp(NOISE / 20)}, "implausibly well"),
}


@in_every_naming
@pytest.mark.parametrize("kind", LEAKS)
def test_a_leak_is_left_out_with_its_reason(kind, naming):
    columns, reason = LEAKS[kind]
    _, covariates, notes = read_as(FRAME.assign(**columns), naming)
    assert covariates == BASELINE
    assert reason in notes


@pytest.mark.parametrize(
    "name", ["Rezidiv", "Récidive", "Causa de muerte", "复发", "Рецидив", "Todesursache", "再発"]
)
def test_another_endpoint_is_known_by_name_in_other_languages(name):
    assert list(read(FRAME.assign(**{name: SOME * 1}), event="died").X) == BASELINE


@pytest.mark.parametrize(
    "name", ["Estado civil", "Recidiva previa", "家族史", "Stadium", "Gewicht"]
)
def test_a_foreign_covariate_stays(name):
    assert name in read(FRAME.assign(**{name: SOME * 1})).X


@pytest.mark.parametrize("n", [40, 150, 1500])
@pytest.mark.parametrize("seed", range(4))
def test_strong_true_predictors_stay_under_meaningless_names(n, seed):
    rng = np.random.default_rng(seed)
    stage, karnofsky = rng.integers(1, 5, n), rng.integers(2, 11, n) * 10
    # A hazard ratio of 27 across the stages, and of 25 across the scores.
    death = rng.exponential(60 * np.exp(0.04 * (karnofsky - 60)) / 3.0 ** (stage - 1))
    censoring = rng.uniform(24, 90, n)
    frame = people(n).assign(
        months=np.minimum(death, censoring).round(2),
        died=(death < censoring) * 1,
        stage=np.array(["", "I", "II", "III", "IV"])[stage],
        karnofsky=karnofsky,
        sparse=np.where(rng.random(n) < 0.5, rng.lognormal(1, 1, n).round(1), np.nan),
    )
    assert read_as(frame, "meaningless")[1] == [*BASELINE, "stage", "karnofsky", "sparse"]


def test_survey_weights_and_design_are_left_out_and_said_not_to_apply():
    weight = np.exp(NOISE) * 9000
    frame = FRAME.assign(
        Gewichtung=weight,
        zz=weight / 1e4,
        yy=SHARE / SHARE.mean(),
        PSU=SOME * 1,
        stratum=OTHER // 0.2,
        weight=(70 + 9 * NOISE).round(),
    )
    cohort, notes = read_noting(frame)
    assert list(cohort.X) == [*BASELINE, "weight"]
    assert "weights are not applied" in notes
    assert "stratum" in read(FRAME.assign(stratum=OTHER // 0.2)).X


def test_what_only_the_long_followed_have_is_not_taken_for_a_time():
    measured = (20 + 2 * NOISE).round(1)
    assert "zz" in read(FRAME.assign(zz=np.where((TIME > 25) & (OTHER < 0.7), measured, np.nan))).X


def test_a_reason_counts_the_rows_that_break_its_rule():
    wait = WAIT.where(WAIT.index != 7, TIME + 1).where(OTHER < 0.8)
    assert "exceeds the follow-up in only 1 row" in read_noting(FRAME.assign(zz=wait))[1]


@in_every_naming
def test_a_two_phase_sample_is_warned_of_while_its_measurements_are_used(naming):
    chosen = np.where(DIED, OTHER < 0.8, OTHER < 0.2)
    frame = FRAME.assign(zz=np.where(chosen, "in", "out"), yy=np.where(chosen, NOISE, np.nan))
    cohort, covariates, notes = read_as(frame, naming)
    assert covariates == [*BASELINE, "yy"]
    assert [doubt.kind for doubt in cohort.doubts] == ["outcome_sample"]
    assert "two-phase sample" in notes
    assert not read(frame, covariates=BASELINE).doubts


def test_a_case_cohort_sample_is_warned_of_and_a_random_subcohort_is_not():
    frame = FRAME.assign(subcohort=SOME * 1)
    assert read(frame[SOME | DIED]).doubts[0].columns == ("subcohort",)
    assert not read(frame.assign(zz=np.where(SOME, NOISE, np.nan))).doubts
