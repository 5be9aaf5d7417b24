"""Long work on a thread of its own, so that it outlives the page run that started it."""

import itertools
import math
import threading
import time
import traceback
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from survband_app.web.mode import bytes_for_forests
from survband_app.web.work.memory import Budget, bytes_held
from survband_app.web.work.turns import Line, Ticket

T = TypeVar("T")
Work = Callable[[Callable[[int, int], None]], T]

# All that visitors share: whose turn it is, and how many bytes each one holds.
_LINE, _BUDGET = Line(), Budget(bytes_for_forests())
# A job asked for this soon after the last one ended is the rest of the same request.
_FOLLOW_UP_SECONDS = 3.0
_NUMBERS = itertools.count()


class Job(Generic[T]):
    """One call of ``work(progress)``. ``key`` stands for everything that the result depends on."""

    def __init__(
        self, key: Hashable, work: Work[T], executor: Executor, line: Line, ticket: Ticket
    ) -> None:
        self.key, self.number = key, next(_NUMBERS)
        self.seconds_left: float | None = None
        self._first_report: tuple[float, float] | None = None
        self._line, self._ticket = line, ticket
        self.future: Future[T] = executor.submit(self._run, work)

    @property
    def share_done(self) -> float:
        return self._ticket.share_done

    @property
    def cancelled(self) -> bool:
        return self._ticket.cancelled

    @property
    def jobs_ahead(self) -> int | None:
        """How many of other visitors' jobs this one is waiting for; None if it is not waiting."""
        return self._line.ahead_of(self._ticket)

    def cancel(self) -> None:
        """Stop at the next report of progress. A finished job keeps its result."""
        if not self.future.done():
            self._line.cancel(self._ticket)
            self.future.cancel()

    def _run(self, work: Work[T]) -> T:
        try:
            self._line.take_turn(self._ticket)
            return work(self._report)
        except Exception as error:
            # The future keeps the error, whose frames would keep a half-grown forest.
            traceback.clear_frames(error.__traceback__)
            raise
        finally:
            self._line.leave(self._ticket)

    def _report(self, done: int, total: int) -> None:
        self._ticket.share_done = min(done / max(total, 1), 1.0)
        # The pace is taken from the first report on, which leaves out preparing.
        now = time.monotonic()
        began, share_then = self._first_report = self._first_report or (now, self.share_done)
        if self.share_done > share_then:
            pace = (now - began) / (self.share_done - share_then)
            self.seconds_left = pace * (1 - self.share_done)
        self._line.take_turn(self._ticket)


class Worker:
    """One visitor's jobs: the latest of each name, run one at a time as they share a forest."""

    def __init__(self, line: Line = _LINE, budget: Budget = _BUDGET) -> None:
        self._line, self._budget = line, budget
        self._executor = ThreadPoolExecutor(max_workers=1, thread_name_prefix="survband-job")
        self._lock = threading.RLock()  # another visitor's job may call release()
        self._jobs: dict[str, Job[Any]] = {}
        self._caches: dict[str, Any] = {}
        self._asked = self._ended = -math.inf

    def job(self, name: str, key: Hashable, work: Work[T], grows: bool = True) -> Job[T]:
        """The job that is doing or has done this work, or a new one in place of any running.

        Work that takes no more memory the longer it runs should say so with ``grows=False``.
        """
        self._budget.touch(self)
        with self._lock:
            if name not in self._jobs or self._jobs[name].key != key:
                for other in [other for other, job in self._jobs.items() if not job.future.done()]:
                    self.forget(other)
                if self._line.clock() - self._ended > _FOLLOW_UP_SECONDS:
                    self._asked = self._line.clock()
                ticket = Ticket(self._asked, grows)
                self._jobs[name] = Job(key, self._charged(work), self._executor, self._line, ticket)
            return self._jobs[name]

    def cache(self, name: str, make: Callable[[], T]) -> T:
        """An object in which jobs keep what they could make again, such as the latest forest."""
        with self._lock:
            if name not in self._caches:
                self._caches[name] = make()
            return self._caches[name]

    def forget(self, name: str) -> None:
        """Drop a job, so that asking for it again starts it again."""
        with self._lock:
            if job := self._jobs.pop(name, None):
                job.cancel()

    def cancel(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                job.cancel()

    def abandon(self) -> bool:
        """Stop and drop everything, which starts again if asked for. Says if there was any."""
        with self._lock:
            had_work = bool(self._jobs or self._caches)
            self.cancel()
            self._jobs, self._caches = {}, {}
        if had_work:
            self._budget.charge(self, 0)
        return had_work

    def release(self) -> bool:
        """Drop every result and cache to make room for other visitors, unless a job is running."""
        with self._lock:
            if not all(job.future.done() for job in self._jobs.values()):
                return False
            self._jobs = {name: job for name, job in self._jobs.items() if job.cancelled}
            self._caches = {}
            return True

    def _charged(self, work: Work[T]) -> Work[T]:
        def run(progress: Callable[[int, int], None]) -> T:
            result = work(progress)
            with self._lock:
                self._ended = self._line.clock()
                futures = [job.future for job in self._jobs.values() if not job.cancelled]
                results = [
                    each.result() for each in futures if each.done() and not each.exception()
                ]
                n_bytes = bytes_held([result, results, self._caches])
            self._budget.charge(self, n_bytes)
            return result

        return run
