"""The guided-* designs of `survband simulate`."""

import json

import joblib
import numpy as np
import pytest

from survband_app.cli import build_parser, main
from survband_app.commands.simulate import plan
from survband_core import PairedSurvivalForest
from survband_core.simulation import DESIGNS, draw_case, saved_repeats

pytestmark = pytest.mark.slow

NAME = "guided-gbsg2-200"


def simulate(folder, methods, repeats, *more):
    options = ["--methods", methods, "--repeats", str(repeats), "--jobs", "1", *more]
    assert main(["simulate", NAME, "--output", str(folder), *options]) == 0
    cells = json.loads((folder / f"{NAME}.json").read_text())["cells"]
    return {(cell["method"], cell["band"]): cell for cell in cells}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    simulate(folder, "pooled", 2)
    return folder


def test_a_method_is_added_beside_those_that_are_saved(folder, capsys):
    cells = simulate(folder, "cox", 4)
    assert (cells["cox", "curve"]["repeats"], cells["pooled", "curve"]["repeats"]) == (4, 2)
    assert cells["pooled", "curve"]["width_ratio"] == [1, 0]
    assert len(cells["pooled", "cumulative_hazard"]["each_coverage"]) == 4
    assert f"{cells['cox', 'curve']['width_ratio'][0]:.3f}" in capsys.readouterr().out


def test_the_guided_band_is_set_beside_the_pooled_one(folder):
    cells = simulate(folder, "guided", 3)
    for part in ("curve", "cumulative_hazard"):
        assert 0.2 < cells["guided", part]["width_ratio"][0] < 2
    for part in ("curve", "cumulative_hazard", "survival"):
        assert cells["guided", part]["one_time_width"] < cells["guided", part]["width"]
        assert cells["guided", part]["coverage"][0] > 0.6


def test_a_stopped_study_resumes_with_the_same_result(tmp_path, capsys):
    expected = simulate(tmp_path / "whole", "cox", 5)
    simulate(tmp_path, "cox", 3)
    damaged, *whole = sorted(tmp_path.glob(f"{NAME}/cox/*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:1000])
    written = [path.stat().st_mtime_ns for path in whole]
    # Processes take seconds to start, and test_simulate.py has tried them.
    with joblib.parallel_config("threading"):
        assert simulate(tmp_path, "cox", 5, "--jobs", "2") == expected
    assert [path.stat().st_mtime_ns for path in whole] == written

    assert main(["simulate", NAME, "--output", str(tmp_path), "--seed", "5"]) == 1
    assert "other settings" in capsys.readouterr().err


def test_the_pooled_bands_are_the_estimators_at_its_defaults(folder):
    saved, case = saved_repeats(folder / NAME / "pooled")[1], draw_case(DESIGNS[NAME], 1)
    forest = PairedSurvivalForest(random_state=case.seed).fit(case.X, case.y)
    patients, pairs, *_ = case.questions[0]
    bands = {
        "curve": forest.predict_band(patients.tail(1), method="pooled")[0],
        "cumulative_hazard": forest.predict_difference(
            *(patients.iloc[[position]] for position in pairs[-1]), method="pooled"
        ),
    }
    for part, band in bands.items():
        own = saved[f"usual {part} 0"]
        np.testing.assert_allclose(own.values[:, -1], [band.estimate, band.lower, band.upper], 1e-6)
        assert own.supported_until[-1] == band.supported_until


def planned(*words):
    plans = plan(build_parser().parse_args(["simulate", *words]))
    return {design.name: repeats for design, repeats in plans}


def test_groups_stand_for_their_designs():
    groups = "guided-development", "guided-held-back", "outcomes", "made-up-development"
    assert [len(planned(group)) for group in groups] == [12, 7, 13, 18]
    assert (len(planned()), len(planned(NAME, "guided-development"))) == (18, 12)


def test_a_design_with_one_method_runs_it_whichever_are_chosen():
    assert planned(NAME, "wide-1000", "--methods=pooled,cox") == {
        NAME: {"pooled": 20, "cox": 200},
        "wide-1000": {"guided": 20},
    }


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
