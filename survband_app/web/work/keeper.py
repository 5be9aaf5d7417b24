"""Writes one visitor's work to the kept file as it changes, without making their page wait."""

import threading
import time

from survband_app.files.saved import KeptFile, study_file
from survband_app.study import Results, Study
from survband_app.web.work.visits import Visit
from survband_core.messages import Refusal


class Keeper:
    """``owner`` is the visit whose work the file holds. ``problem`` is why it is out of date."""

    def __init__(self, file: KeptFile) -> None:
        self.file = file
        self.owner: Visit | None = None
        self.problem: str | None = None
        self._wanted: Study | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    def begin(self, visit: Visit) -> None:
        with self._lock:
            self.owner, self._wanted, self.problem = visit, None, None

    def keep(self, study: Study) -> None:
        """Of the changes that come during a write, only the last is written."""
        with self._lock:
            if self.owner and (study != self._wanted or self.problem):
                self._wanted = study
                if self._thread is None:
                    # Not a daemon, so that Ctrl-C lets it finish.
                    self._thread = threading.Thread(target=self._catch_up, daemon=False)
                    self._thread.start()

    def forget(self) -> None:
        """Stop, and delete the file."""
        with self._lock:
            self.owner = self._wanted = self.problem = None
            try:
                self.file.delete()
            except OSError as error:
                self.problem = f"The file cannot be deleted: {error.strerror}."

    def wait(self, seconds: float) -> bool:
        """Whether all has been written by then."""
        if thread := self._thread:
            thread.join(seconds)
        return self._thread is None

    def _catch_up(self) -> None:
        written = None
        while True:
            with self._lock:
                if (study := self._wanted) is None or study is written:
                    self._thread = None
                    return
            began, written = time.monotonic(), study
            self._write(study)
            if self._wanted is not study:
                # A large study takes seconds, in which pages are slow. Leave them half the time.
                time.sleep(time.monotonic() - began)

    def _write(self, study: Study) -> None:
        try:
            content = study_file(Results(study, ()))
            with self._lock:
                if self._wanted is not None:
                    self.file.write(content)
                    self.problem = None
        except OSError as error:
            self.problem = f"The file cannot be written: {error.strerror}."
        except Refusal as refusal:
            self.problem = str(refusal)
        except (ValueError, MemoryError):
            self.problem = "The study could not be put into a file."
