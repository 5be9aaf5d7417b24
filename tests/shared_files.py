"""The real files that are kept beside the project."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(name, folder="data"):
    """The test is skipped without it."""
    if not (path := SHARED / folder / name).exists():
        pytest.skip(f"{name} is not in ../shared/{folder}")
    return path
