"""The command gives the library's numbers for competing events and delayed entry."""

import numpy as np
import pandas as pd
import pytest
from cohorts import competing_cohort

from survband_app.cli import main
from survband_core import GuidedSurvivalForest

X, Y, ENTRY = competing_cohort(200, late=True)
READING = ["--time", "years", "--event", "status", "--event-value", "1", "--subjects", "1"]
BOTH = ["--competing-value", "2", "--entry", "joined", "--event-name", "relapse"]


@pytest.fixture
def bands(tmp_path):
    frame = pd.DataFrame(X).rename(columns="x{}".format)
    frame = frame.assign(years=Y["time"], status=Y["event"], joined=ENTRY)
    frame.to_csv(tmp_path / "cohort.csv", index=False)

    def run(*options):
        output = tmp_path / "bands.csv"
        arguments = ["bands", str(tmp_path / "cohort.csv"), *READING, "--output", str(output)]
        return None if main([*arguments, *options]) else pd.read_csv(output)

    return run


@pytest.mark.parametrize(("options", "cause"), [([], 1), (["--cause", "status 2"], 2)])
def test_a_cause_s_incidence_is_the_library_s(bands, options, cause):
    table = bands(*BOTH, "--method", "guided", "--from", "0.1", *options)
    forest = GuidedSurvivalForest().fit(X[1:], Y[1:], entry=ENTRY[1:])
    (band,) = forest.predict_incidence(X[:1], cause, start=0.1)
    np.testing.assert_allclose(
        table[["lower", "estimate", "upper"]].T, [band.lower, band.estimate, band.upper], atol=1e-9
    )
    assert set(table["scale"]) == {"incidence"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Use --method guided"),
        (["--method", "guided", "--cause", "stroke"], '"relapse", "status 2"'),
        (["--method", "guided", "--scale", "cumulative_hazard"], "--cause any"),
    ],
)
def test_what_cannot_be_given_is_refused(bands, capsys, options, message):
    assert bands(*BOTH, *options) is None
    assert message in capsys.readouterr().err


def test_without_the_options_it_runs_as_before_and_suggests_them(bands, capsys):
    assert set(bands("--pairs", "50")["method"]) == {"smoothed"}
    said = capsys.readouterr().err
    assert "--competing-value 2" in said and "--entry joined" in said
