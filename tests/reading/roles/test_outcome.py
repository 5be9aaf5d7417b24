"""Delayed entry, units, what the file declares, and the columns that are offered."""

from dataclasses import replace

import numpy as np
import pytest
from reading.made_up import csv, read, read_noting
from reading.roles.kinds import in_every_naming, outcomes, people, read_as

from survband_core.messages import Question
from survband_core.reading import Roles, entry_column, interpret, read_table

FRAME = people()
BASELINE = ["age", "sex", "marker"]
SHARE = np.random.default_rng(4).random(120)
ENTRY = (FRAME["months"] * SHARE).round(2).where(FRAME.index % 3 > 0, 0)
AGES = FRAME.assign(age_exit=FRAME["age"] + FRAME["months"] / 12).drop(columns="months")
AGES = AGES.rename(columns={"age": "age_entry"})


def declaring(frame, roles=None, **headings):
    """Read a table whose file has said more of some columns than their names."""
    table = read_table(csv(frame).encode())
    columns = {name: replace(c, **headings.get(name, {})) for name, c in table.columns.items()}
    return interpret(replace(table, columns=columns), roles or Roles(), "made up")


def question(frame, **options):
    with pytest.raises(Question) as caught:
        read(frame, **options)
    return caught.value.answers


@in_every_naming
def test_delayed_entry_is_no_covariate(naming):
    cohort, covariates, notes = read_as(FRAME.assign(entry=ENTRY), naming)
    assert (cohort.y.tolist(), covariates) == (outcomes(FRAME), BASELINE)
    assert "delayed entry for 80 subjects" in notes


@in_every_naming
def test_age_at_entry_is_no_covariate_on_the_age_scale(naming):
    _, covariates, notes = read_as(AGES, naming, time="age_exit")
    assert covariates == ["sex", "marker"]
    assert "delayed entry" in notes


@pytest.mark.parametrize("naming", ["english", "spanish", "chinese"])
def test_two_ages_give_the_time_since_entry(naming):
    cohort, covariates, _ = read_as(AGES, naming)
    np.testing.assert_allclose(cohort.y["time"] * 12, FRAME["months"])
    assert (cohort.time_unit, covariates) == ("years", ["sex", "marker"])
    assert "age_entry" in read(AGES, covariates=["age_entry"]).X


@pytest.mark.parametrize(
    ("columns", "entry"),
    [
        ({"zz": ENTRY}, "zz"),
        ({"relapse": ENTRY}, None),
        ({"zz": ENTRY.where(SHARE < 0.5, FRAME["months"])}, None),
        ({"age at entry": FRAME["age"], "months": FRAME["months"] + 100}, None),
        ({"year of entry": FRAME["age"] + 1930}, None),
    ],
)
def test_which_column_is_the_entry(columns, entry):
    patients = declaring(FRAME.assign(**columns)).patients
    assert entry_column(patients.table, patients.roles) == patients.entry == entry


@in_every_naming
@pytest.mark.parametrize("units", [("DAYS", "Months"), ("días", "meses"), ("天", "月")], ids=str)
def test_a_unit_for_each_row_is_converted(naming, units):
    in_days = SHARE < 0.4
    frame = FRAME.assign(
        months=FRAME["months"] * np.where(in_days, 30.4375, 1), unit=np.where(in_days, *units)
    )
    cohort, covariates, _ = read_as(frame, naming, time_unit="months")
    np.testing.assert_allclose(cohort.y["time"], FRAME["months"])
    assert covariates == BASELINE
    assert read_as(frame, naming)[0].time_unit == "days"


def test_a_time_without_its_unit_is_a_question():
    frame = FRAME.rename(columns={"months": "time"}).assign(time_unit=["d", "m", None] * 40)
    assert question(frame) == {"skip_invalid": [True]}


def test_the_units_of_other_columns_leave_the_time_alone():
    units = np.where(SHARE < 0.5, "weeks", "years")
    cohort, notes = read_noting(FRAME.assign(age_unit=units, dosing=units))
    assert cohort.y.tolist() == outcomes(FRAME)
    assert list(cohort.X) == ["sex", "marker", "dosing"]
    assert '"age" (its unit changes from row to row' in notes


def test_a_stored_unit_outranks_the_name_and_is_converted():
    assert declaring(FRAME, months={"unit": "hours"}).cohort.time_unit == "hours"
    in_days = declaring(FRAME, Roles(time_unit="days"), months={"unit": "hours"}).cohort
    np.testing.assert_allclose(in_days.y["time"] * 24, FRAME["months"])
    labelled = declaring(FRAME, months={"description": "Follow-up, cut at 5 years"}).cohort
    assert labelled.time_unit == "months"


@pytest.mark.parametrize(
    "label",
    [
        *(
            "Status (0 = dead, 1 = alive)",
            "dead=0, alive=1",
            "0 if dead; 1 if alive",
            "0-dead 1-alive",
        ),
        *("Dead (0) or alive (1)", "0: verstorben, 1: lebt", "Alive at 5 years", "0=死亡 1=存活"),
        "Alive (1 = yes, 0 = no)",
    ],
)
def test_a_label_says_which_code_is_dead(label):
    frame = FRAME.rename(columns={"died": "status"})
    cohort = declaring(frame, status={"description": label}).cohort
    np.testing.assert_array_equal(cohort.y["event"], FRAME["died"] == 0)


@pytest.mark.parametrize("label", ["Dead or alive", "Censoring indicator", "0 = dead"])
def test_a_label_that_casts_doubt_is_a_question(label):
    with pytest.raises(ValueError, match="event_values"):
        declaring(FRAME.rename(columns={"died": "status"}), status={"description": label})


def test_labels_stand_in_for_meaningless_names():
    found = declaring(
        FRAME.rename(columns={"months": "v1", "died": "v2"}).assign(v3=SHARE // 0.5),
        v1={"description": "Follow-up time (weeks)"},
        v2={"description": "Died"},
        v3={"description": "Relapse"},
    ).cohort
    assert (found.y.tolist(), found.time_unit) == (outcomes(FRAME), "weeks")
    assert list(found.X) == BASELINE


def test_declared_parts_and_categories_outrank_names():
    frame = FRAME.rename(columns={"months": "y time", "died": "y status"})
    frame = frame.assign(**{"y entry": 0.1 * SHARE, "days": FRAME["age"] + 1, "site": SHARE // 0.3})
    parts = {"y time": "time", "y status": "event", "y entry": "entry", "site": "category"}
    found = declaring(frame, **{name: {"declared": part} for name, part in parts.items()})
    assert (found.cohort.y.tolist(), found.patients.entry) == (outcomes(FRAME), "y entry")
    assert list(found.cohort.X["site"].cat.categories) == ["0", "1", "2", "3"]


@pytest.mark.parametrize("column", ["months", "died"])
def test_a_failed_formula_in_the_outcome_is_a_question(column):
    frame = FRAME.astype(object)
    frame.loc[[2, 7], column] = "#VALUE!"
    with pytest.raises(ValueError, match=r"spreadsheet error.*\(rows 4, 9\).*skip_invalid"):
        read(frame)
    assert read(frame, skip_invalid=True).y.tolist() == outcomes(FRAME.drop([2, 7]))


def test_where_names_say_nothing_columns_are_offered():
    frame = FRAME.set_axis(["qa", "qb", "qc", "qf", "qg", "qh"], axis=1)
    assert question(frame)["time"][0] == "qg"
    assert question(frame, time="qg") == {"event": ["qh", "qc"]}


def test_each_pair_of_a_time_and_its_status_is_offered():
    frame = FRAME.rename(columns={"months": "xyz", "died": "xyz_s"})
    frame = frame.assign(t_abc=ENTRY + 0.1, abcstat=SHARE // 0.5)
    assert question(frame) == {"time": ["xyz", "t_abc"]}
    for given in ({"time": "xyz"}, {"event": "xyz_s"}):
        cohort = read(frame, event_values=[1], **given)
        assert (cohort.y.tolist(), list(cohort.X)) == (outcomes(FRAME), BASELINE)


@pytest.mark.parametrize(
    ("time", "status", "dead", "alive"),
    [
        ("Durée de suivi (mois)", "Décès", "oui", "non"),
        ("Overlevingstijd (maanden)", "Status", "overleden", "levend"),
        ("Sopravvivenza mesi", "Stato", "deceduto", "vivo"),
        ("Время наблюдения, мес", "Исход", "умер", "жив"),
        ("生存期間(ヶ月)", "転帰", "死亡", "生存"),
        ("Takip süresi (ay)", "Durum", "Öldü", "Sağ"),
        ("Czas przeżycia (miesiące)", "Zgon", "tak", "nie"),
        ("생존기간(개월)", "사망여부", 1, 0),
    ],
)
def test_time_and_status_in_other_languages(time, status, dead, alive):
    frame = FRAME.assign(died=np.where(FRAME["died"], dead, alive))
    cohort = read(frame.rename(columns={"months": time, "died": status}))
    assert (cohort.y.tolist(), cohort.time_unit) == (outcomes(FRAME), "months")
