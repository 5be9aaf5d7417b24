"""Runs batches on threads, in a way that the caller can watch and interrupt."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from numbers import Integral
from typing import TypeVar

import numpy as np
from joblib import cpu_count

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], object]

# On Windows, Ctrl-C does not end a wait, so waits are short.
_WAIT_SECONDS = 0.1
_helpers: ContextVar[ThreadPoolExecutor | None] = ContextVar("helpers", default=None)


def count_threads(n_jobs: object) -> int:
    """As in scikit-learn: None is one, −1 is every core that we may use, −2 all but one."""
    if n_jobs is None:
        return 1
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of threads, or -1 for all, not {n_jobs!r}.")
    count = int(n_jobs)
    return count if count > 0 else max(1, cpu_count() + 1 + count)


def part_of(progress: Progress | None, number: int, n_parts: int) -> Progress | None:
    """Reports one of several parts of some work, all of which have the same total."""
    if progress is None:
        return None
    return lambda done, total: progress(number * total + done, n_parts * total)


@contextmanager
def with_helpers(n_threads: int) -> Iterator[None]:
    """Within it, this thread's calls of `shared_out` run on so many threads."""
    with ThreadPoolExecutor(n_threads, thread_name_prefix="survband") as pool:
        token = _helpers.set(pool if n_threads > 1 else None)
        try:
            yield
        finally:
            _helpers.reset(token)


def shared_out(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """work(item) for each, in order, so that helpers change no digit of what is made of them."""
    pool = _helpers.get()
    return list(pool.map(work, items) if pool else map(work, items))


def map_in_order(
    work: Callable[[Item, np.ndarray], Result],
    items: Iterable[Item],
    n_threads: int,
    waiting: Callable[[], object] = lambda: None,
) -> Generator[Result, None, None]:
    """Yields work(item, stop) for each item, running only a little ahead of the caller.

    Even one thread is a pool, because compiled code on the main thread would be deaf to Ctrl-C.
    Closing the generator sets stop[0], which the kernel reads at every node. `waiting` is
    called now and then during a long item, so that the caller can report on it or give it up.
    """
    stop = np.zeros(1, np.uint8)
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="survband")
    futures = (pool.submit(work, item, stop) for item in items)
    try:
        running: deque[Future[Result]] = deque(islice(futures, 2 * n_threads))
        while running:
            if wait([running[0]], _WAIT_SECONDS).done:
                running.extend(islice(futures, 1))
                yield running.popleft().result()
            else:
                waiting()
    finally:
        stop[0] = 1
        pool.shutdown(cancel_futures=True)
