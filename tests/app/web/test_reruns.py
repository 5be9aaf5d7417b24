"""What the bands page computes, which a browser cannot see."""

from dataclasses import replace

import pytest
from apptest import new_app, press
from example_studies import awkward_study, finished

from survband_app.files.saved.saving import study_file
from survband_app.web.mode import SAMPLES_ONLY
from survband_core import PairedSurvivalForest, load_sample


@pytest.fixture
def work(monkeypatch):
    """The names of the forest's methods, as they are called."""
    calls = []

    def watch(name):
        real = getattr(PairedSurvivalForest, name)

        def watched(*arguments, **options):
            calls.append(name)
            return real(*arguments, **options)

        monkeypatch.setattr(PairedSurvivalForest, name, watched)

    for name in ["fit", "add_pairs", "predict_band"]:
        watch(name)
    return calls


@pytest.fixture
def app(work):
    app = new_app(n_pairs=200).run()
    assert work == ["fit", "predict_band"]
    work.clear()
    return app


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("alpha", 0.1, ["predict_band"]),
        ("method", "pooled", ["predict_band"]),
        ("n_draws", 500, ["predict_band"]),
        ("n_pairs", 300, ["add_pairs", "predict_band"]),
        ("node_size", 7, ["fit", "predict_band"]),
    ],
)
@pytest.mark.slow
def test_a_change_does_only_the_work_that_it_needs(app, work, key, value, expected):
    app.session_state[key] = value
    app.run()
    assert not app.exception and not app.error
    assert app.session_state[key] == value
    assert work == expected


def test_with_no_patient_the_page_asks_for_one(app, work):
    app.multiselect(key="patients").set_value([]).run()
    assert "Choose a patient" in app.info[0].value
    assert work == []


def test_a_change_of_view_or_of_horizons_does_no_work(app, work):
    app.button_group(key="scale").set_value("survival").run()
    app.checkbox(key="pointwise").check().run()
    app.multiselect(key="horizons").set_value(["180"]).run()
    assert app.table[0].value.index[0] == "Survival at 180 days"
    assert "Survival, with 95% band" in app.get("plotly_chart")[0].proto.spec
    assert work == []


def test_a_new_patient_uses_the_kept_forest_once_something_is_known(app, work):
    press(app, "New patient")
    assert work == []
    app.number_input(key="new_number_4").set_value(60).run()
    assert list(app.table[0].value.columns) == ["Patient 88", "Patient 97", "Patient N1"]
    assert work == ["predict_band"]


def test_a_copy_keeps_its_original_out_of_training(app, work):
    app.menu_button(key="change_menu").click("Copy patient 88").run()
    app.number_input(key="new_number_4").set_value(70).run()
    app.multiselect(key="patients").set_value(["97", "88 copy"]).run()
    assert any("the other 135 patients" in text.value for text in app.markdown)
    assert work == ["predict_band"]


def test_new_patients_outlast_other_data_and_another_reading_of_the_same(app):
    app.menu_button(key="change_menu").click("Copy patient 97").run()
    app.number_input(key="new_number_4").set_value(70).run()
    veteran = app.session_state["cohort"]
    app.session_state["cohort"] = load_sample("gbsg2")
    assert app.run().multiselect(key="patients").value == ["1", "2"]
    app.session_state["cohort"] = replace(veteran, X=veteran.X.drop(columns="Treatment"))
    assert app.run().multiselect(key="patients").value == ["88", "97", "97 copy"]
    assert any("Age\\: 70 \\(was 66" in caption.value for caption in app.caption)


@pytest.mark.parametrize(("switch", "boxes"), [("0", 1), ("1", 0)])
def test_a_samples_only_server_offers_no_upload(app, monkeypatch, switch, boxes):
    monkeypatch.setenv(SAMPLES_ONLY, switch)
    app.session_state["choose_from"] = "From a list of new patients"
    assert len(app.run().get("file_uploader")) == boxes
    assert len(app.switch_page("pages/report.py").run().get("file_uploader")) == boxes
    assert not app.exception


def test_a_reopened_study_shows_its_own_bands_until_new_ones_are_needed(app, work):
    older = replace(finished(awkward_study("pooled")), version="0.0.9")
    app.switch_page("pages/report.py").run()
    work.clear()
    app.file_uploader[0].set_value(("a.survband", study_file(older), "application/zip")).run()
    assert "0\\.0\\.9" in app.info[0].value
    press(app, "Open this study")
    app.switch_page("pages/bands.py").run()
    assert not app.exception and work == []
    shown = [box.value for box in [*app.sidebar.slider, *app.sidebar.number_input]]
    assert shown == [60, 300, 4, 0.1, 2, 500, 7] and app.radio(key="other_method").value == "pooled"
    saved_table = app.table[0].value

    press(app, "New patient")
    app.number_input(key="new_number_2").set_value(50).run()
    assert work == ["fit", "predict_band"]
    assert app.table[0].value.iloc[:, :3].equals(saved_table)
