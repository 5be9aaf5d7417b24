"""What those who are handed a calculator would have to guess."""

import io
from dataclasses import replace

import pytest
from calculators import clinic, example, study_of

from survband_app.files.export import calculator_html
from survband_app.study.calculator import CalculatorPlan
from survband_app.study.wording import Name
from survband_core import read_cohort
from survband_core.assessment import plan_formula_check
from survband_core.cohort import describe_covariate
from survband_core.formula import as_json


def test_the_author_is_told_of_bare_codes_and_of_times_without_a_unit():
    def unclear(cohort, **named):
        return CalculatorPlan.of(study_of(cohort, named=named)).unclear("Unit.", "Name.")

    cohort, chemo = clinic(100), Name(levels=(("0", "no"), ("1", "yes")))
    assert unclear(replace(cohort, time_unit=None)) == [
        "Its times have no unit, such as days. Unit.",
        "Readers will see bare codes for grade, chemo. Name.",
    ]
    assert unclear(cohort, chemo=chemo, grade=Name("Grade", "points")) == []


@pytest.mark.slow
def test_a_calculator_or_formula_given_as_data_is_told_where_to_go():
    calculator = example("plain")[1]
    for data in (calculator_html(calculator), as_json(calculator.formula).encode()):
        with pytest.raises(ValueError, match=r"calculator or formula.*model check"):
            read_cohort(io.BytesIO(data))


@pytest.mark.slow
@pytest.mark.parametrize("name", [None, "death"])
def test_an_unnamed_event_is_not_silently_taken_for_the_formulas(name):
    other = replace(clinic(200, seed=5), event_name=name)
    notes = plan_formula_check(example("plain")[1].formula, other, {"site": None}).notes
    assert any('is taken to be "death"' in note for note in notes) == (name is None)


def test_cohorts_of_unlike_size_are_described_by_shares():
    sites = clinic(100).X["site"].iloc[:8]
    assert describe_covariate(sites, shares=True) == "u (50%), v (50%)"
