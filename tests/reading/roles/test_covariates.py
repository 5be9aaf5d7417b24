import numpy as np
import pandas as pd
import pytest
from reading.made_up import read, read_noting, trial_table
from reading.roles.kinds import people

FRAME = trial_table()
DIED, TIME = FRAME["status"] == "Dead", FRAME["months"]
NOISE = np.random.default_rng(1).integers(0, 30, 60)


@pytest.mark.parametrize(
    "name",
    [
        *("diagtime", "Months from diagnosis", "protime", "performance status", "ER status"),
        *("heart failure", "free T4", "progesterone", "steroid", "5-FU", "living donor"),
        *("family history of sudden death", "prior relapse", "vital capacity", "overall stage"),
    ],
)
def test_an_ordinary_covariate_stays(name):
    assert read(FRAME.assign(**{name: NOISE})).X[name].tolist() == NOISE.tolist()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cause of death", NOISE % 3),
        ("DFS_MONTHS", NOISE),
        ("last follow-up", NOISE),
        ("x", (TIME * 30.4).round()),
        ("x", np.log(TIME)),
        ("x", TIME // 6),
        ("x", np.where(DIED, np.where(NOISE % 2, "a", "b"), "c")),
        ("x", np.where(DIED, NOISE, np.nan)),
        ("x", np.where(NOISE % 2, TIME, NOISE)),
    ],
)
def test_a_column_that_gives_the_outcome_away_is_left_out_with_the_reason(name, values):
    cohort, notes = read_noting(FRAME.assign(**{name: values}), time="months", event="status")
    assert name not in cohort.X
    assert f'"{name}" (gives the outcome away' in notes


def test_identifiers_row_numbers_constants_and_empties_are_left_out():
    extra = {
        "n": np.arange(60) + 1,
        "sample_id": NOISE,
        "k": 7,
        "e": None,
        "text": FRAME["id"] + "x",
    }
    assert list(read(FRAME.assign(**extra)).X) == list(FRAME)[3:]


def test_a_strong_predictor_is_not_taken_for_a_leak():
    frame = trial_table(600)
    score = np.log(frame["months"]) + np.random.default_rng(2).normal(0, 0.3, 600)
    stage = np.where((frame["status"] == "Dead") & (frame["months"] < 8), "IV", "I")
    assert {"score", "stage"} <= set(read(frame.assign(score=score, stage=stage)).X)


def test_the_user_has_the_last_word():
    frame = FRAME.assign(relapse=NOISE % 3)
    cohort, notes = read_noting(
        frame, covariates=["Relapse", "age"], types={"relapse": "categorical"}
    )
    assert list(cohort.X) == ["age", "relapse"]
    assert list(cohort.X["relapse"].cat.categories) == ["0", "1", "2"]
    assert '"relapse" is used as asked' in notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["months"]}, "cannot be a covariate"),
        ({"types": {"centre": "numeric"}}, "holds no numbers"),
        ({"types": {"age": "ordinal"}}, "numeric or categorical"),
    ],
)
def test_an_impossible_choice_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        read(FRAME, **options)


@pytest.mark.parametrize(
    ("name", "is_code"),
    [
        ("hospital_id", True),
        ("Center", True),
        ("site no", True),
        ("n_sites", False),
        ("nodes", False),
    ],
)
def test_a_centre_s_code_is_a_category(name, is_code):
    X = read(people(300).assign(**{name: np.arange(300) * 7 % 30 + 100})).X
    assert (X[name].dtype == "category") == is_code


def test_a_registry_s_words_leave_its_numbers_as_numbers():
    frame = people(300)
    size = np.where(np.arange(300) % 3, "Not tested", np.arange(300).astype(str))
    written = [f"{age} years" if age < 85 else "85+ years" for age in frame["age"]]
    X = read(frame.assign(age=written, size=size)).X
    assert X["age"].tolist() == frame["age"].clip(upper=85).tolist()
    assert X["size"].dropna().tolist() == [*range(0, 300, 3)]


@pytest.mark.parametrize("unit", ["M", "mmol/L", "°C", "kg/m²", "x10^9/L"])
@pytest.mark.parametrize("levels", [2, 50])
def test_any_unit_after_every_number_is_taken_off(unit, levels):
    frame = people()
    values = frame.index % levels
    cohort, notes = read_noting(frame.assign(dose=[f"{x} {unit}" for x in values]))
    assert cohort.X["dose"].tolist() == values.tolist() and cohort.descriptions["dose"] == unit
    assert f'"dose" has "{unit}" after each number' in notes


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (["0", "1"] * 59 + ["1", "1 M"], 'but also "1 M" (row 121)'),
        (["0 M", "1 M"] * 59 + ["1 M", "1"], 'with "M" after most of them'),
        (["0 no", "1 yes", "1 yes"] * 40, ""),
        (["<10 mmol/L", ">=10 mmol/L"] * 60, ""),
    ],
)
def test_numbers_that_words_make_categorical_get_a_note(cells, note):
    cohort, notes = read_noting(people().assign(flag=cells))
    assert cohort.X["flag"].tolist() == cells
    assert note in notes and ('"flag"' in notes) == bool(note)


def test_so_does_a_stray_word_among_a_files_own_categories():
    flag = pd.Categorical(["0", "1"] * 59 + ["1", "1 M"])
    assert 'but also "1 M"' in read_noting(people().assign(flag=flag).to_parquet())[1]
