"""Times, chances and the event, as people say them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from survband_app.study.wording import about_time, at_time, event_words, percent, points, time_names


@pytest.mark.parametrize(
    ("time", "unit", "said"),
    [
        (1826, "days", "5 years"),
        (1825, "days", "5 years"),
        (365, "days", "1 year"),
        (60, "months", "5 years"),
        (104, "weeks", "2 years"),
        (1830, "days", "1830 days"),
        (18, "months", "18 months"),
        (365, None, "time 365"),
        (365, "cycles", "365 cycles"),
    ],
)
def test_whole_years_are_said_as_years(time, unit, said):
    assert at_time(time, unit) == said


def test_two_times_never_share_a_name():
    names = time_names([365, 1825, 1826], "days")
    assert list(names.values()) == ["1 year", "1825 days", "1826 days"]


@pytest.mark.parametrize(
    ("time", "unit", "said"),
    [(2456, "days", "6.7 years"), (107, "months", "8.9 years"), (283, "days", "283 days")],
)
def test_a_long_time_from_the_data_is_in_years(time, unit, said):
    assert about_time(time, unit) == said


@settings(max_examples=200)
@given(st.floats(0, 1), st.integers(0, 1))
def test_a_chance_reads_as_none_or_all_only_if_it_is(share, places):
    text = percent(share, places).removesuffix("%")
    assert (text in ("0", "0.0")) == (share == 0)
    assert (text in ("100", "100.0")) == (share == 1)
    assert abs(float(text.lstrip("<>")) - 100 * share) <= 10**-places


def test_points_carry_their_sign():
    assert [points(x) for x in (0.12, -0.12, -0.001)] == ["+12", "−12", "0"]


@pytest.mark.parametrize(
    ("name", "without", "had"),
    [
        ("Death", "are alive", "have died"),
        ("relapse", "are free of relapse", "have relapsed"),
        ("relapse or death", "are alive and free of relapse", "have had relapse or died"),
        ("death from melanoma", "have not died of melanoma", "have died of melanoma"),
        ("death-censored graft loss", "are free of death-censored graft loss", None),
        (None, "are free of the event", "have had the event"),
    ],
)
def test_the_events_name_makes_a_sentence(name, without, had):
    words = event_words(name)
    assert (words.are_without, words.have_had) == (without, had or f"have had {name}")
