"""Work that is kept on this computer: whole, private, and only where it is asked for."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from example_studies import awkward_study

from survband_app.files.saved import KeptFile, read_study_file
from survband_app.web.visitor.keeping import is_direct
from survband_app.web.work import Keeper, Visit

PATIENCE = 30
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and permissions")

# It dies with the new content written but not yet in its place.
DYING = """
import os, pathlib, signal, sys
from survband_app.files.saved import KeptFile
os.fsync = lambda handle: os.kill(os.getpid(), signal.SIGKILL)
KeptFile(pathlib.Path(sys.argv[1])).write(b"new" * 100_000)
"""


@pytest.fixture
def keeper(tmp_path):
    return Keeper(KeptFile(tmp_path / "survband"))


def kept_after(keeper, *studies):
    for study in studies:
        keeper.keep(study)
    assert keeper.wait(PATIENCE)
    return keeper.file.saved_at and read_study_file(keeper.file.path.read_bytes()).study


def test_nothing_is_written_until_asked_and_then_the_last_change_is(keeper):
    study = awkward_study()
    assert kept_after(keeper, study) is None
    keeper.begin(Visit())
    kept = kept_after(keeper, *(replace(study, horizons=(float(n),)) for n in range(1, 30)))
    assert (kept.horizons, kept.new_patients) == ((29.0,), study.new_patients)
    keeper.keep(study)
    keeper.forget()
    assert kept_after(keeper, study) is None


@posix
@pytest.mark.slow
def test_a_kill_during_a_write_leaves_the_last_study_and_nothing_that_others_can_read(keeper):
    study, folder = awkward_study(), keeper.file.path.parent
    keeper.begin(Visit())
    kept_after(keeper, study)
    assert subprocess.run([sys.executable, "-c", DYING, folder]).returncode == -signal.SIGKILL
    assert kept_after(keeper).new_patients == study.new_patients
    modes = [path.stat().st_mode & 0o777 for path in [folder, *folder.iterdir()]]
    assert modes == [0o700, 0o600, 0o600]
    keeper.forget()
    assert not list(folder.iterdir())


def test_a_failed_write_is_reported_and_tried_again(keeper):
    study, folder = awkward_study(), keeper.file.path.parent
    folder.write_text("in the way")
    keeper.begin(Visit())
    assert kept_after(keeper, study) is None and "cannot be written" in keeper.problem
    folder.unlink()
    assert kept_after(keeper, study) and keeper.problem is None


@pytest.mark.parametrize(
    ("change", "direct"),
    [
        ({}, True),
        ({"headers": {"Origin": "http://localhost:8501"}}, True),
        ({"address": "0.0.0.0"}, False),
        ({"address": None}, False),
        ({"names": ["bands.example.org"]}, False),
        ({"headers": {"Origin": "https://bands.example.org"}}, False),
        ({"headers": {"Origin": "http://127.0.0.1:9000"}}, False),
        ({"headers": {"Origin": "http://127.0.0.1:8501", "X-Forwarded-For": "10.0.0.7"}}, False),
        ({"headers": {}}, False),
    ],
)
def test_it_is_for_a_browser_on_this_machine_with_no_proxy_between(change, direct):
    usual = {"address": "127.0.0.1", "port": 8501, "names": ["localhost", "127.0.0.1"]}
    usual["headers"] = {"Origin": "http://127.0.0.1:8501"}
    assert is_direct(**usual | change) == direct
