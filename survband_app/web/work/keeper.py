"""Writes one visitor's work to the kept file as it changes, without making their page wait."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from survband_app.files.saved import KeptFile, read_study_file, study_file
from survband_app.study import Results, Study
from survband_app.web.work.visits import Visit
from survband_core.messages import Refusal

IN_ANOTHER_COPY = "Another running copy of survband is keeping its work on this computer."
_CHANGED = "Other work has been kept on this computer since this page was drawn."


class Keeper:
    """``owner`` is the visit whose work the file holds. ``problem`` is why it is out of date.

    The file is claimed for as long as there is an owner. A page may be hours old when it is
    clicked, so a request says what the page showed: ``seen`` is the file's time, or None for no
    file. A request that cannot be met raises a ``Refusal`` and changes nothing.
    """

    def __init__(self, file: KeptFile) -> None:
        self.file = file
        self.owner: Visit | None = None
        self.problem: str | None = None
        self._wanted: Study | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    def begin(self, visit: Visit) -> None:
        """Where nothing is kept yet."""
        with self._lock, self._claimed(visit, None):
            self._hand_to(visit)

    def resume(self, visit: Visit, seen: datetime | None) -> Results:
        """What is kept, which from now on is this visit's."""
        with self._lock, self._claimed(visit, seen):
            results = read_study_file(self.file.path.read_bytes())
            self._hand_to(visit)
        return results

    def keep(self, visit: Visit, study: Study) -> None:
        """Of the changes that come during a write, only the last is written."""
        with self._lock:
            if visit is self.owner and (study != self._wanted or self.problem):
                self._wanted = study
                if self._thread is None:
                    # Not a daemon, so that Ctrl-C lets it finish.
                    self._thread = threading.Thread(target=self._catch_up, daemon=False)
                    self._thread.start()

    def forget(self, visit: Visit, seen: datetime | None) -> None:
        """Delete the file, and stop."""
        with self._lock, self._claimed(visit, seen):
            self.file.delete()
            self._hand_to(None)

    def is_claimed_elsewhere(self) -> bool:
        if self.owner:
            return False
        with self._lock:
            return self.file.is_claimed_elsewhere

    @contextmanager
    def _claimed(self, visit: Visit, seen: datetime | None) -> Iterator[None]:
        try:
            if self.owner is None and not self.file.claim():
                raise Refusal(IN_ANOTHER_COPY)
            try:
                # The first write of another tab may still be to come.
                unwritten = self.owner is not None and seen is None
                if visit is not self.owner and (unwritten or self.file.saved_at != seen):
                    raise Refusal(_CHANGED)
                yield
            finally:
                if self.owner is None:
                    self.file.release()
        except OSError as error:
            raise Refusal(f"{self.file.path} cannot be used: {error.strerror}.") from None

    def _hand_to(self, visit: Visit | None) -> None:
        self.owner, self._wanted, self.problem = visit, None, None

    def wait(self, seconds: float) -> bool:
        """Whether all has been written by then."""
        if thread := self._thread:
            thread.join(seconds)
        return self._thread is None

    def _catch_up(self) -> None:
        written = None
        while True:
            with self._lock:
                owner, study = self.owner, self._wanted
                if study is None or study is written:
                    self._thread = None
                    return
            began, written = time.monotonic(), study
            self._write(owner, study)
            if self._wanted is not study:
                # A large study takes seconds, in which pages are slow. Leave them half the time.
                time.sleep(time.monotonic() - began)

    def _write(self, owner: Visit | None, study: Study) -> None:
        try:
            content = study_file(Results(study, ()))
            with self._lock:
                if self.owner is owner and self._wanted is not None:
                    self.file.write(content)
                    self.problem = None
        except OSError as error:
            self.problem = f"The file cannot be written: {error.strerror}."
        except Refusal as refusal:
            self.problem = str(refusal)
        except (ValueError, MemoryError):
            self.problem = "The study could not be put into a file."
