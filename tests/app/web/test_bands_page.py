"""The page of curves: what each control does to the chart."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from apptest import labelled, new_app, plain, run
from on_screen import click, downloads, enter, figure, go_to, patients, said, send, traces

from survband_core import PairedSurvivalForest, load_sample

HEADER = "ID,Treatment,Cell type,Karnofsky score,Months from diagnosis,Age,Prior therapy\n"
ALPHA, PAIRS, NODE_SIZE = "Chance that the band misses", "Pairs of trees", "Fewest patients"


@pytest.fixture
def app():
    return run(new_app(n_pairs=200, guided_n_pairs=20))


def width(drawn, name):
    return (drawn[name, "upper"][1] - drawn[name, "lower"][1]).mean()


def axis(app):
    return figure(app)["layout"]["yaxis"]["title"]["text"]


def test_a_first_visit_shows_the_papers_example_and_downloads_its_numbers(monkeypatch):
    cohort = load_sample("veteran")
    training = np.setdiff1d(np.arange(137), [87, 96])
    forest = PairedSurvivalForest().fit(cohort.X.iloc[training], cohort.y[training])
    bands = forest.predict_band(cohort.X.iloc[[87, 96]])

    download, app = downloads(monkeypatch), run(new_app())
    assert patients(app) == ["88", "97"] and "learns from the other 135 patients" in said(app)
    assert said(app).count("not a medical device") == 1
    drawn, table = traces(app), pd.read_csv(io.BytesIO(download("Download CSV")))
    for label, band, died in zip([88, 97], bands, [283, 7], strict=True):
        assert drawn[f"Patient {label}", "actual time"][0] == [died]
        supported = band.times < band.supported_until
        for part in ["estimate", "lower", "upper"]:
            expected = getattr(band, part)
            assert drawn[f"Patient {label}", part][1][1:-1] == pytest.approx(expected[supported])
            assert table[table.subject == label][part].to_numpy() == pytest.approx(expected)


def test_alpha_and_a_patient_change_the_chart_for_this_visitor_alone(app):
    before = traces(app)
    after = traces(enter(app, ALPHA, 0.2))
    assert axis(app) == "Cumulative hazard of death, with 80% band"
    for name in ["Patient 88", "Patient 97"]:
        assert width(after, name) < width(before, name)
        assert np.array_equal(after[name, "estimate"], before[name, "estimate"])
    enter(app, "Patients to show", ["88", "97", "12", "3"])
    assert patients(app) == ["88", "97", "12", "3"]
    assert "learns from the other 133 patients" in said(app)
    chosen = traces(enter(app, "Scale", "survival"))
    assert axis(go_to(app, "bands")) == "Survival, with 80% band"
    np.testing.assert_equal(traces(app), chosen)
    np.testing.assert_equal(traces(run(new_app(n_pairs=200))), before)


def test_k_stops_at_half_the_training_rows_and_keeps_a_chosen_value(app):
    def k():
        return labelled(app.slider, "Patients per tree")

    before = figure(app)
    assert k().max == 67 and figure(run(k().set_value(66))) != before
    for more, ceiling in [("1", 67), ("12", 66), ("1234", 65), ("1", 67)]:
        enter(app, "Patients to show", ["88", "97", *more])
        assert (k().max, k().value) == (ceiling, min(66, ceiling))


def test_the_overlay_is_the_cohorts_curve(app):
    name = figure(enter(app, "Kaplan–Meier curve", True))["data"][-1]
    assert (name["name"], name["showlegend"]) == ("All patients (Kaplan–Meier)", True)
    times, hazard = traces(app)["All patients (Kaplan–Meier)", "cohort"]
    assert np.exp(-hazard[times == 100]) == pytest.approx(0.4179945)


def test_the_other_bands_are_a_click_or_two_away_and_say_what_they_hold(app):
    smoothed = traces(app)
    guided = traces(click(app, "Show the best estimate"))
    assert "This guided band aims to hold the true curve" in said(app)
    assert app.radio(key="main_method").value == "guided"
    pooled = traces(enter(app, "Other bands", "pooled"))
    assert "This pooled band aims to hold the true curve" in said(app)
    assert app.radio(key="main_method").value is None
    assert len({width(each, "Patient 88") for each in (smoothed, guided, pooled)}) == 3
    click(app, "Show the published band")
    assert "This band is for the forest's average prediction" in said(app)
    np.testing.assert_equal(traces(app), smoothed)


def test_too_few_trees_bring_an_offer_of_more_until_the_band_is_stable(app):
    n_pairs = 100
    enter(app, PAIRS, n_pairs)
    for _ in range(6):
        assert f"With {n_pairs:,} pairs" in said(app)
        assert labelled(app.number_input, PAIRS).value == n_pairs
        offers = [x for x in app.button if re.fullmatch(r"Add [\d,]+ pairs", x.label)]
        if not offers:
            break
        assert "Not yet stable" in said(app)
        n_pairs += int(re.sub(r"\D", "", offers[0].label))
        run(offers[0].click())
    assert n_pairs > 100 and re.search(r"\bStable\b", said(app))


def test_an_impossible_setting_is_explained_and_can_be_taken_back(app):
    before = traces(app)
    enter(app, NODE_SIZE, 40)
    assert "leaves of 40 (the node size) need 80" in plain(app.error[0].value)
    assert not app.get("plotly_chart")
    np.testing.assert_equal(traces(enter(app, NODE_SIZE, 5)), before)


def test_a_copy_with_one_change_can_be_renamed_compared_and_deleted(app):
    run(app.menu_button(key="change_menu").click("Copy patient 88"))
    assert patients(app) == ["88", "97", "88 copy"]
    drawn = traces(app)
    np.testing.assert_equal(drawn["Patient 88 copy", "upper"], drawn["Patient 88", "upper"])
    changed = traces(enter(app, "Karnofsky score", 40))
    assert width(changed, "Patient 88 copy") != width(drawn, "Patient 88 copy")
    assert "Karnofsky score: 40 (was 90)" in said(app)
    assert patients(enter(app, "Name on the chart", "frail")) == ["88", "97", "frail"]

    go_to(app, "compare")
    assert "Patient frail minus patient 88" in str(figure(app, "difference_chart"))
    enter(app, "Second patient", "2")
    assert "Patient frail minus patient 2" in str(figure(app, "difference_chart"))
    assert patients(go_to(app, "bands")) == ["88", "97", "frail", "2"]
    assert labelled(app.number_input, "Karnofsky score").value == 40
    assert patients(click(app, "Delete this patient")) == ["88", "97", "2"]


def test_a_new_patient_who_is_deleted_takes_the_form_along(app):
    assert "Enter what you know" in said(click(app, "New patient"))
    assert "Enter what you know" not in said(click(app, "Delete this patient"))
    assert app.multiselect(key="patients").value == patients(app) == ["88", "97"]


def test_a_list_is_read_after_a_wrong_one_and_everyone_on_it_gets_read_outs(app, monkeypatch):
    def upload(rows):
        # AppTest forgets which tab is open at each run.
        app.session_state["choose_from"] = "From a list of new patients"
        return send(app, "list.csv", f"{HEADER}{rows}".encode())

    download = downloads(monkeypatch)
    app.session_state["choose_from"] = "From a list of new patients"
    run(app)
    assert 'has "oat" (row 1)' in said(upload("A,test,oat,70,3,60,no\n"))
    upload("".join(f"P{n},test,squamous,{10 * n},3,60,no\n" for n in range(1, 8)))
    assert patients(app) == ["88", "97", "P1", "P2", "P3", "P4"]
    numbers = pd.read_csv(io.BytesIO(download("Download these read-outs")))
    at_90 = numbers.query("measure == 'survival' and horizon == 90").set_index("subject")
    assert list(at_90.index) == [f"P{n}" for n in range(1, 8)]
    assert float(at_90.loc["P1", "estimate"]) < float(at_90.loc["P7", "estimate"])
