"""The app's numbers are the forest's own at the times read out, and come with its warnings."""

import numpy as np
import pandas as pd
import pytest
from apptest import new_app

from survband_app import cli
from survband_app.study import BandSettings, ForestPlan, from_row, predict_bands
from survband_core import Cohort
from survband_core.bands import CAUTIONS
from survband_core.cohort import default_grid, outcome_array
from survband_core.readouts import survival_at


def cohort_of(time):
    X = pd.DataFrame({"x": np.random.default_rng(0).normal(size=len(time))})
    y = outcome_array(np.ones(len(time), bool), time)
    return Cohort(X, y, tuple(map(str, range(len(time)))), "made up", "days")


DAILY = cohort_of(np.arange(1.0, 601))


@pytest.mark.parametrize("method", ["smoothed", "guided"])
def test_a_read_out_between_the_grids_times_counts_every_event(method):
    plan = ForestPlan.for_method(method, DAILY, frozenset([0]), n_pairs=10, node_size=100)
    forest, horizons = plan.fit(), [30, 365.5]
    assert not np.isin([30, 365], default_grid(forest.event_times_)).any()
    subjects, settings = [from_row(DAILY, 0)], BandSettings(method=method)
    (shown,) = predict_bands(forest, DAILY, subjects, settings, times=plan.band_times(horizons))
    expected = forest.predict_survival_function(DAILY.X[:1])[0](horizons)
    assert [survival_at(shown.band, t).estimate for t in horizons] == pytest.approx(expected)
    assert plan.band_times([2, 600]) is None


def test_the_page_follows_its_read_out_times():
    app = new_app(cohort=DAILY)
    assert not app.run().exception
    for horizon in (31.5, 366.5):
        app.session_state["choices"][DAILY.name].times = (horizon,)
        assert not app.run().exception
        bands = app.session_state["known_bands"].bands.values()
        assert bands and all(int(horizon) in band.times.astype(int) for band in bands)


def test_the_command_passes_on_a_flag(tmp_path, capsys):
    frame = pd.DataFrame({"time": [1, 1, 1, 2, 3] * 20, "died": 1, "x": np.arange(100) * 7 % 13})
    frame.loc[4, "died"] = 0
    frame.to_csv(tmp_path / "years.csv", index=False)
    assert cli.main(["bands", str(tmp_path / "years.csv"), "--subjects=1", "--pairs=20"]) == 0
    printed = capsys.readouterr()
    assert CAUTIONS["tied_times"] in printed.err and "--method guided" in printed.err
    assert printed.out.splitlines()[1].endswith("tied_times")
