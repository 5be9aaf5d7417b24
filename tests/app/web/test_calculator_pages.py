"""Making a calculator on Report and save, and testing someone's on the Model check page."""

from dataclasses import replace

import pytest
from apptest import at_page, labelled, run
from calculators import clinic, example

from survband_app.files.export import calculator_html
from survband_app.study.calculator import making
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.model_check.formula import _Loaded
from survband_app.web.visitor import CheckChoices
from survband_core import check_model
from survband_core.assessment import Estimate, FormulaComparison, Match
from survband_core.cohort import outcome_array

pytestmark = pytest.mark.slow


def visit(page, cohort, **state):
    return run(at_page(page, cohort=cohort, **state))


def test_a_forest_that_is_plainly_better_is_warned_of(monkeypatch):
    def scores(figure):
        own = Estimate(figure, figure - 0.02, figure + 0.02)
        return {"concordance": own, "scaled_brier": own}

    worse = FormulaComparison(5, 9, {"guided": scores(0.8), "formula": scores(0.7)}, scores(0.1))
    monkeypatch.setattr(making, "compare_formula", lambda *given, **named: worse)
    app = run(labelled(visit("report", clinic(150)).button, "Make the calculator").click())
    assert any("plainly better" in each.value for each in app.warning)
    assert app.table[0].value["Formula"].iloc[0].startswith(escape_markdown("0.700"))
    assert any("care and not a guarantee" in each.value for each in app.info)


def test_a_small_cohort_is_refused_in_plain_words():
    app = run(labelled(visit("report", clinic(40)).button, "Make the calculator").click())
    assert "too small for a formula" in app.error[0].value


def test_a_calculator_is_tested_as_it_stands_on_another_clock_and_other_names(one_shuffle):
    other, calculator, loaded = clinic(200, seed=5), example("plain")[1], _Loaded()
    y = outcome_array(other.y["event"], other.y["time"] / 365.25)
    other = replace(other, X=other.X.rename(columns={"size": "extent"}), y=y, time_unit="years")
    loaded.receive("page.html", calculator_html(calculator))
    loaded.receive("notes.html", b"<p>Nothing</p>")
    state = {"check_formula": loaded, "check_choices": CheckChoices(other, mode=3)}
    app = visit("model_check", other, **state)
    assert "holds no survband formula" in app.error[0].value
    assert app.table[0].value.to_numpy().tolist() == [["death", "days"], ["death", "years"]]
    app = run(labelled(app.selectbox, "Which column is size").select("extent"))
    assert labelled(app.button, "Test this formula").disabled
    app = run(labelled(app.button, "The unit is the same").click())
    app = run(labelled(app.selectbox, "Which column is site").select(""))
    app = run(labelled(app.button, "Test this formula").click())

    check = check_model(
        other, formula=calculator.formula, matches={"size": Match("extent", factor=1), "site": None}
    )
    table = next(each.value for each in app.table if "Formula" in each.value)
    figure = f"{check.measures['formula']['concordance'].estimate:.3f}"
    assert table["Formula"].iloc[0].startswith(escape_markdown(figure))
    assert "14 days" in labelled(app.selectbox, "Check the chances at").options
