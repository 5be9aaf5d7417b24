"""A second cohort is put in the first's terms, or one is split. Nothing unknown is guessed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from checks import as_cohort, made_up

from survband_core.assessment import Unmatched, describe, plan_check, read_classes

pytestmark = pytest.mark.filterwarnings("error")
OURS, THEIRS = made_up(), made_up(200, seed=1, name="theirs")
CLASSES = ["<=50", "50-65", ">65"]


def changed(cohort, **columns):
    return replace(cohort, X=cohort.X.assign(**columns))


def in_classes(cohort):
    cut = pd.cut(cohort.X["age"], [0, 50, 65, 200], labels=CLASSES)
    return changed(cohort, age=cut.astype(str).astype("category"))


def matched(theirs, ours=OURS, **matches):
    return plan_check(ours, theirs, matches=matches).tested.X


def need(theirs, ours=OURS, **matches):
    with pytest.raises(Unmatched) as raised:
        matched(theirs, ours, **matches)
    return {doubt.covariate: doubt.need for doubt in raised.value.doubts}


def test_names_and_levels_match_whatever_their_case_and_order():
    X = THEIRS.X.assign(sex=THEIRS.X["sex"].str.upper(), extra=1).rename(columns={"age": "AGE"})
    pd.testing.assert_frame_equal(matched(replace(THEIRS, X=X.iloc[:, ::-1])), THEIRS.X)


def test_a_column_of_another_name_is_named_with_its_unit_or_left_out():
    other = replace(THEIRS, X=THEIRS.X.rename(columns={"age": "years"}))
    assert need(other) == {"age": "column"}
    assert need(other, age={"column": "years"}) == {"age": "unit"}
    assert matched(other, age={"column": "years", "factor": 1})["age"].equals(THEIRS.X["age"])
    design = plan_check(OURS, other, matches={"age": None})
    assert list(design.built.X) == ["idle", "sex"] and 'without "age"' in design.notes[0]


@pytest.mark.parametrize(("factor", "offset"), [(12, 0), (0.1, 0), (2.2046, 0), (1.8, 32)])
def test_another_unit_is_asked_about_and_then_converted(factor, offset):
    other = changed(THEIRS, age=THEIRS.X["age"] * factor + offset)
    assert need(other) == {"age": "unit"}
    back = matched(other, age={"factor": 1 / factor, "offset": -offset / factor})
    np.testing.assert_allclose(back["age"], THEIRS.X["age"])


def test_levels_spelt_or_coded_otherwise():
    male = THEIRS.X["sex"] == "male"
    for coded, levels in [
        (np.where(male, "M", "F"), {"M": "male", "F": "female"}),
        (male + 1.0, {2: "male", "1": "Female"}),
    ]:
        other = changed(THEIRS, sex=coded)
        assert need(other) == {"sex": "levels"}
        assert matched(other, sex={"levels": levels})["sex"].equals(THEIRS.X["sex"])
    assert matched(other, sex={"levels": {1: None, 2: "male"}})["sex"].isna().equals(~male)
    with pytest.raises(ValueError, match='no level "man"'):
        matched(other, sex={"levels": {1: "female", 2: "man"}})

    flags = changed(OURS, sex=(OURS.X["sex"] == "male") * 1.0)
    assert need(other, flags) == {"sex": "levels"}
    assert matched(other, flags, sex={"levels": {1: 0, 2: 1}})["sex"].equals(male * 1.0)


def test_a_shifted_code_must_be_explained_whole():
    flags = changed(OURS, sex=(OURS.X["sex"] == "male") * 1.0)
    other = changed(THEIRS, sex=(THEIRS.X["sex"] == "male") + 1.0)
    assert need(other, flags, sex={"levels": {2: 1}}) == {"sex": "levels"}


def test_numbers_are_cut_into_the_other_cohorts_classes_whichever_has_them():
    assert need(THEIRS, in_classes(OURS)) == need(in_classes(THEIRS)) == {"age": "classes"}
    for ours, theirs in [(in_classes(OURS), THEIRS), (OURS, in_classes(THEIRS))]:
        design = plan_check(ours, theirs, matches={"age": {"cuts": [50, 65]}})
        for own, cohort in [(design.built, OURS), (design.tested, THEIRS)]:
            assert list(own.X["age"]) == list(in_classes(cohort).X["age"])
            assert list(own.X["age"].cat.categories) == CLASSES
    with pytest.raises(ValueError, match="so give 2 cuts"):
        matched(THEIRS, in_classes(OURS), age={"cuts": [50]})


def test_classes_whose_names_give_no_order_must_be_listed():
    ours = changed(OURS, age=np.where(OURS.X["age"] < 60, "young", "old"))
    with pytest.raises(ValueError, match="from lowest to highest"):
        matched(THEIRS, ours, age={"cuts": [60]})
    found = matched(THEIRS, ours, age={"cuts": [60], "classes": ["young", "old"], "right": False})
    assert (found["age"] == "young").equals(THEIRS.X["age"] < 60)


@pytest.mark.parametrize(
    ("names", "cuts", "right"),
    [
        (["<=20", "20-50", ">50"], [20, 50], True),
        (["<50", "50-59", "60-69", "70+"], [50, 60, 70], False),
        (["under 2.5", "≥ 2.5"], [2.5], False),
        (["0-3", "4-9", "10-99"], [3, 9], True),
        (["T1", "T2", "T3"], [], True),
        (["T1", "T2"], [], True),
    ],
)
def test_what_the_names_of_classes_say(names, cuts, right):
    assert read_classes(names[::-1]) == (names, cuts, right)


def test_time_is_converted_if_both_units_are_known_and_asked_about_if_it_looks_unlike():
    months = as_cohort(THEIRS.X, THEIRS.y["event"], THEIRS.y["time"] * 12, time_unit="months")
    np.testing.assert_allclose(plan_check(OURS, months).tested.outcomes.time, THEIRS.y["time"])
    with pytest.raises(ValueError, match="units of time may differ"):
        plan_check(OURS, replace(months, time_unit=None))
    assert "taken to be the same" in plan_check(OURS, replace(THEIRS, time_unit=None)).notes[0]


def test_causes_are_matched_by_name():
    def with_causes(cohort, names):
        codes = cohort.y["event"] * (1 + np.arange(len(cohort.y)) % 2)
        return as_cohort(cohort.X, codes, cohort.y["time"], causes=names)

    ours, theirs = (
        with_causes(OURS, ("relapse", "death")),
        with_causes(THEIRS, ("Death", "Relapse")),
    )
    assert np.array_equal(plan_check(ours, theirs).tested.outcomes.event, theirs.y["event"] == 2)
    with pytest.raises(ValueError, match="same kinds of event"):
        plan_check(ours, THEIRS)


def test_a_split_by_a_level_or_a_number():
    X = OURS.X
    design = plan_check(OURS, split={"sex": "Male"})
    assert design.tested.X["age"].tolist() == X["age"][X["sex"] == "male"].tolist()
    assert list(design.built.X) == ["age", "idle"] and len(design.built) + len(design.tested) == 300
    gappy = changed(OURS, idle=X["idle"].mask(X.index < 7))
    design = plan_check(gappy, split={"idle": ">=0.5"})
    assert (len(design.built), len(design.tested)) == (
        sum(X["idle"][7:] < 0.5),
        sum(X["idle"][7:] >= 0.5),
    )
    assert "7 patients with no value" in design.notes[1]
    for split, message in [
        ({"sex": ["male", "female"]}, "no one to build"),
        ({"age": ">200"}, "no one to test"),
        ({"sex": "other"}, 'No patient has "other"'),
        ({"year": 1}, 'no covariate "year"'),
    ]:
        with pytest.raises(ValueError, match=message):
            plan_check(OURS, split=split)


def test_the_table_of_two_cohorts():
    other = changed(THEIRS, sex=pd.Categorical(["male"] * 150 + ["female"] * 40 + [None] * 10))
    design = plan_check(OURS, other)
    rows = {(x.name, x.detail): x for x in describe([design.built, design.other], "years")}
    assert rows["Patients", ""].cells == ("300", "200")
    assert rows["sex", "missing"].cells == ("0 (0%)", "10 (5%)")
    share = np.mean(OURS.X["sex"] == "male")
    expected = (0.75 - share) / np.sqrt((0.75 * 0.25 + share * (1 - share)) / 2)
    assert rows["sex", "male"].difference == pytest.approx(expected, rel=0.01)
    assert rows["age", "median (quartiles)"].cells[0].startswith(f"{OURS.X['age'].median():.3g} (")
