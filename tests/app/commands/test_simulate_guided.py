"""The guided-* designs of `survband simulate`."""

import json

import numpy as np
import pytest

from benchmarks import guided_tables
from survband_app.cli import main
from survband_app.commands.simulate import expand
from survband_core import PairedSurvivalForest
from survband_core.simulation import POPULATIONS, run_method
from survband_core.simulation.truth.repeat import COMPARED, draw_cohort

pytestmark = pytest.mark.slow

NAME = "guided-gbsg2-200"


def simulate(folder, methods, repeats, *more):
    options = ["--methods", methods, "--repeats", str(repeats), "--jobs", "1", *more]
    assert main(["simulate", NAME, "--output", str(folder), *options]) == 0
    cells = json.loads((folder / f"{NAME}.json").read_text())["cells"]
    return {(cell["method"], cell["part"]): cell for cell in cells}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    simulate(folder, "pooled", 2)
    return folder


def test_a_method_is_added_beside_those_that_are_saved(folder, capsys):
    cells = simulate(folder, "cox", 4)
    assert (cells["cox", "curves"]["repeats"], cells["cox", "curves"]["shared_repeats"]) == (4, 2)
    assert cells["pooled", "curves"]["all"]["width_ratio"] == [1, 0]
    assert len(cells["pooled", "cumulative_hazard"]["each_coverage"]) == 4
    assert f"{cells['cox', 'curves']['all']['width_ratio'][0]:.3f}" in capsys.readouterr().out


def test_the_guided_band_is_set_beside_the_pooled_one(folder):
    cells = simulate(folder, "guided", 3)
    for part in ("curves", "cumulative_hazard"):
        assert cells["guided", part]["shared_repeats"] == 2
        assert 0.2 < cells["guided", part]["all"]["width_ratio"][0] < 2
    for part in ("curves", "cumulative_hazard", "survival"):
        assert cells["guided", part]["all"]["coverage"][0] > 0.6


def test_a_stopped_study_resumes_with_the_same_result(tmp_path, capsys):
    expected = simulate(tmp_path / "whole", "cox", 5)
    simulate(tmp_path, "cox", 3)
    damaged, *whole = sorted(tmp_path.glob(f"{NAME}/cox/*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:1000])
    written = [path.stat().st_mtime_ns for path in whole]
    assert simulate(tmp_path, "cox", 5, "--jobs", "2") == expected
    assert [path.stat().st_mtime_ns for path in whole] == written

    assert main(["simulate", NAME, "--output", str(tmp_path), "--seed", "5"]) == 1
    assert "other settings" in capsys.readouterr().err


def test_the_pooled_bands_are_the_estimators_at_its_defaults(folder):
    saved = run_method("gbsg2-200", "pooled", 1, 2, folder / NAME)[1]
    X, y, seed = draw_cohort("gbsg2-200", 1, 1)
    forest = PairedSurvivalForest(random_state=seed).fit(X, y)
    patients = POPULATIONS["gbsg2-200"].patients()
    bands = {
        "curves": forest.predict_band(patients.tail(1), method="pooled")[0],
        "cumulative_hazard": forest.predict_difference(
            *(patients.iloc[[position]] for position in COMPARED[-1]), method="pooled"
        ),
    }
    for part, band in bands.items():
        np.testing.assert_allclose(saved[part].values[-1], [band.estimate, band.lower, band.upper])
        assert saved[part].supported_until[-1] == band.supported_until


def test_the_docs_tables_show_a_summary(folder, monkeypatch):
    cox = simulate(folder, "cox", 4)["cox", "curves"]["all"]
    monkeypatch.setattr(guided_tables, "RESULTS", folder)
    tables = {name: list(table()) for name, table in guided_tables.GUIDED_TABLES.items()}
    assert all(len(set(map(len, rows))) == 1 for rows in tables.values())
    row = next(row for row in tables["development_coverage"] if row[0] == "`gbsg2-200`")
    assert row[5].startswith(f"{cox['coverage'][0]:.3f} ± ")
    assert row[6].startswith(f"{cox['shared_width'][0]:.3f} ± ")


def test_the_two_groups_share_out_the_populations():
    development, held_back = expand(["guided-development"]), expand(["guided-held-back"])
    assert (len(development), len(held_back)) == (12, 7)
    assert expand([NAME, "guided-development"]).count(NAME) == 1


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["guided-absent"], 'no design "guided-absent"'),
        ([NAME, "--methods", "cox,lasso"], 'no method "lasso"'),
        ([NAME, "--pooled-repeats", "1"], "--pooled-repeats must"),
        ([NAME, "--pairs", "100"], "Leave --pairs out"),
        (["small-1", "--methods", "cox"], "for the guided-* designs"),
    ],
)
def test_mistakes_are_explained(tmp_path, capsys, given, message):
    assert main(["simulate", *given, "--output", str(tmp_path)]) == 1
    assert message in capsys.readouterr().err
