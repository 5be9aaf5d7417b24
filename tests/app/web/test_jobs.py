import threading
from concurrent.futures import CancelledError
from types import SimpleNamespace

import pytest
from patience import PATIENCE

from survband_app.study.wording import duration
from survband_app.web.work import jobs
from survband_app.web.work.jobs import Worker


class Endless:
    """Work that reports progress until it is stopped."""

    def __init__(self):
        self.started = threading.Event()
        self.running = False

    def __call__(self, progress):
        self.running = True
        try:
            for _ in range(PATIENCE * 100):
                progress(1, 4)
                self.started.set()
                threading.Event().wait(0.01)
        finally:
            self.running = False


def running_job(worker):
    work = Endless()
    job = worker.job("fit", 1, work)
    assert work.started.wait(PATIENCE)
    return job, work


def test_work_is_done_again_only_for_a_new_key():
    worker, calls = Worker(), []
    for key in [1, 1, 2, 2]:
        worker.job("fit", key, lambda _, key=key: calls.append(key)).future.result(PATIENCE)
    assert calls == [1, 2]


def test_a_cancelled_job_stops_and_stays_cancelled_until_it_is_forgotten():
    worker = Worker()
    job, work = running_job(worker)
    assert job.share_done == 0.25
    worker.cancel()
    with pytest.raises(CancelledError):
        job.future.result(PATIENCE)
    assert worker.job("fit", 1, work).cancelled
    worker.forget("fit")
    assert worker.job("fit", 1, lambda _: "done").future.result(PATIENCE) == "done"


def test_new_work_stops_the_old_before_it_starts():
    worker = Worker()
    old, work = running_job(worker)
    assert worker.job("bands", 1, lambda _: work.running).future.result(PATIENCE) is False
    assert old.cancelled
    # The visitor did not cancel it, so it starts again when it is wanted.
    assert worker.job("fit", 1, lambda _: "done").future.result(PATIENCE) == "done"


def test_cancelling_too_late_keeps_the_result():
    job = Worker().job("fit", 1, lambda _: "done")
    job.future.result(PATIENCE)
    job.cancel()
    assert not job.cancelled


def test_the_time_left_follows_the_pace_since_the_first_report(monkeypatch):
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=iter([500, 530]).__next__))
    job = Worker().job("fit", 1, lambda progress: [progress(done, 10) for done in [1, 2]])
    job.future.result(PATIENCE)
    assert job.seconds_left == pytest.approx(240)
    assert duration(job.seconds_left) == "4 minutes"
