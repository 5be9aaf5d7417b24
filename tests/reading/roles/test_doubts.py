"""Values that contradict the names, and patterns that only look as if they did."""

import numpy as np
import pytest
from reading.made_up import read
from reading.roles.kinds import outcomes, people

from survband_core.messages import Question

FRAME = people()
RNG = np.random.default_rng(8)


def test_a_status_of_1_for_the_longest_lived_is_asked_about():
    alive = FRAME["months"] > FRAME["months"].quantile(0.85)
    frame = FRAME.drop(columns="died").assign(status=alive * 1)
    with pytest.raises(Question, match="as survivors would be"):
        read(frame)
    assert read(frame, event_values=0).n_events == (~alive).sum()
    assert read(frame.assign(status=~alive * 1)).n_events == (~alive).sum()


def test_the_time_that_someone_could_have_been_followed_is_asked_about():
    frame = FRAME.assign(qq=FRAME["months"], months=FRAME["months"] + 7 * FRAME["died"])
    with pytest.raises(Question) as asked:
        read(frame)
    assert asked.value.answers == {"time": ["qq", "months"]}
    assert read(frame, time="qq").y.tolist() == outcomes(FRAME)


def test_a_plain_status_is_preferred_to_its_doubtful_copy():
    frame = FRAME.rename(columns={"died": "recurrence"}).assign(censor=1 - FRAME["died"])
    assert read(frame).y.tolist() == outcomes(FRAME)


def test_what_was_recorded_at_later_visits_is_left_out_and_ordinary_gaps_are_not():
    def measured(where):
        return np.where(where, RNG.normal(size=len(FRAME)).round(2), np.nan)

    months = FRAME["months"]
    visits = {f"q{n}": measured(months > months.quantile(n / 100)) for n in (0, 20, 40)}
    frame = FRAME.assign(**visits, lab=measured(RNG.random(len(FRAME)) < 0.8))
    assert list(read(frame).X) == ["age", "sex", "marker", "lab"]


def test_a_file_sorted_by_group_and_time_has_no_repeated_rows():
    frame = people(600).assign(site=RNG.choice(["a", "b"], 600))
    frame["months"] = np.ceil(frame["months"] * 3)
    frame = frame[["months", "died", "sex", "site", "marker"]]
    assert len(read(frame.sort_values(["sex", "site", "months"])).y) == 600
