"""A small coverage study, and proof that it would notice a band that is too narrow."""

from dataclasses import replace

import pytest

from survband_core.bands import methods, pooled
from survband_core.simulation import Paper, paper_design, repeat
from survband_core.simulation.repeat import run_repeat
from survband_core.simulation.summary import summarise

DESIGN = paper_design(
    "small", 300, Paper("3", (1000,), min_samples_leaf=8, n_times=30, difference_repeats=0)
)
# The study's standard errors are 0.01 to 0.02 for coverage, and 0.1 for the variance ratio.
FLOORS = {
    ("smoothed", "covers_expected_whole"): 0.89,
    ("pooled", "covers_true_supported"): 0.93,
    ("smoothed", "raw_variance_ratio"): 0.7,
    ("pooled", "raw_variance_ratio"): 0.7,
}


@pytest.fixture(scope="module", autouse=True)
def grow_each_forest_once():
    grown, grow = {}, repeat._branches

    def branches(case, *more):
        if case.number not in grown:
            grown[case.number] = grow(case, *more)
        return grown[case.number]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(repeat, "_branches", branches)
        yield


def shortfalls():
    summary = summarise(
        DESIGN, {"paper": [run_repeat(DESIGN, "paper", number) for number in range(100)]}
    )
    means = {cell["method"]: cell for cell in summary["cells"] if cell["target"] == "mean"}
    return {key for key, floor in FLOORS.items() if means[key[0]][key[1]][0] < floor}


@pytest.mark.slow
def test_bands_cover():
    assert shortfalls() == set()


@pytest.mark.slow
def test_they_would_not_if_the_variance_were_halved(monkeypatch):
    def halved(find):
        def find_halved(*arguments):
            moments = find(*arguments)
            half = {name: getattr(moments, name) / 2 for name in ("variances", "covariance")}
            return replace(moments, **half)

        return find_halved

    for name in ("hazard_moments", "influence_moments"):
        monkeypatch.setattr(methods, name, halved(getattr(methods, name)))
    # The pooled band's variance has a floor, which is halved with it.
    monkeypatch.setattr(pooled, "LEAST_INFLATION", pooled.LEAST_INFLATION / 2)
    assert shortfalls() == set(FLOORS)
