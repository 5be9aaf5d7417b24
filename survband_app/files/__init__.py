"""The files that survband writes: spreadsheets here, ``saved`` studies, and each ``export``.

Those two load slow libraries, so they are imported by their own names.
"""

from survband_app.files.archives import is_study_file, zipped
from survband_app.files.spreadsheets import csv_bytes

__all__ = ["csv_bytes", "is_study_file", "zipped"]
