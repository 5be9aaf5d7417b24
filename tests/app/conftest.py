import sys

import pytest


@pytest.fixture(autouse=True)
def _undo_what_app_test_leaves(monkeypatch):
    # It makes the page __main__, which any process spawned later would then run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
