import warnings

import pytest

from survband_core.reading.formats import worker
from survband_core.reading.table import table


@pytest.fixture
def in_process(monkeypatch):
    """Read binary formats here, sparing each file the second that its own process takes."""

    def read(*arguments):
        with warnings.catch_warnings(action="ignore"):
            return worker._read(*arguments)

    monkeypatch.setattr(table, "read_isolated", read)
