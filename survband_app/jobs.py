"""Long work on a thread of its own, so that it outlives the page run that started it."""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, Generic, TypeVar

T = TypeVar("T")
Work = Callable[[Callable[[int, int], None]], T]


class Job(Generic[T]):
    """One call of ``work(progress)``. ``key`` stands for everything that the result depends on."""

    def __init__(self, key: Hashable, work: Work[T], executor: Executor) -> None:
        self.key = key
        self.share_done = 0.0
        self.seconds_left: float | None = None
        self._first_report: tuple[float, float] | None = None
        self._cancelled = threading.Event()
        self.future: Future[T] = executor.submit(work, self._report)

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Stop at the next report of progress. A finished job keeps its result."""
        if not self.future.done():
            self._cancelled.set()
            self.future.cancel()

    def _report(self, done: int, total: int) -> None:
        if self.cancelled:
            raise CancelledError
        self.share_done = min(done / max(total, 1), 1.0)
        # The pace is taken from the first report on, which leaves out waiting and preparing.
        now = time.monotonic()
        began, share_then = self._first_report = self._first_report or (now, self.share_done)
        if self.share_done > share_then:
            pace = (now - began) / (self.share_done - share_then)
            self.seconds_left = pace * (1 - self.share_done)


class Worker:
    """One visitor's jobs: the latest of each name, run one at a time as they share a forest."""

    def __init__(self) -> None:
        self._executor = ThreadPoolExecutor(max_workers=1, thread_name_prefix="survband-job")
        self._jobs: dict[str, Job[Any]] = {}

    def job(self, name: str, key: Hashable, work: Work[T]) -> Job[T]:
        """The job that is doing or has done this work, or a new one in place of any running."""
        if name not in self._jobs or self._jobs[name].key != key:
            for other in [other for other, job in self._jobs.items() if not job.future.done()]:
                self.forget(other)
            self._jobs[name] = Job(key, work, self._executor)
        return self._jobs[name]

    def forget(self, name: str) -> None:
        """Drop a job, so that asking for it again starts it again."""
        if job := self._jobs.pop(name, None):
            job.cancel()

    def cancel(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()
