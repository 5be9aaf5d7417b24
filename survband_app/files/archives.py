"""ZIP archives, and how to tell a saved study's from any other."""

import io
import zipfile
import zlib
from collections.abc import Mapping

MANIFEST, STUDY = "manifest.json", "study.json"
# What zipfile raises on broken headers, wrong checksums, passwords and unknown compression.
ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def is_study_file(name: str, data: bytes) -> bool:
    """Whether it is meant for one, by its name or by what it holds. It may yet be damaged."""
    if name.lower().endswith(".survband"):
        return True
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return {MANIFEST, STUDY} <= set(archive.namelist())
    except ARCHIVE_ERRORS:
        return False


def zipped(members: Mapping[str, str | bytes]) -> bytes:
    """An archive that depends on its content alone, and not on the clock."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()
