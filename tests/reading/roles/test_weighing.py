"""A time and a status are taken unasked only without a rival; otherwise the likeliest is first."""

import numpy as np
import pandas as pd
import pytest
from reading.made_up import read, read_noting
from reading.roles.kinds import outcomes, people

from survband_core.messages import Question

FRAME = people(300)
TIME, DIED = FRAME["months"], FRAME["died"]
RNG = np.random.default_rng(3)
SHARE, COIN = RNG.random(300), RNG.integers(0, 2, 300)
# Everyone still there at 24 months is censored.
CUT = FRAME.assign(months=TIME.clip(upper=24), died=DIED * (TIME < 24))


def offered(frame, **options):
    with pytest.raises(Question) as caught:
        read(frame, **options)
    (answers,) = caught.value.answers.values()
    return answers


@pytest.mark.parametrize(
    ("alive", "dead"),
    [("event_0", "event_1"), ("Dead_False", "Dead_True"), ("died_no", "died_yes")],
)
def test_of_two_dummy_columns_the_survivors_are_never_the_events(alive, dead):
    frame = FRAME.drop(columns="died").assign(**{alive: 1 - DIED, dead: DIED})
    assert read(frame).y.tolist() == outcomes(FRAME)
    assert offered(frame, event=alive) == [["0"], ["1"]]


@pytest.mark.parametrize(
    "names",
    [("death_1", "death_2"), ("status_1", "status_2"), ("status", "event"), ("vital_0", "vital_1")],
)
def test_two_columns_that_point_opposite_ways_are_rivals(names):
    frame = FRAME.drop(columns="died").assign(**{names[0]: 1 - DIED, names[1]: DIED})
    assert set(offered(frame)) == set(names)


@pytest.mark.parametrize("name", ["time", "years", "Tiempo"])
def test_a_time_of_three_values_has_a_rival_in_any_duration_that_fits(name):
    frame = CUT.rename(columns={"months": "qq"}).assign(**{name: RNG.integers(1, 4, 300)})
    assert {"qq", name} <= set(offered(frame)[:2])


@pytest.mark.parametrize("stages", [[0, 1, 2, 3, 4], ["1a", "1b", "2", "x"]], ids=str)
def test_a_tumour_s_stage_is_no_time(stages):
    frame = FRAME.assign(T=RNG.choice(stages, 300))
    assert "T" in read(frame).X
    assert offered(frame.rename(columns={"months": "qq"}))[0] == "qq"


def test_whole_years_with_no_rival_are_taken():
    years = np.ceil(TIME / 12).clip(upper=3)
    assert read(FRAME.drop(columns="months").assign(years=years)).y["time"].tolist() == [*years]


@pytest.mark.parametrize("name", ["observed", "E", "status", "hpv_status"])
def test_a_nameless_column_that_fits_the_time_rivals_a_name_that_does_not(name):
    assert offered(CUT.rename(columns={"died": "qq"}).assign(**{name: COIN}))[:2] in (
        ["qq", name],
        [name, "qq"],
    )


@pytest.mark.parametrize("name", ["observed", "event", "delta"])
def test_a_flag_for_who_was_assayed_is_rivalled_by_what_fits_the_time(name):
    early = (TIME < 15) & (SHARE < 0.8)
    frame = FRAME.drop(columns="died").assign(qq=early * 1, zz=np.where(COIN, SHARE, np.nan))
    assert set(offered(frame.assign(**{name: COIN}))[:2]) == {"qq", name}


def test_a_strong_predictor_is_no_rival_to_a_plain_status():
    assert read(CUT.assign(qq=(CUT["months"] < 15) * 1)).y.tolist() == outcomes(CUT)


def test_the_status_of_an_earlier_time_is_the_one_that_says_who_had_it():
    early = SHARE < 0.5
    frame = FRAME.assign(zz=np.where(early, TIME * SHARE, TIME), qq=early * 1)
    assert offered(frame, time="zz") == ["qq", "died"]
    assert read(frame).y.tolist() == outcomes(FRAME)


def test_those_who_see_the_study_out_are_not_taken_for_the_dead():
    assert offered(CUT.assign(died=1 - CUT["died"])) == [["0"], ["1"]]


@pytest.mark.parametrize(
    ("time", "status"),
    [
        ("Exitus_time", "Exitus_status"),
        ("death_dt", "death"),
        ("t_mi", "mi_event"),
        ("pgtime", "pgstat"),
    ],
)
def test_a_time_and_a_status_that_share_a_stem_are_a_pair(time, status):
    frame = FRAME.rename(columns={"months": time, "died": status})
    assert read(frame, event_values=[1]).y.tolist() == outcomes(FRAME)


def test_a_height_is_no_time():
    frame = FRAME.assign(length=(160 + 30 * SHARE).round())
    assert read(frame).y.tolist() == outcomes(FRAME)
    assert offered(frame.rename(columns={"months": "qq"}))[0] == "qq"


def test_the_true_time_is_offered_before_a_numbered_series():
    series = {f"visits{n}": RNG.exponential(20, 300).round() for n in range(30)}
    frame = pd.DataFrame(series).join(FRAME.rename(columns={"months": "qq"}))
    assert offered(frame)[0] == "qq"


def test_two_causes_with_nobody_censored_have_a_name_each():
    frame = FRAME.drop(columns="died").assign(status=2 - DIED)
    assert read(frame, event_values=[1], competing_values=[2]).causes == ("status 1", "status 2")


@pytest.mark.slow
def test_genes_are_covariates_whatever_their_symbols_spell():
    symbols = ["ID1", "EFS", "TTP", "FPC", "DSS1", "OS9", "T", *(f"G{n}" for n in range(2_100))]
    genes = pd.DataFrame(RNG.normal(8, 2, (40, len(symbols))).round(2), columns=symbols)
    cohort, notes = read_noting(genes.join(FRAME[["months", "died"]]))
    assert (list(cohort.X), cohort.y.tolist(), notes) == (symbols, outcomes(FRAME[:40]), "")
