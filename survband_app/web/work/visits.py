"""Everyone's work, which outlasts their connection, and who may come in."""

import contextlib
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from survband_app.web.work.jobs import Worker
from survband_app.web.work.memory import bytes_held, return_free_pages

# After a connection is lost: how long jobs go on, and how long the work is held.
BREAK_SECONDS = 60
KEPT_HOURS = 4
# Of those who left having entered no file and no patient, only the latest are remembered.
MOST_PASSERS_BY = 100
# What a file may take once it is read, for each of its bytes.
_GROWTH = 10
# Streamlit's own records of a visit, and the like.
_OVERHEAD_BYTES = 2**20
_SECONDS_BETWEEN_SWEEPS = 5


@dataclass(eq=False)
class Visit:
    """One browser tab's work. Whoever has the ``key`` has the work, so only that tab is told it.

    ``session`` names the connection that last used it.
    """

    key: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    things: dict[str, Any] = field(default_factory=dict, repr=False)
    worker: Worker = field(default_factory=Worker)
    session: str = ""
    entered: bool = False
    seen: float = 0.0
    _n_bytes: int | None = None

    def hold(self, things: dict[str, Any]) -> None:
        self.things, self._n_bytes = things, None

    @property
    def n_bytes(self) -> int:
        if (n_bytes := self._n_bytes) is None:
            n_bytes = self._n_bytes = _OVERHEAD_BYTES + bytes_held(self.things)
        return n_bytes


class Visits:
    """The limits turn newcomers away. They never cost anyone what they have entered."""

    def __init__(
        self,
        most_visitors: int,
        most_bytes: int,
        is_connected: Callable[[str], bool],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._most_visitors, self._most_bytes = most_visitors, most_bytes
        self._is_connected, self._clock = is_connected, clock
        self._lock = threading.RLock()
        self._by_key: dict[str, Visit] = {}

    def is_here(self, visit: Visit) -> bool:
        return self._is_connected(visit.session)

    def admit(self, visit: Visit, session: str) -> bool:
        """Whether there is room for this visit, or it is in already."""
        with self._lock:
            if visit.key not in self._by_key:
                n_here = len({x.session for x in self._by_key.values() if self.is_here(x)})
                if n_here >= self._most_visitors or not self._make_room(visit, _OVERHEAD_BYTES):
                    return False
                self._by_key[visit.key] = visit
            visit.session, visit.seen = session, self._clock()
            return True

    def find(self, key: str) -> Visit | None:
        return self._by_key.get(key)

    def has_room_for_file(self, visit: Visit, n_bytes: int) -> bool:
        with self._lock:
            return self._make_room(visit, max(visit.n_bytes, _GROWTH * n_bytes))

    def drop(self, visit: Visit) -> None:
        with self._lock:
            self._by_key.pop(visit.key, None)
        visit.worker.abandon()
        visit.hold({})

    def sweep(self) -> None:
        """Stop the jobs of those who have left, and in the end forget their work."""
        now, freed = self._clock(), False
        with self._lock:
            for visit in list(self._by_key.values()):
                if self.is_here(visit):
                    visit.seen = now
                elif now - visit.seen > KEPT_HOURS * 3600:
                    self.drop(visit)
                    freed = True
                elif now - visit.seen > BREAK_SECONDS:
                    freed |= visit.worker.abandon()
            for visit in self._passers_by()[:-MOST_PASSERS_BY]:
                self.drop(visit)
        if freed:
            return_free_pages()

    def keep_sweeping(self) -> None:
        def run() -> None:
            while True:
                time.sleep(_SECONDS_BETWEEN_SWEEPS)
                # Streamlit's runtime may be stopping.
                with contextlib.suppress(RuntimeError):
                    self.sweep()

        threading.Thread(target=run, name="survband-sweeper", daemon=True).start()

    def _passers_by(self) -> list[Visit]:
        """The longest gone first."""
        gone = (x for x in self._by_key.values() if not x.entered and not self.is_here(x))
        return sorted(gone, key=lambda visit: visit.seen)

    def _make_room(self, visit: Visit, n_bytes: int) -> bool:
        """For this visit to hold so much. Someone who is alone is never refused."""
        others = sum(each.n_bytes for each in self._by_key.values() if each is not visit)
        for other in self._passers_by():
            if others + n_bytes > self._most_bytes and other is not visit:
                others -= other.n_bytes
                self.drop(other)
        return not others or others + n_bytes <= self._most_bytes
