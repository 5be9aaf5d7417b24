"""Long tables, start/stop rows and forms, as patients with dated values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from reading.made_up import read, read_noting
from reading.roles.kinds import in_every_naming, outcomes, people, read_as
from reading.roles.test_cases import case
from shared_files import shared

from survband_core import GuidedSurvivalForest, PairedSurvivalForest

PEOPLE = people().drop(columns="marker")
BEGAN = pd.Timestamp("2020-01-13")
MONTH = 365.25 / 12


def long_table(seed=1):
    """A visit at the start and about every six months, with some values not taken."""
    rng = np.random.default_rng(seed)
    rows = PEOPLE.loc[PEOPLE.index.repeat(np.ceil(PEOPLE["months"] / 6))].reset_index(drop=True)
    number = rows.groupby("id").cumcount()
    when = (number * 6 - (number > 0) * rng.uniform(0, 2, len(rows))).round(1)
    crp = rng.normal(40, 9, len(rows)).round(1)
    crp[rng.random(len(rows)) < 0.15] = np.nan
    return rows.assign(when=when, crp=crp, pain=rng.choice(["mild", "severe"], len(rows)))


def latest(frame, moment):
    """What pandas says was known then, of those still followed."""
    alive = frame.loc[frame["months"] > moment, "id"].unique()
    return frame[frame["when"] <= moment].sort_values("when").groupby("id").last().reindex(alive)


def assert_as_at(cohort, frame, moment):
    expected = latest(frame, moment)
    X = cohort.X.set_axis(list(map(int, cohort.labels))).loc[expected.index]
    assert len(cohort.y) == len(expected)
    np.testing.assert_array_equal(X["crp"], expected["crp"])
    assert X["pain"].tolist() == expected["pain"].tolist()


@in_every_naming
def test_visits_are_found_unasked(naming):
    frame = long_table()
    cohort, covariates, notes = read_as(frame, naming)
    assert (covariates, cohort.y.tolist()) == (["age", "sex", "crp", "pain"], outcomes(PEOPLE))
    np.testing.assert_array_equal(cohort.X.iloc[:, 2], latest(frame, 0)["crp"])
    np.testing.assert_array_equal(cohort.at_landmark(20).X.iloc[:, 2], latest(frame, 20)["crp"])
    assert "rows are visits of 120 subjects" in notes


def as_dates(frame):
    day = lambda months: BEGAN + pd.to_timedelta(months * MONTH, "D")  # noqa: E731
    return frame.assign(visit_date=day(frame["when"]).dt.round("s")).drop(columns="when"), day


def between_dates(frame):
    frame, day = as_dates(frame)
    ends = {"enrolled": BEGAN, "last_contact": day(frame["months"]).dt.round("s")}
    return frame.assign(**ends).drop(columns="months")


def as_intervals(frame):
    stop = frame.groupby("id")["when"].shift(-1)
    frame = frame.assign(died=frame["died"] * stop.isna(), tstop=stop.fillna(frame["months"]))
    return frame.rename(columns={"when": "tstart"}).drop(columns="months")


def as_observations(frame):
    ends = PEOPLE.assign(when=PEOPLE["months"])
    rows = pd.concat([frame.assign(died=0), ends]).sort_values(["id", "when"])
    return rows.drop(columns="months").rename(columns={"when": "months"})


def as_redcap(frame):
    frame = between_dates(frame)
    once = ["age", "sex", "died", "enrolled", "last_contact"]
    forms = [frame.drop_duplicates("id")[["id", *once]], frame.drop(columns=once)]
    forms[1]["redcap_repeat_instrument"] = "labs"
    return pd.concat(forms).sort_values("id", kind="stable")


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        (lambda frame: frame.sample(frac=1, random_state=0), {}),
        (lambda frame: frame.rename(columns={"when": "visit_month"}), {}),
        (
            lambda frame: frame.assign(when=frame["when"] * MONTH).rename(columns={"when": "day"}),
            {},
        ),
        (lambda frame: as_dates(frame)[0], {}),
        (lambda frame: as_dates(frame)[0].assign(seen=BEGAN), {"start": "seen"}),
        (between_dates, {"time_unit": "months"}),
        (as_intervals, {}),
        (lambda frame: as_intervals(frame).sample(frac=1, random_state=0), {}),
        (lambda frame: as_intervals(frame).rename(columns={"tstart": "qa", "tstop": "qb"}), {}),
        (lambda frame: as_intervals(frame).assign(died=frame["died"]), {}),
        (as_observations, {}),
        (as_redcap, {"time_unit": "months"}),
    ],
)
def test_every_shape_gives_the_same_patients(shape, options):
    frame = long_table()
    cohort = read(shape(frame), **options)
    order = np.argsort(cohort.labels)
    assert cohort.y["event"][order].tolist() == (PEOPLE["died"] == 1).tolist()
    assert cohort.y["time"][order] == pytest.approx(PEOPLE["months"], abs=1e-5)
    assert sorted(cohort.X) == ["age", "crp", "pain", "sex"]
    assert_as_at(cohort, frame, 0)
    assert_as_at(cohort.at_landmark(16.55), frame, 16.55)
    assert_as_at(read(shape(frame), landmark=16.55, **options), frame, 16.55)


@settings(max_examples=20, phases=[Phase.generate])
@given(
    st.integers(0, 99),
    st.one_of(st.none(), st.floats(0, 40)),
    st.sampled_from(["numbers", "words", "gaps", "outcome", "no rows"]),
    st.booleans(),
)
@pytest.mark.slow
def test_nothing_from_after_the_moment_of_prediction_gets_in(seed, landmark, damage, intervals):
    frame, rng = long_table(seed), np.random.default_rng(seed)
    frame["scan"] = rng.normal(size=len(frame)).round(2)
    frame.loc[frame["when"] < 9, "scan"] = np.nan
    frame["graft"] = (frame["when"] > frame["age"] / 3).astype(int)
    later, measured = frame["when"] > (landmark or 0), ["crp", "pain", "scan", "graft"]
    other = frame.astype(dict.fromkeys(measured, object))
    for name in measured:
        other.loc[later, name] = {
            "numbers": rng.integers(900, 990, later.sum()),
            "words": rng.choice(["new", "Mild", "worse"], later.sum()),
            "outcome": frame["died"][later],
        }.get(damage)
    other = other[~later] if damage == "no rows" else other
    shape = as_intervals if intervals else lambda rows: rows
    options = {"landmark": landmark, "changes": landmark is not None}
    options |= {"visit_time": "tstart" if intervals else "when"}
    found = [read(shape(each), **options) for each in (frame, other)]
    if landmark is not None:
        whole = read(shape(other), visit_time=options["visit_time"])
        found.append(whole.at_landmark(landmark, changes=True))
    for each in found[1:]:
        pd.testing.assert_frame_equal(each.X, found[0].X)
        assert each.y.tolist() == found[0].y.tolist()


SMALL = """id,months,died,age,month,crp,scan
1,30,1,50,-1,4,
1,30,1,50,0,5,
1,30,1,50,12,,a
1,30,1,50,13,9,b
2,12,1,60,0,1,
2,12,1,60,6,2,
3,40,0,70,0.2,7,
3,40,0,70,10,3,
4,25,1,80,8,6,
4,25,1,80,,99,
"""


def test_a_case_worked_on_paper():
    whole, notes = read_noting(SMALL, visit_time="month")
    np.testing.assert_array_equal(whole.X, [[50, 5], [60, 1], [70, 7], [80, np.nan]])
    assert "by at most 0.2 months" in notes
    assert "1 subject the first visit came well after" in notes
    assert "no time in 1 row (row 11)" in notes
    cohort = whole.at_landmark(12, ["crp"])
    assert cohort.labels == ("1", "3", "4")
    np.testing.assert_array_equal(cohort.X, [[50, 5, 0], [70, 3, -4], [80, 6, np.nan]])
    assert (cohort.y["time"].tolist(), cohort.entry.tolist()) == ([30, 40, 25], [12] * 3)
    np.testing.assert_array_equal(whole.at_landmark(0.1).X["crp"], [5, 1, np.nan, np.nan])
    assert cohort.take([2, 0, 0]).at_landmark(13).X["crp"].tolist() == [6, 9, 9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"landmark": 35}, "too few events.*last event is at 30"),
        ({"landmark": -1}, "landmark must be one number"),
        ({"landmark": 5, "changes": ["age"]}, 'no change since the start.*among "crp"'),
        ({"changes": ["crp"]}, "needs a landmark"),
        ({"visit_time": "scan"}, "holds no times"),
        ({"visit_time": "nothing"}, "no column"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        read(SMALL, **{"visit_time": "month"} | options)


def test_doubtful_visit_times_are_asked_about():
    frame = long_table()
    two = as_dates(frame)[0].assign(typed_in=lambda rows: rows["visit_date"] + pd.Timedelta("9D"))
    with pytest.raises(ValueError, match=r"visit_time='visit_date', visit_time='typed_in'.*False"):
        read(two)
    assert list(read(two, visit_time=False).X) == ["age", "sex"]
    days = frame.assign(months=frame["months"] * MONTH)
    days = days.rename(columns={"months": "futime", "when": "month"})
    with pytest.raises(ValueError, match="time_unit='days'"):
        read(days)
    assert_as_at(read(days, time_unit="days", landmark=16.55 * MONTH), frame, 16.55)


def test_what_is_blank_until_it_happens_is_dated():
    frame = long_table()
    late = (frame["id"] == frame.loc[frame["when"].idxmax(), "id"]) & (frame["when"] < 9)
    cohort = read(frame.assign(smoker=frame["sex"].mask(late)))
    assert [x.X["smoker"].isna().sum() for x in (cohort, cohort.at_landmark(20))] == [1, 0]


def test_numbered_visits_give_the_start_and_no_dates():
    frame = long_table()
    numbered = frame.assign(visit=frame.groupby("id").cumcount() + 1).drop(columns="when")
    cohort = read(numbered.sample(frac=1, random_state=0))
    assert_as_at(cohort, frame, 0)
    assert cohort.visits is None
    assert "visit" not in read(numbered.assign(month=frame["when"]), landmark=20).X


def test_intervals_end_at_the_first_event_and_may_begin_late():
    text = "id,tstart,tstop,event,x\n1,0,5,1,1\n1,5,9,1,2\n"
    text += "2,2,4,0,3\n2,4,7,0,4\n3,0,2,0,1\n3,2,8,1,5\n"
    cohort, notes = read_noting(text)
    assert cohort.y.tolist() == [(True, 5), (False, 7), (True, 8)]
    assert (cohort.entry.tolist(), cohort.X["x"].tolist()) == ([0, 2, 0], [1, 3, 1])
    assert "ends at the first event" in notes
    assert cohort.at_landmark(1).labels == ("1", "3")
    counted_from_entry = read(text, start="tstart", landmark=2)
    assert counted_from_entry.y["time"].tolist() == [5, 5, 8]
    assert counted_from_entry.X["x"].tolist() == [1, 4, 5]
    with pytest.raises(ValueError, match=r"start/stop data: 6 rows for 3 subjects.*label='id'"):
        read(text, label=False)


def test_what_an_interval_ended_in_is_no_covariate():
    frame = as_intervals(long_table())
    ended = ~frame["id"].duplicated(keep="last")
    frame["qq"] = (ended & (frame["age"] % 3 > 0)).astype(int)
    cohort, notes = read_noting(frame, landmark=12, event="died")
    assert "qq" not in cohort.X
    assert "how an interval ended" in notes


def test_visits_on_the_scale_of_age():
    frame = long_table().rename(columns={"age": "age_years", "when": "month"})
    cohort = read(frame, entry="age_years", landmark=60.5)
    rows = frame[frame["age_years"] + frame["month"] / 12 <= 60.5].groupby("id").last()
    rows = rows[rows["age_years"] + rows["months"] / 12 > 60.5]
    np.testing.assert_array_equal(cohort.X["crp"], rows["crp"])


@pytest.mark.parametrize("forest", [GuidedSurvivalForest, PairedSurvivalForest])
def test_curves_start_at_the_landmark(forest):
    cohort = read(long_table(), landmark=13.3)
    fitted = forest(n_pairs=20, random_state=0).fit(cohort.X, cohort.y, entry=cohort.entry)
    band = fitted.predict_band(cohort.X[:1])[0]
    assert fitted.start_ == band.start == 13.3 < band.times[0]


@pytest.mark.parametrize(
    ("day", "patients", "deaths", "bilirubin"),
    [(None, 312, 140, 3.2163), (730, 278, 107, 3.4741), (1826, 202, 52, 2.9614)],
)
def test_pbcseq(day, patients, deaths, bilirubin):
    cohort = read(shared("pbcseq.csv").read_bytes(), event_values=[2], landmark=day)
    assert (len(cohort.y), cohort.n_events, cohort.X.shape[1]) == (patients, deaths, 15)
    assert cohort.X["bili"].mean() == pytest.approx(bilirubin, abs=5e-5)


def test_a_transplant_counts_once_it_has_happened():
    frame = pd.read_csv(shared("heart.csv"))
    cohort = read(frame)
    assert (len(cohort.y), cohort.n_events, list(cohort.X)) == (103, 75, ["age", "year", "surgery"])
    at_30 = frame[(frame["start"] <= 30) & (frame["stop"] > 30)]
    assert cohort.at_landmark(30).X["transplant"].tolist() == at_30["transplant"].tolist()


@pytest.mark.parametrize(
    ("name", "asked", "options", "counts"),
    [
        ("start_stop.csv", None, {}, (100, 56)),
        ("some_patients_twice.csv", "first_row=True", {"first_row": True}, (70, 52)),
        (
            "redcap_dates_on_separate_rows.csv",
            "d_rip",
            {"event": "d_rip"},
            (120, 73),
        ),
    ],
)
def test_the_open_cases(name, asked, options, counts):
    data = case(f"open/{name}").read_bytes()
    if asked:
        with pytest.raises(ValueError, match=asked):
            read(data)
    cohort = read(data, **options)
    assert (len(cohort.y), cohort.n_events) == counts
    assert {"age", "sex"} <= set(cohort.X)


def test_the_last_contact_is_offered_from_another_form():
    frame = as_redcap(long_table()).rename(columns={"last_contact": "qa"})
    frame["qb"] = frame["qa"].where(frame["died"] == 1)
    frame["qa"] = frame.groupby("id")["qa"].shift()
    with pytest.raises(ValueError, match="censored_time='qa'"):
        read(frame.drop(columns="died"), event="qb", start="enrolled")


def test_redcap_events_are_dated_by_their_names():
    frame = pd.read_csv(case("redcap_events.csv"))
    cohort = read(frame, landmark=12)
    scores = frame.groupby("record_id")["qol_score"].last()[list(map(int, cohort.labels))]
    np.testing.assert_array_equal(cohort.X["qol_score"], scores)
    assert "qol_score" not in read(frame, landmark=11.9).X


def test_the_order_of_the_rows_does_not_make_visits_look_like_delayed_entry():
    cohort, notes = read_noting(long_table()[::-1])
    assert "delayed entry" not in notes and not cohort.doubts
    assert_as_at(cohort.at_landmark(20), long_table(), 20)


def test_a_covariate_has_the_same_type_at_a_landmark():
    frame = long_table()
    frame["drug_code"] = np.where(frame["when"] > 0, frame.index % 5, frame["id"] % 2)
    cohort = read(frame)
    assert cohort.X["drug_code"].dtype == float
    np.testing.assert_array_equal(
        cohort.at_landmark(20).X["drug_code"], latest(frame, 20)["drug_code"]
    )


def test_a_word_at_the_first_visit_does_not_make_readings_a_count_of_the_visits():
    frame = long_table()
    typed = frame.assign(crp=frame["crp"].astype(object).where(frame["when"] > 0, "pending"))
    notes = read_noting(typed, landmark=20)[1]
    assert "counts the visits" not in notes and 'holds numbers, but also "pending"' in notes
    later = frame.assign(crp=frame["crp"].where(frame["when"] > 0))
    cohort = read(typed, landmark=20, missing=["pending"])
    np.testing.assert_array_equal(cohort.X["crp"], latest(later, 20)["crp"])


def test_two_values_for_one_time_get_a_note():
    frame = long_table()
    assert "same time" not in read_noting(pd.concat([frame, frame[:1]]))[1]
    cohort, notes = read_noting(pd.concat([frame, frame[:1].assign(crp=99)]))
    assert f'(row {len(frame) + 2}), a subject has a second value of "crp"' in notes
    assert cohort.X["crp"][0] == 99
