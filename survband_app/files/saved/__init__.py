"""The .survband file, which docs/study-file.md describes."""

from survband_app.files.saved.opening import is_study_file, read_study_file
from survband_app.files.saved.saving import study_file, zipped

__all__ = ["is_study_file", "read_study_file", "study_file", "zipped"]
