"""Shares the machine among all visitors' jobs.

A few jobs run at once, and the rest wait in line. A job whose turn is over goes to the back of the
line at its next report of progress, so a long fit never keeps a quick one waiting for long. A fit
holds more trees the longer it runs, so only a few may be *long* at once: the others pause, holding
little, until a place comes free.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass

from joblib import cpu_count

TURN_SECONDS = 0.5
# Of processor time, which says how many trees a job holds however busy the machine is.
LONG_SECONDS = 1.0
LONG_PLACES = 4


@dataclass(eq=False)
class Ticket:
    """One job's standing. The lowest ``number`` is the first to get a long place."""

    number: float
    grows: bool = True  # whether its memory grows as it runs
    cancelled: bool = False
    share_done: float = 0.0
    seconds_used: float = 0.0  # of processor time
    turn_began: float = 0.0

    @property
    def is_long(self) -> bool:
        """A job that is half done will at most double, and is better finished than paused."""
        return self.grows and self.seconds_used >= LONG_SECONDS and self.share_done < 0.5


class Line:
    """Each job calls :meth:`take_turn` to begin and as it goes, and :meth:`leave` at the end."""

    def __init__(
        self,
        at_once: int | None = None,
        long_places: int = LONG_PLACES,
        clock: Callable[[], float] = time.monotonic,
        processor_clock: Callable[[], float] = time.process_time,
    ) -> None:
        # A fit spreads over every core. Two at once, so that one that is slow to report progress
        # does not hold everyone up.
        self._at_once = at_once or max(2, cpu_count() // 2)
        self._long_places = long_places
        self.clock, self._processor_clock = clock, processor_clock
        self._charged_until = processor_clock()
        self._changed = threading.Condition()
        self._running: set[Ticket] = set()
        self._waiting: list[Ticket] = []
        self._long: set[Ticket] = set()
        self._paused: list[Ticket] = []  # for want of a long place

    def take_turn(self, ticket: Ticket) -> None:
        """Return when the job may go on. Raises ``CancelledError`` once it is cancelled."""
        with self._changed:
            if ticket in self._running and self.clock() - ticket.turn_began >= TURN_SECONDS:
                self._charge()
                self._running.remove(ticket)
            if ticket not in self._running:
                needs_place = ticket.is_long and ticket not in self._long
                (self._paused if needs_place else self._waiting).append(ticket)
                self._advance()
                self._changed.wait_for(lambda: ticket in self._running or ticket.cancelled)
        if ticket.cancelled:
            raise CancelledError

    def leave(self, ticket: Ticket) -> None:
        with self._changed:
            self._charge()
            for group in (self._running, self._waiting, self._long, self._paused):
                if ticket in group:
                    group.remove(ticket)
            self._advance()

    def cancel(self, ticket: Ticket) -> None:
        with self._changed:
            ticket.cancelled = True
            self._changed.notify_all()

    def ahead_of(self, ticket: Ticket) -> int | None:
        """How many jobs this one is waiting for; None if it is not waiting."""
        with self._changed:
            if ticket in self._paused:
                return len(self._long) + self._paused.index(ticket)
            if ticket in self._waiting:
                return len(self._running) + self._waiting.index(ticket)
            return None

    def _charge(self) -> None:
        """A job works on threads of its own, so the process's time is split among those running."""
        now = self._processor_clock()
        for ticket in self._running:
            ticket.seconds_used += (now - self._charged_until) / len(self._running)
        self._charged_until = now

    def _advance(self) -> None:
        self._charge()
        self._paused.sort(key=lambda ticket: ticket.number)
        while self._paused and len(self._long) < self._long_places:
            self._long.add(self._paused[0])
            self._waiting.append(self._paused.pop(0))
        while self._waiting and len(self._running) < self._at_once:
            self._waiting[0].turn_began = self.clock()
            self._running.add(self._waiting.pop(0))
        self._changed.notify_all()
