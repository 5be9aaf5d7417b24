"""What the Model check page makes of a good model, of noise and of too little."""

import json

import numpy as np
import pandas as pd
import pytest
from apptest import at_page, labelled, run
from on_screen import click, downloads, figure, go_to, said
from reading.made_up import read

from survband_core.assessment import covariates

pytestmark = pytest.mark.slow

FEW_PAIRS = {"n_pairs": 50}


def noise(n, n_events):
    rng = np.random.default_rng(0)
    status = np.where(rng.permutation(n) < n_events, "dead", "censored")
    X = {name: rng.normal(size=n).round(3) for name in ("weight", "height")}
    months = rng.exponential(20, n).round(2)
    return read(pd.DataFrame({"months": months, "status": status, **X}))


def test_the_veterans_check_is_drawn_and_goes_into_both_reports(monkeypatch):
    download, app = downloads(monkeypatch), run(at_page("model_check", **FEW_PAIRS))
    assert "predicts better than ignoring the covariates" in said(app)
    assert figure(app, "importance_chart")["layout"]["yaxis"]["ticktext"][-1] == "Karnofsky score"
    run(labelled(app.selectbox, "Check the chances at").select("30 days"))
    assert "Near the diagonal, the chance of death by 30 days" in said(app)
    groups = json.loads(download("Every figure"))["models"]["published"]["calibration_groups"]
    drawn = figure(app, "calibration_chart")["data"][-2]["y"]
    assert drawn == pytest.approx([group["observed"]["estimate"] for group in groups])

    own = download("Report of the check").decode()
    go_to(app, "report")
    whole = download("Report (HTML)").decode()
    assert all("AUC at 30 days" in each and "TRIPOD+AI items" in each for each in (own, whole))


def test_noise_is_called_no_better_and_a_larger_node_size_can_be_taken(monkeypatch):
    monkeypatch.setattr(covariates, "_MOST_SHUFFLES", 1)
    app = run(at_page("model_check", cohort=noise(1200, 900), method="smoothed", **FEW_PAIRS))
    assert "does no better than ignoring the covariates" in said(app)
    size = int(labelled(app.button, "Use node size").label.split()[-1])
    assert f"Yours is {size}," in said(click(app, "Use node size"))
    assert labelled(go_to(app, "bands").number_input, "Fewest patients in a leaf").value == size


def test_too_few_events():
    app = run(at_page("model_check", cohort=noise(60, 8)))
    assert "too few events to check the model" in said(app)
