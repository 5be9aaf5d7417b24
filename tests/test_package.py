"""What importing survband offers and costs. import-linter checks who imports whom."""

import subprocess
import sys
from pathlib import Path

import pytest

import survband_core
from survband_app.version import VERSION

ROOT = Path(__file__).resolve().parent.parent
INTERFACE = {"streamlit", "plotly", "matplotlib"}


@pytest.mark.parametrize(
    ("script", "unwanted"),
    [
        ("import survband_core, survband_core.simulation", {*INTERFACE, "survband_app", "pages"}),
        ("from survband_app import cli; cli.build_parser()", {*INTERFACE, "pydantic", "rdata"}),
    ],
    ids=["library", "command"],
)
@pytest.mark.slow
def test_no_interface_is_loaded_until_it_is_needed(script, unwanted):
    command = [sys.executable, "-c", f"{script}; import sys; print(*sys.modules)"]
    loaded = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert "survband_core.forest.kernel.walk" in loaded
    assert not unwanted.intersection(loaded)


def test_the_public_names():
    names = {
        "Band",
        "Cohort",
        "Formula",
        "GuidedSurvivalForest",
        "PairedSurvivalForest",
        "check_model",
        "load_sample",
        "read_cohort",
    }
    assert set(survband_core.__all__) == {*names, "NOT_ASKED"}
    assert all(callable(getattr(survband_core, name)) for name in names)


def test_the_citation_gives_this_version():
    assert f"version: {VERSION}" in (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
