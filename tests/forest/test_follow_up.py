"""Support ends where patients like the subject stop being followed."""

import numpy as np
import pandas as pd
import pytest
from cohorts import shared_table

from survband_core import GuidedSurvivalForest
from survband_core.cohort import outcome_array

N = 1500


def registry(longest, competing=False, late=False):
    """Age alone bears on the outcome. `longest` gives the most that each row can be followed."""
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"age": rng.normal(60, 10, N), "year": rng.integers(0, 10, N)})
    X["site"] = rng.choice(list("ABCD"), N)
    X["drug"] = (X["year"] >= 8) & (rng.random(N) < 0.6)
    failure = rng.exponential(12 * np.exp((60 - X["age"]) / 20))
    end = longest(X) * rng.uniform(0.3, 1, N)
    code = (failure <= end) * rng.integers(1, 2 + competing, N)
    y = outcome_array(code, np.minimum(failure, end))
    entry = y["time"] * np.maximum(rng.uniform(-1, 1, N), 0) if late else None
    return GuidedSurvivalForest(20).fit(X, y, entry=entry)


def band_for(forest, times=None, **known):
    subject = {"age": 60, "year": None, "site": None, "drug": None} | known
    return forest.predict_band(subject, times)[0]


@pytest.fixture(scope="module")
def by_year():
    return registry(lambda X: 10 - X["year"])


@pytest.mark.parametrize("year", [3, 6, 9, 15])
def test_each_year_is_supported_for_as_long_as_it_was_followed(by_year, year):
    band, longest = band_for(by_year, year=year, site="A", drug=False), max(10 - year, 1)
    assert 0.85 * longest < band.supported_until <= longest
    assert "short_follow_up" not in band.flags


@pytest.mark.parametrize("options", [{"competing": True}, {"late": True}], ids=str)
def test_so_it_is_with_causes_and_entry(options):
    forest = registry(lambda X: 10 - X["year"], **options)
    recent, old = (band_for(forest, year=year, site="A", drug=False) for year in (9, 0))
    assert recent.supported_until <= 1 and old.supported_until > 8


def test_a_group_that_takes_two_covariates_to_describe():
    forest = registry(lambda X: np.where((X["site"] == "B") & (X["age"] > 60), 2, 10))
    ends = [
        band_for(forest, site=site, age=age, year=3, drug=False).supported_until
        for site, age in [("B", 66), ("B", 52), ("A", 66)]
    ]
    assert ends[0] <= 2 and min(ends[1:]) > 8


def test_an_average_says_when_it_leans_on_those_who_were_not_followed(by_year):
    band = band_for(by_year)
    assert "short_follow_up" in band.flags
    assert 4 < band.supported_until <= 6  # by when half of them are no longer followed
    assert band_for(by_year, [0.5]).flags == ()


def test_a_known_value_tells_of_an_unknown_year(by_year):
    assert band_for(by_year, drug=True).supported_until <= 2


def test_censoring_that_is_alike_for_all_ends_nobodys_support_early():
    forest = registry(lambda X: 10)
    for known in [{}, {"year": 9, "site": "A", "drug": True}, {"year": 0, "site": "C"}]:
        band = band_for(forest, **known)
        assert band.supported_until > 9 and band.flags == ()


def test_recent_years():
    table = shared_table("recent_years.csv", "cases/open")
    X, y = table.drop(columns=["days", "died"]), outcome_array(table["died"] == 1, table["days"])
    longest = table.groupby("year_of_operation")["days"].max().loc[2010:]
    subjects = pd.DataFrame({"year_of_operation": longest.index, "age": 60, "sex": "M"})
    bands = GuidedSurvivalForest(20).fit(X, y).predict_band(subjects)
    shares = [band.supported_until for band in bands] / longest
    assert shares.between(0.9, 1).all()
