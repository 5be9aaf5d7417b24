"""What the bands page computes, which a browser cannot see."""

import pytest
from streamlit.testing.v1 import AppTest

from survband_app.locations import SITE
from survband_core import PairedSurvivalForest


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
    app = AppTest.from_file(SITE / "app.py", default_timeout=120)
    app.session_state["n_pairs"] = 200
    app.run()
    assert work == ["fit", "predict_band"]
    work.clear()
    return app


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("scale", "survival", []),
        ("alpha", 0.1, ["predict_band"]),
        ("method", "pooled", ["predict_band"]),
        ("n_draws", 500, ["predict_band"]),
        ("n_pairs", 300, ["add_pairs", "predict_band"]),
        ("node_size", 7, ["fit", "predict_band"]),
    ],
)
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
