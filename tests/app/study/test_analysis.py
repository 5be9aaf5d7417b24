from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pytest

from survband_app.study import overview
from survband_app.study.analysis import (
    BandSettings,
    ForestPlan,
    KeptForest,
    pairs_for_stability,
    predict_bands,
)
from survband_app.study.subjects import from_row
from survband_core import load_sample
from survband_core.capacity import MAX_PAIRS

ROWS = (87, 96)


@pytest.fixture
def plan():
    return ForestPlan(load_sample("veteran"), frozenset(ROWS), n_pairs=200)


def limits(forest, plan):
    shown = [from_row(plan.cohort, row) for row in ROWS]
    subjects = predict_bands(forest, plan.cohort, shown, BandSettings())
    return np.array([[subject.band.lower, subject.band.upper] for subject in subjects])


def cancel(done, total):
    raise CancelledError


def test_a_shown_subjects_own_outcome_does_not_shape_any_band(plan):
    y = plan.cohort.y.copy()
    y["time"][list(ROWS)] = [2.5, 900]
    altered = replace(plan, cohort=replace(plan.cohort, y=y))
    np.testing.assert_array_equal(limits(altered.fit(), altered), limits(plan.fit(), plan))


def test_more_pairs_extend_the_kept_forest_and_equal_a_fresh_one(plan):
    kept, larger = KeptForest(), replace(plan, n_pairs=500)
    forest = kept.grow(plan)
    assert kept.grow(larger) is forest
    assert kept.grow(larger, cancel) is forest
    np.testing.assert_allclose(limits(forest, plan), limits(larger.fit(), plan), rtol=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"n_pairs": 100},
        {"held_out": frozenset({*ROWS, 0})},
        {"subsample_size": 40},
        {"node_size": 8},
        {"mtry": 1},
        {"seed": 1},
    ],
)
def test_any_other_change_grows_a_new_forest(plan, change):
    kept, changed = KeptForest(), replace(plan, **change)
    before = limits(kept.grow(plan), plan)
    after = limits(kept.grow(changed), plan)
    assert not np.array_equal(after, before)
    np.testing.assert_array_equal(after, limits(changed.fit(), plan))


@pytest.mark.parametrize("change", [{"n_pairs": 500}, {"seed": 1}])
def test_cancelled_work_leaves_the_last_forest(plan, change):
    kept = KeptForest()
    before = limits(kept.grow(plan), plan)
    with pytest.raises(CancelledError):
        kept.grow(replace(plan, **change), cancel)
    np.testing.assert_array_equal(limits(kept.grow(plan, cancel), plan), before)


@pytest.mark.parametrize(
    ("n_pairs", "seed_shift", "expected"),
    [
        (2000, 0.1, 10_000),
        (10_000, 0.051, 13_000),
        (2, 0.9, 1000),
        (1000, np.inf, 10_000),
        (MAX_PAIRS, 0.1, MAX_PAIRS),
    ],
)
def test_the_pairs_offered_follow_the_square_root_law(n_pairs, seed_shift, expected):
    assert pairs_for_stability(n_pairs, seed_shift) == expected


def test_a_large_cohorts_guided_overview_is_a_sample_of_its_held_out_curves(monkeypatch):
    monkeypatch.setattr(overview, "_MOST_GUIDED", 40)
    plan = ForestPlan.for_method("guided", load_sample("veteran"), frozenset(ROWS), n_pairs=20)
    forest = plan.fit()
    found = overview.held_out_curves(forest, plan)
    assert found.n_ranked == len(set(found.rows)) == 40
    training = [row for row in range(137) if row not in ROWS]
    expected = forest.predict_oob_cumulative_hazard(found.times)
    np.testing.assert_allclose(
        found.hazards, expected[[*map(training.index, found.rows)]], atol=1e-12
    )
