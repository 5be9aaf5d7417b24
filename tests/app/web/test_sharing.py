"""Several visitors' jobs at once: whose turn it is, and whose results make room."""

import gc
import queue
import threading
import time
import weakref
from concurrent.futures import CancelledError
from functools import partial

import numpy as np
import pytest
from patience import PATIENCE
from streamlit.testing.v1 import AppTest

from survband_app.web.visitor import progress
from survband_app.web.work.jobs import Worker
from survband_app.web.work.memory import Budget, bytes_held
from survband_app.web.work.turns import LONG_SECONDS, TURN_SECONDS, Line
from survband_core import PairedSurvivalForest, load_sample


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


class Room:
    """One job runs at a time, and time passes only when the test lets that job take a step."""

    def __init__(self, long_places=4):
        self.now = self.used = 0.0
        self.speed = 1.0
        self.line = Line(1, long_places, clock=lambda: self.now, processor_clock=lambda: self.used)
        self.workers = {}
        self._ready = queue.Queue()

    def start(self, name, steps, seconds=TURN_SECONDS, grows=True, share_done=0.0):
        began = threading.Event()

        def work(progress):
            began.set()
            for step in range(steps):
                if step:
                    progress(100 * share_done, 100)
                go = threading.Event()
                self._ready.put((name, seconds, go))
                assert go.wait(PATIENCE)

        worker = self.workers.setdefault(name, Worker(self.line, Budget(2**30)))
        job = worker.job("fit", object(), work, grows)
        until(lambda: began.is_set() or job.jobs_ahead is not None)
        return job

    def steps(self, how_many):
        """Whose steps come next."""
        names = ""
        for _ in range(how_many):
            name, seconds, go = self._ready.get(timeout=PATIENCE)
            names += name
            self.now += seconds
            self.used += seconds * self.speed
            go.set()
        return names


def test_visitors_take_turns_in_order_of_arrival():
    room = Room()
    jobs = [room.start(name, steps) for name, steps in [("a", 3), ("b", 2), ("c", 1)]]
    assert [job.jobs_ahead for job in jobs] == [None, 1, 2]
    assert room.steps(6) == "abcaba"


def test_a_turn_is_a_length_of_time_however_often_progress_is_reported():
    room = Room()
    room.start("a", 8, seconds=TURN_SECONDS / 4)
    room.start("b", 2)
    assert room.steps(10) == "aaaabaaaab"


def test_long_jobs_beyond_the_places_pause_while_quick_ones_pass():
    room = Room(long_places=1)
    room.start("a", 5, seconds=LONG_SECONDS)
    paused = room.start("b", 2, seconds=LONG_SECONDS)
    assert room.steps(2) == "ab"
    until(lambda: paused.jobs_ahead == 1)
    room.start("q", 1)
    assert room.steps(6) == "aqaaab"


@pytest.mark.parametrize("reason", [{"grows": False}, {"share_done": 0.5}])
def test_work_that_will_not_grow_much_needs_no_long_place(reason):
    room = Room(long_places=1)
    room.start("a", 3, seconds=LONG_SECONDS)
    room.start("b", 3, seconds=LONG_SECONDS, **reason)
    assert room.steps(6) == "ababab"


def test_a_busy_machine_does_not_make_a_quick_job_long():
    room = Room(long_places=1)
    room.speed = 0.25
    room.start("a", 3, seconds=4 * LONG_SECONDS)
    room.start("b", 3, seconds=LONG_SECONDS)
    assert room.steps(6) == "ababab"


def test_a_visitor_s_bands_follow_their_fit_before_later_visitors_long_fits():
    room = Room(long_places=1)
    fit = room.start("a", 2, seconds=LONG_SECONDS)
    room.now += 0.125
    room.start("b", 4, seconds=LONG_SECONDS)
    room.start("c", 2, seconds=LONG_SECONDS)
    assert room.steps(4) == "abca"
    fit.future.result(PATIENCE)
    room.start("a", 2, seconds=LONG_SECONDS)
    assert room.steps(6) == "babbac"


def test_a_job_cancelled_while_it_waits_leaves_the_line_without_running():
    room = Room()
    _, waiting, last = (room.start(name, 1) for name in "abc")
    waiting.cancel()
    with pytest.raises(CancelledError):
        waiting.future.result(PATIENCE)
    assert last.jobs_ahead == 1
    assert room.steps(2) == "ac"


def test_a_failed_job_gives_up_its_turn_and_what_it_had_made():
    line, made = Line(at_once=1), []

    def fail(progress):
        trees = np.zeros(10)
        made.append(weakref.ref(trees))
        raise ValueError("refused")

    job = Worker(line).job("fit", 1, fail)
    assert str(job.future.exception(PATIENCE)) == "refused"
    assert made[0]() is None
    assert Worker(line).job("fit", 1, lambda _: "done").future.result(PATIENCE) == "done"


def hold(worker, n_bytes):
    return worker.job("fit", 1, lambda _: np.zeros(n_bytes, np.uint8)).future.result(PATIENCE)


def test_past_the_budget_the_longest_idle_visitor_s_results_are_freed_and_made_again():
    budget = Budget(2500)
    first, second, third = (Worker(Line(), budget) for _ in range(3))
    held = [weakref.ref(hold(worker, 1000)) for worker in (first, second)]
    cache = second.cache("forest", list)
    assert hold(first, 1000) is held[0]()
    hold(third, 1000)
    gc.collect()
    assert [reference() is not None for reference in held] == [True, False]
    assert second.cache("forest", list) is not cache
    assert len(hold(second, 1000)) == 1000


@pytest.fixture
def bar_shown(monkeypatch):
    """Is set when a page begins to watch a job. A job that waits for it is sure of a bar."""
    shown, watch = threading.Event(), progress._watch
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_BAR", 0)
    monkeypatch.setattr(progress, "_watch", lambda *given: shown.set() or watch(*given))
    return shown


def test_a_page_that_showed_a_progress_bar_does_not_keep_the_result(bar_shown):
    def page(wait):
        import weakref

        import numpy as np
        import streamlit as st

        from survband_app.web.visitor.progress import with_progress

        def slow(progress):
            assert wait()
            return np.zeros(10)

        st.session_state["result"] = weakref.ref(with_progress(st.empty(), "Fit", 1, slow))

    wait = partial(bar_shown.wait, PATIENCE)
    app = AppTest.from_function(page, default_timeout=PATIENCE, args=[wait]).run()
    assert app.session_state["result"]() is not None
    assert app.session_state["visit"].worker.release()
    gc.collect()
    assert app.session_state["result"]() is None


def test_a_page_can_show_the_same_progress_bar_twice(bar_shown):
    def page(wait, clear):
        import streamlit as st

        from survband_app.web.visitor.progress import with_progress

        for key in range(3):
            clear()
            assert with_progress(st.empty(), "Fit", key, lambda _: wait())
            st.text(key)

    given = partial(bar_shown.wait, PATIENCE), bar_shown.clear
    app = AppTest.from_function(page, default_timeout=PATIENCE, args=given).run()
    assert not app.exception and [each.value for each in app.text] == ["0", "1", "2"]


def test_a_visitor_with_a_job_running_keeps_their_results():
    budget, go = Budget(1500), threading.Event()
    busy, other = Worker(Line(), budget), Worker(Line(), budget)
    forest = hold(busy, 1000)
    job = busy.job("bands", 1, lambda _: go.wait(PATIENCE))
    hold(other, 1000)
    go.set()
    assert job.future.result(PATIENCE)
    assert hold(busy, 1000) is forest


def test_a_forest_s_size_is_found_and_counted_once():
    cohort = load_sample("veteran")
    forest = PairedSurvivalForest(n_pairs=300).fit(cohort.X, cohort.y)
    trees = sum(batch.nbytes for batch in forest._ensemble.kept)
    assert trees < bytes_held([forest, {"again": forest}]) < 1.2 * trees
