"""The one study that is kept on this computer between starts of the app."""

import errno
import os
import tempfile
from datetime import datetime
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

_UNFINISHED = "unfinished-"
# Another copy of the app takes the lock for a moment just to see whether it is free.
_SECONDS_FOR_THE_LOCK = 0.2


class KeptFile:
    """Only the copy of the app that has claimed it may read, write or delete it.

    The claim is the operating system's lock on an empty file, so it ends when the process does.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.path = (folder or platformdirs.user_data_path("survband", False)) / "kept.survband"
        self._lock = FileLock(self.path.with_suffix(".lock"), mode=0o600, thread_local=False)

    def claim(self) -> bool:
        """False if another copy has it. Each claim that succeeds needs a :meth:`release`."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            self._lock.acquire(_SECONDS_FOR_THE_LOCK)
        except Timeout:
            return False
        except NotImplementedError:
            raise OSError(errno.ENOLCK, "Files cannot be locked on this disk") from None
        return True

    def release(self) -> None:
        self._lock.release()

    @property
    def is_claimed_elsewhere(self) -> bool:
        if self.saved_at is None or self._lock.is_locked:
            return False
        try:
            with self._lock.acquire(0):
                return False
        except (OSError, NotImplementedError) as error:
            return isinstance(error, Timeout)

    @property
    def saved_at(self) -> datetime | None:
        try:
            return datetime.fromtimestamp(self.path.stat().st_mtime)
        except OSError:
            return None

    def write(self, content: bytes) -> None:
        """Whenever the process dies, the file is either the last one or this one, whole."""
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._delete_unfinished()
        # It is made readable by this user alone.
        handle, name = tempfile.mkstemp(prefix=_UNFINISHED, dir=self.path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(handle)
            Path(name).replace(self.path)
        finally:
            Path(name).unlink(missing_ok=True)

    def delete(self) -> None:
        self.path.unlink(missing_ok=True)
        self._delete_unfinished()

    def _delete_unfinished(self) -> None:
        """What a process that was killed left behind holds patient data too."""
        for path in self.path.parent.glob(f"{_UNFINISHED}*"):
            path.unlink(missing_ok=True)
