"""The .survband file, which docs/study-file.md describes."""

from survband_app.files.saved.kept import KeptFile
from survband_app.files.saved.opening import read_study_file
from survband_app.files.saved.saving import study_file

__all__ = ["KeptFile", "read_study_file", "study_file"]
