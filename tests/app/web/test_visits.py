"""Who is let in, and how long their work is held, on a clock that the tests move."""

import threading
import tracemalloc
from concurrent.futures import CancelledError

import numpy as np
import pytest
from patience import PATIENCE
from reading.made_up import csv, trial_table

from survband_app.web.screens.data.file_choices import Uploads
from survband_app.web.work import KEPT_HOURS, Visit, Visits, visits
from survband_app.web.work.memory import bytes_held

MB = 2**20


class Server:
    def __init__(self, visitors=10, megabytes=100):
        self.now, self.connected = 0.0, set()
        self.visits = Visits(
            visitors, megabytes * MB, self.connected.__contains__, lambda: self.now
        )

    def arrive(self, megabytes=0):
        visit = Visit(entered=bool(megabytes))
        self.connected.add(visit.key)
        if not self.visits.admit(visit, visit.key):
            return None
        visit.hold({"data": np.zeros(megabytes * MB, np.uint8)})
        return visit

    def after(self, seconds):
        self.now += seconds
        self.visits.sweep()

    def has(self, visit):
        return self.visits.find(visit.key) is visit and "data" in visit.things


def test_work_is_held_for_hours_after_the_connection_ends_and_for_ever_before():
    server = Server()
    gone, idle = server.arrive(1), server.arrive(1)
    server.connected.remove(gone.key)
    server.after(KEPT_HOURS * 3600)
    assert server.has(gone) and server.visits.find("a guess") is None
    server.after(1)
    assert (gone.things, server.has(gone), server.has(idle)) == ({}, False, True)


def test_a_job_goes_on_through_a_short_break_and_starts_again_after_a_long_one():
    def endless(progress):
        while not threading.Event().wait(0.01):
            progress(1, 2)

    server = Server()
    visit = server.arrive()
    job = visit.worker.job("fit", 1, endless)
    server.connected.clear()
    server.after(visits.BREAK_SECONDS)
    assert not job.cancelled and visit.worker.job("fit", 1, endless) is job
    server.after(1)
    with pytest.raises(CancelledError):
        job.future.result(PATIENCE)
    assert visit.worker.job("fit", 1, lambda _: "done").future.result(PATIENCE) == "done"


def test_only_those_who_are_connected_count_as_visitors():
    server = Server(visitors=2)
    first, second = server.arrive(1), server.arrive()
    assert server.arrive() is None
    server.connected.remove(first.key)
    assert server.arrive() and server.visits.admit(first, "a new connection")
    assert server.has(first) and server.has(second)


def test_a_full_memory_turns_newcomers_and_files_away_and_harms_nobody():
    server = Server(megabytes=100)
    passer_by, away, here = server.arrive(), server.arrive(60), server.arrive(10)
    server.connected -= {passer_by.key, away.key}
    assert server.visits.has_room_for_file(here, 3 * MB) and server.has(passer_by)
    assert not server.visits.has_room_for_file(here, 5 * MB)
    last = server.arrive(30)
    assert server.arrive() is None
    assert [*map(server.has, [passer_by, away, here, last])] == [False, True, True, True]


def test_someone_alone_may_upload_a_file_of_any_size():
    server = Server(megabytes=5)
    assert server.visits.has_room_for_file(server.arrive(4), 200 * MB)


def test_only_the_latest_passers_by_are_remembered(monkeypatch):
    monkeypatch.setattr(visits, "MOST_PASSERS_BY", 2)
    server, seen = Server(), []
    for _ in range(4):
        seen.append(server.arrive())
        server.connected.clear()
        server.after(1)
    assert [*map(server.has, seen)] == [False, False, True, True]


def test_the_size_of_an_upload_is_near_what_python_allocated_for_it():
    def read(n):
        uploads = Uploads()
        uploads.receive("ward.csv", csv(trial_table(n)).encode())
        uploads.choices.interpretation()
        return uploads

    read(60)
    tracemalloc.start()
    uploads = read(6000)
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.7 < bytes_held(uploads) / allocated < 2
