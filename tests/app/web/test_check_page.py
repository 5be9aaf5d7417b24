"""The Model check page shows the library's figures, and asks what it cannot know."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from apptest import at_page, labelled, plain
from apptest import run_cleanly as run
from checks import as_cohort, made_up

from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.data import Uploads
from survband_core import check_model

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("one_shuffle")]
COHORT = made_up(150, event_name="death")


def visit(cohort, **state):
    return run(at_page("model_check", cohort=cohort, **state))


def assert_shows(app, check):
    table = next(each.value for each in app.table if "Guided forest" in each.value)
    for model, title in [("guided", "Guided forest"), ("cox", "Cox model")]:
        cell = table.loc[escape_markdown("Concordance, Harrell's"), title]
        own = check.measures[model]["concordance"]
        assert plain(cell) == f"{own.estimate:.3f} :small[({own.lower:.3f} to {own.upper:.3f})]"


def test_the_figures_are_the_librarys_and_follow_the_time_and_the_subgroup():
    app, check = visit(COHORT), check_model(COHORT, time=5, subgroup="age")
    assert_shows(app, check)
    assert "Which node size?" not in [each.value for each in app.header]
    run(labelled(app.selectbox, "Check the chances at").select("5 years"))
    run(labelled(app.selectbox, "Subgroups by").select("age"))
    assert "chances of death by 5 years" in plain(app.success[0].value)
    auc = check.measures["guided"]["auc"].estimate
    assert plain(app.table[0].value.loc["AUC at 5 years", "Guided forest"]).startswith(f"{auc:.3f}")
    assert list(map(plain, app.table[-2].value.index)) == [x.level for x in check.subgroups]
    by_age = check.hazard_ratios.rows[0].ratio
    assert plain(app.table[-1].value.iloc[0, 0]).startswith(f"{by_age.estimate:.2f}")


def test_a_part_kept_back():
    app = visit(COHORT)
    run(labelled(app.radio, "Test on").set_value("A part kept back"))
    run(labelled(app.selectbox, "Split the patients by").select("sex"))
    assert labelled(app.button, "Test on these").disabled
    run(app.multiselect[0].select("male"))
    run(labelled(app.button, "Test on these").click())
    assert_shows(app, check_model(COHORT, split={"sex": "male"}))


def test_a_second_file_is_matched_by_its_owner():
    other = made_up(200, seed=1)
    table = pd.DataFrame(
        {
            "months": 12 * other.y["time"],
            "died": other.y["event"] * 1,
            "Age": 12 * other.X["age"],
            "sex": other.X["sex"].map({"female": "F", "male": "M"}),
        }
    )
    uploads = Uploads()
    uploads.receive("other.csv", table.to_csv(index=False).encode())
    app = visit(COHORT, second_uploads=uploads)
    run(labelled(app.radio, "Test on").set_value("Another file"))
    assert "Still to be settled above: age, sex." in [plain(x.value) for x in app.markdown]
    assert labelled(app.button, "Test on these").disabled
    run(labelled(app.number_input, "Multiply").set_value(1 / 12))
    for theirs, ours in [("F", "female"), ("M", "male")]:
        run(labelled(app.selectbox, f'As sex, the second\'s "{theirs}"').select(ours))
    run(labelled(app.button, "Test on these").click())
    assert_shows(app, check_model(COHORT, other, matches={"idle": None}))
    run(labelled(app.button, "Change").click())
    assert not labelled(app.button, "Test on these").disabled


def test_competing_events_offer_each_cause_and_say_who_is_left_out():
    codes = COHORT.y["event"] * (1 + np.arange(150) % 2)
    cohort = as_cohort(COHORT.X, codes, COHORT.y["time"], causes=("relapse", "death"))
    app = visit(replace(cohort, time_unit="years"))
    run(labelled(app.selectbox, "The event to check").select("death"))
    assert "published forest is left out" in " ".join(each.value for each in app.warning)
    assert_shows(app, check_model(cohort, cause="death"))
