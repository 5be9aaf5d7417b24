"""Which survband this is."""

import tomllib
from importlib import metadata

from survband_app.locations import SITE


def _version() -> str:
    # A checkout may not be installed at all, or may have moved on since it was.
    project = SITE / "pyproject.toml"
    if project.is_file():
        return tomllib.loads(project.read_text(encoding="utf-8"))["project"]["version"]
    return metadata.version("survband")


VERSION = _version()
