"""The one study that is kept on this computer between starts of the app."""

import os
import tempfile
from datetime import datetime
from pathlib import Path

import platformdirs

_UNFINISHED = "unfinished-"


class KeptFile:
    def __init__(self, folder: Path | None = None) -> None:
        self.path = (folder or platformdirs.user_data_path("survband", False)) / "kept.survband"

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
