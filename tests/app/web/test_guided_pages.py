"""Choosing between the guided band and the published one, and what follows on each page."""

from dataclasses import replace

import numpy as np
import pytest
from apptest import button, new_app
from apptest import run_cleanly as run
from example_studies import awkward_study, cohort_with, finished

from survband_app.files.saved import study_file
from survband_core import GuidedSurvivalForest, load_sample
from survband_core.bands import CAUTIONS
from survband_core.readouts import survival_at

USUAL_PAIRS = GuidedSurvivalForest().n_pairs
TRIAL = replace(load_sample("veteran"), name="trial.csv")


def visit(cohort=None, page="bands"):
    app = new_app(n_pairs=200)
    if cohort:
        app.session_state["cohort"] = cohort
    return run(app.switch_page(f"pages/{page}.py"))


def go_to(app, page):
    # AppTest, unlike a browser, resets the controls that two pages in a row both have.
    run(app.switch_page("pages/about.py"))
    return run(app.switch_page(f"pages/{page}.py"))


def press(app, label):
    return run(button(app, label).click())


def methods(app):
    return app.radio(key="main_method").value, app.radio(key="other_method").value


def sizes(app):
    """k, B and the node size."""
    return [box.value for box in [*app.sidebar.slider, *app.sidebar.number_input][:3]]


def prose(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


@pytest.fixture(scope="module")
def library():
    return GuidedSurvivalForest().fit(TRIAL.X[2:], TRIAL.y[2:])


def test_the_example_starts_as_published_and_other_data_on_the_librarys_guided_band(library):
    app = visit()
    assert methods(app) == ("smoothed", None) and sizes(app) == [67, 200, 5]
    app.session_state["cohort"] = TRIAL
    run(app)
    assert methods(app) == ("guided", None) and sizes(app) == [67, USUAL_PAIRS, None]
    found = survival_at(library.predict_band(TRIAL.X[:1])[0], 90)
    cell = app.table[0].value.loc["Survival at 90 days", "Patient 1"].replace("\\", "")
    assert cell.split() == f"{found.estimate:.0%} ({found.lower:.0%} to {found.upper:.0%})".split()
    assert "puts the true share between" in prose(app.markdown)
    app.session_state["cohort"] = load_sample("veteran")
    assert methods(run(app)) == ("smoothed", None)


def test_each_forest_keeps_its_own_settings_across_switches_and_pages():
    app = visit()
    app.sidebar.slider[0].set_value(50)
    run(app.number_input(key="node_size_box").set_value(8))
    press(app, "Show the best estimate")
    assert sizes(app) == [67, USUAL_PAIRS, None]
    app.sidebar.slider[0].set_value(40)
    app.number_input(key="guided_n_pairs_box").set_value(3)
    run(app.number_input(key="guided_node_size_box").set_value(6))
    run(app.radio(key="other_method").set_value("pooled"))
    assert methods(app) == (None, "pooled") and sizes(app) == [50, 200, 8]
    go_to(app, "compare")
    run(app.radio(key="main_method").set_value("guided"))
    assert methods(app) == ("guided", None) and sizes(app) == [40, 3, 6]
    assert sizes(press(app, "Show the published band")) == [50, 200, 8]


def test_the_offer_of_more_pairs_is_for_the_forest_shown():
    app = visit(TRIAL)
    run(app.number_input(key="guided_n_pairs_box").set_value(3))
    assert sizes(press(app, "Add 997 pairs"))[1] == 1000
    assert sizes(press(app, "Show the published band"))[1] == 200


def test_a_visitors_own_choice_holds_for_other_data():
    app = visit(TRIAL)
    run(app.radio(key="main_method").set_value("smoothed"))
    app.session_state["cohort"] = replace(TRIAL, name="another.csv")
    assert methods(run(app)) == ("smoothed", None)


@pytest.mark.parametrize(
    ("saved", "chosen", "expected"),
    [("smoothed", "guided", [60, 300, 4]), ("guided", "smoothed", [60, 40, None])],
)
def test_a_reopened_study_keeps_its_method_and_sets_none_for_other_data(saved, chosen, expected):
    app = visit(page="report")
    run(app.radio(key="main_method").set_value("guided"))
    run(app.radio(key="main_method").set_value(chosen))
    file = study_file(finished(awkward_study(saved)))
    run(app.file_uploader[0].set_value(("a.survband", file, "application/zip")))
    press(app, "Open this study")
    run(app.switch_page("pages/bands.py"))
    assert methods(app) == (saved, None) and sizes(app) == expected
    app.session_state["cohort"] = TRIAL
    assert methods(run(app)) == (chosen, None)


def test_a_patients_flag_is_on_the_chart_in_the_list_and_in_the_comparison():
    app = visit(TRIAL)
    run(app.menu_button(key="change_menu").click("Copy patient 1"))
    app.session_state["choose_from"] = "From a list of new patients"
    run(app.number_input(key="new_number_2").set_value(0))
    line = f"Patient 1 copy: {CAUTIONS['edge']}"
    assert line in prose(app.warning)
    assert CAUTIONS["edge"] in app.dataframe[0].value.loc["Patient 1 copy", "Caution"]
    assert line in prose(go_to(app, "compare").warning)


def test_few_events_are_mentioned_once_and_not_in_the_servers_log(recwarn):
    y = TRIAL.y.copy()
    y["event"] &= np.arange(137) % 12 == 5
    app = visit(replace(TRIAL, y=y))
    assert prose(app.warning).count("too few events") == 1
    assert prose(app.markdown).count(CAUTIONS["few_events"]) == 1
    assert not [each for each in recwarn if each.category is UserWarning]


def test_only_the_guided_band_offers_a_difference_in_survival(library):
    app = visit(TRIAL, "compare")
    assert "percentage points" not in prose(app.markdown)
    run(app.button_group(key="scale").set_value("survival"))
    app.session_state["choices"][TRIAL.name].times = (90.0,)
    band = library.predict_difference(TRIAL.X[:1], TRIAL.X[1:2], scale="survival")
    estimate, lower, upper = 100 * band.to_frame().query("time <= 90").iloc[-1, 1:4]
    size = f"is {estimate:+.1f} percentage points ({lower:+.1f} to {upper:+.1f})"
    assert size.replace("-", "−") in prose(run(app).markdown)
    assert "patient 1 has the higher survival" in prose(app.markdown)
    assert "Percentage points of survival" in app.get("plotly_chart")[0].proto.spec

    press(app, "Show the published band")
    assert not app.button_group
    assert "Difference in cumulative hazard" in app.get("plotly_chart")[0].proto.spec


def test_the_guided_overview_is_called_cross_validation():
    app = visit(TRIAL)
    app.session_state["choose_from"] = "From everyone's curves"
    captions = prose(run(app).caption)
    assert "(cross-validation)" in captions and "out of bag" not in captions


@pytest.mark.slow
@pytest.mark.parametrize("kind", [{"entry": False}, {"causes": False, "by_age": True}, {}], ids=str)
def test_every_page_takes_competing_events_and_delayed_entry(kind, one_shuffle):
    cohort = cohort_with(**kind)
    app = visit(cohort)
    assert ("Chance of progression" in str(app.table[0].value.index)) == bool(cohort.causes)
    assert "The comparison is" in prose(go_to(app, "compare").markdown)
    assert "published forest is left out" in prose(go_to(app, "model_check").warning)
    for page in ("patient", "report", "data", "lesson"):
        go_to(app, page)
