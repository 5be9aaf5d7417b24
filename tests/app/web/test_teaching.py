"""The lesson, the lab and their links, without a browser."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from apptest import new_app, run
from patience import PATIENCE

from survband_app.web.screens.lesson import controls as lesson_controls
from survband_app.web.screens.lesson.scene import in_words
from survband_core import PairedSurvivalForest, load_sample
from survband_core.cohort.cohort import Cohort
from survband_core.cohort.outcomes import outcome_array
from survband_core.lesson.pair import Branch

SMALL_LAB = {"n": "60", "pairs": "20", "node-size": "5", "repeats": "3"}


def visit(page, query=(), cohort=None):
    app = new_app(f"pages/{page}.py", routed=True)
    if cohort:
        app.session_state["cohort"] = cohort
    app.query_params.update(query)
    return run(app)


@pytest.fixture(autouse=True)
def no_page_links(monkeypatch):
    """A page that is run alone has no others to link to."""
    monkeypatch.setattr("streamlit.page_link", lambda *arguments, **options: None)


def plain(elements):
    return re.sub(r"[\\*\u200b]", "", " ".join(element.value for element in elements))


def address(app):
    return {name: "".join(values) for name, values in app.query_params.items()}


def own_cohort(n=60, time=None):
    generator = np.random.default_rng(0)
    X = pd.DataFrame({"Secret marker": generator.random(n)})
    y = outcome_array(
        np.ones(n, bool), generator.exponential(size=n) if time is None else np.full(n, time)
    )
    return Cohort(X, y, tuple(f"Name {row}" for row in range(n)), "ward.csv")


def test_a_link_s_settings_reach_the_figures():
    app = visit("lesson", {"step": "3", "patient": "10", "pairs": "50", "node-size": "3"})
    cohort = load_sample("veteran")
    forest = PairedSurvivalForest(50, min_samples_leaf=3)
    forest.fit(cohort.X.drop(index=9), np.delete(cohort.y, 9))
    variances = np.diag(forest.predict_covariance(cohort.X.iloc[[9]])[1][0])
    assert f"negative at {np.sum(variances < 0)} of {len(variances)} times" in plain(app.markdown)
    drawn = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][2]["y"]
    np.testing.assert_allclose(drawn, variances, atol=1e-12)
    assert not app.warning


@pytest.mark.parametrize(
    ("page", "name", "text", "complaint"),
    [
        ("lesson", "step", "8", 'step as "8", but it must be a whole number from 1 to 7, so 1 is'),
        ("lesson", "step", "²", "a whole number"),
        ("lesson", "step", "9" * 5000, "…"),
        ("lesson", "step", ["2", "3"], "step more than once"),
        ("lesson", "patient", "138", "from 1 to 137, so 97 is"),
        ("lesson", "alpha", "nan", "one of 0.01, 0.02"),
        ("lesson", "data", "own", "one of veteran, gbsg2, whas500, so"),
        ("lesson", "stpe", "2", '"stpe", which this page ignores: its settings are step, data'),
        ("lab", "pairs", "1000000000", "from 10 to 20000, so 2000 is"),
        ("lab", "k", "-1", "so the default is"),
    ],
    ids=lambda value: str(value)[:12],
)
@pytest.mark.slow
def test_a_mangled_link_is_explained_and_its_good_parts_are_kept(page, name, text, complaint):
    app = visit(page, {name: text, "node-size": "10"})
    assert complaint in plain(app.warning)
    assert address(app) == {"node-size": "10"}
    assert not app.error


def test_a_click_that_comes_with_an_old_address_undoes_nothing():
    app = visit("lesson", {"step": "2"})
    run(app.select_slider(key="lesson_pairs").set_value(100))
    app.query_params.pop("pairs")
    run(next(button for button in app.button if "Next" in button.label).click())
    assert address(app) == {"step": "3", "pairs": "100"}


@pytest.mark.parametrize(
    ("came_from", "query", "left"),
    [(None, {}, {}), (None, {"pair": "3"}, {"pair": "3"}), ("Data", {}, {"pair": "3"})],
    ids=["a bare link", "a reload", "the menu"],
)
def test_only_a_link_puts_the_lesson_back_to_its_start(came_from, query, left):
    app = visit("lesson", {"pair": "3"})
    app.session_state["widgets_drawn"] = came_from, set()
    app.query_params.clear()
    app.query_params.update(query)
    assert address(run(app)) == left
    assert f"This is pair {left.get('pair', 1)}" in plain(app.markdown)
    assert "Cell type is small cell, Karnofsky score is 20," in plain(app.markdown)


def test_a_link_carries_nothing_of_a_visitor_s_own_data():
    app = visit("lesson", {"pair": "2"}, own_cohort())
    run(app.radio(key="lesson_data").set_value("own"))
    run(app.number_input(key="lesson_patient").set_value(7))
    assert "ward.csv. Patient Name 6" in plain(app.caption)
    assert "Secret marker is" in plain(app.markdown)
    assert address(app) == {"pair": "2"}
    assert app.code[0].value.endswith("?pair=2")


@pytest.mark.parametrize("time", [None, 5.0, 0.0], ids=["usual", "one time", "all at zero"])
@pytest.mark.slow
def test_every_step_can_be_drawn_on_awkward_data(time):
    app = visit("lesson", {"pairs": "1", "band": "both", "n": "200"}, own_cohort(30, time))
    run(app.radio(key="lesson_data").set_value("own"))
    for step in lesson_controls.STEP.allowed:
        run(app.segmented_control(key="lesson_step").set_value(step))
        assert app.get("plotly_chart") and not app.error
        assert "nan" not in plain(app.markdown).split()


def test_too_few_patients_are_refused_until_the_node_size_is_lowered():
    app = visit("lesson", cohort=own_cohort(12))
    run(app.radio(key="lesson_data").set_value("own"))
    assert "Too few patients" in plain(app.error) and "Patient button" in plain(app.error)
    run(app.select_slider(key="lesson_node-size_beside_data").set_value(2))
    assert app.get("plotly_chart") and not app.error


@pytest.mark.parametrize(
    ("branch", "words"),
    [
        (Branch("Age", 9, False, True, above=61.50000005), "Age is above 61.5 (9 left)"),
        (Branch("Age", 9, True, True, up_to=3), "Age is at most 3 or unknown (9 left)"),
        (Branch("Age", 9, False, True), "Age is known (9 left)"),
        (Branch("Age", 9, True, False), "Age is unknown (9 left)"),
        (Branch("Site", 9, False, True, levels=("a", "b")), "Site is a or b (9 left)"),
    ],
)
def test_a_branch_in_words(branch, words):
    assert in_words(branch) == words


def finish(app):
    run(app.button(key="lab_start").click())
    app.session_state["bench"].job.future.result(PATIENCE)
    return run(app)


def test_the_lab_adds_to_its_repeats_and_keeps_them_until_another_run_starts():
    app = finish(visit("lab", SMALL_LAB))
    first = list(app.session_state["bench"].repeats)
    run(app.number_input(key="lab_repeats").set_value(5))
    assert "3 done and kept. The other 2 repeats should take" in plain(app.markdown)
    assert finish(app).session_state["bench"].repeats[:3] == first
    run(app.number_input(key="lab_n").set_value(80))
    assert "earlier settings" in plain(app.info) and "of 5 bands" in plain(app.markdown)
    assert "n = 60" in plain(app.caption)
    assert "n = 80" in plain(finish(app).caption)


def test_impossible_lab_settings_are_refused_and_lose_nothing():
    app = finish(visit("lab", SMALL_LAB))
    run(app.number_input(key="lab_k").set_value(31))
    run(app.button(key="lab_start").click())
    assert "at most 30" in plain(app.error)
    assert "of 3 bands" in plain(app.markdown)
