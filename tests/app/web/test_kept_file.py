"""Work that is kept on this computer: whole, private, and only where it is asked for."""

import inspect
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from itertools import product

import pytest
from example_studies import awkward_study
from patience import PATIENCE

from survband_app.files.saved import KeptFile, read_study_file, study_file
from survband_app.study import Results
from survband_app.web.visitor.keeping import is_direct
from survband_app.web.work import Keeper, Visit
from survband_core.messages import Refusal

TAB, OTHER_TAB = Visit(), Visit()
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and permissions")

# From its own file, as its package would take seconds to import.
LOADING = f"import runpy; KeptFile = runpy.run_path({inspect.getfile(KeptFile)!r})['KeptFile']"
# It dies with the new content written but not yet in its place.
DYING = f"""
import os, pathlib, signal, sys
{LOADING}
os.fsync = lambda handle: os.kill(os.getpid(), signal.SIGKILL)
KeptFile(pathlib.Path(sys.argv[1])).write(b"new" * 100_000)
"""
HOLDING = f"""
import pathlib, sys
{LOADING}
file = KeptFile(pathlib.Path(sys.argv[1]))
print(file.claim(), flush=True)
input()
"""


@pytest.fixture
def keeper(tmp_path):
    return Keeper(KeptFile(tmp_path / "survband"))


def kept_after(keeper, *studies):
    for study in studies:
        keeper.keep(TAB, study)
    assert keeper.wait(PATIENCE)
    return keeper.file.saved_at and read_study_file(keeper.file.path.read_bytes()).study


def test_nothing_is_written_until_asked_and_then_the_last_change_is(keeper):
    study = awkward_study()
    assert kept_after(keeper, study) is None
    keeper.begin(TAB)
    kept = kept_after(keeper, *(replace(study, horizons=(float(n),)) for n in range(1, 30)))
    assert (kept.horizons, kept.new_patients) == ((29.0,), study.new_patients)
    keeper.keep(TAB, study)
    keeper.forget(TAB, None)
    assert kept_after(keeper, study) is None


@posix
def test_a_kill_during_a_write_leaves_the_last_study_and_nothing_that_others_can_read(keeper):
    study, folder = awkward_study(), keeper.file.path.parent
    keeper.begin(TAB)
    kept_after(keeper, study)
    assert subprocess.run([sys.executable, "-c", DYING, folder]).returncode == -signal.SIGKILL
    assert kept_after(keeper).new_patients == study.new_patients
    modes = [path.stat().st_mode & 0o777 for path in [folder, *folder.iterdir()]]
    assert modes == [0o700, 0o600, 0o600, 0o600]
    keeper.forget(TAB, None)
    assert not any(path.read_bytes() for path in folder.iterdir())


def test_a_failed_write_is_reported_and_tried_again(keeper):
    study, path = awkward_study(), keeper.file.path
    path.parent.write_text("in the way")
    with pytest.raises(Refusal, match="cannot be used"):
        keeper.begin(TAB)
    path.parent.unlink()
    keeper.begin(TAB)
    path.mkdir()
    keeper.keep(TAB, study)
    assert keeper.wait(PATIENCE) and "cannot be written" in keeper.problem
    path.rmdir()
    assert kept_after(keeper, study) and keeper.problem is None


@pytest.mark.parametrize("same_copy", [True, False])
def test_a_page_that_is_out_of_date_can_neither_replace_nor_delete_kept_work(keeper, same_copy):
    other = keeper if same_copy else Keeper(KeptFile(keeper.file.path.parent))
    study, reason = awkward_study(), "since this page" if same_copy else "Another running copy"
    keeper.begin(TAB)
    with pytest.raises(Refusal, match=reason):
        other.begin(OTHER_TAB)
    kept_after(keeper, study)
    assert other.is_claimed_elsewhere() is not same_copy
    earlier = keeper.file.saved_at - timedelta(seconds=1)
    for request, seen in product([other.resume, other.forget], [None, earlier]):
        with pytest.raises(Refusal, match=reason):
            request(OTHER_TAB, seen)
    other.keep(OTHER_TAB, replace(study, horizons=(1.0,)))
    assert other.wait(PATIENCE) and kept_after(keeper).horizons == study.horizons
    keeper.forget(TAB, None)
    other.begin(OTHER_TAB)
    assert other.owner is OTHER_TAB


def test_a_copy_that_is_killed_leaves_its_work_to_the_next(keeper):
    study, folder = awkward_study(), keeper.file.path.parent
    keeper.file.write(study_file(Results(study, ())))
    seen, command = keeper.file.saved_at, [sys.executable, "-c", HOLDING, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline().strip() == b"True" and keeper.is_claimed_elsewhere()
        with pytest.raises(Refusal, match="Another running copy"):
            keeper.forget(TAB, seen)
        other.kill()
        other.wait()
    assert not keeper.is_claimed_elsewhere()
    with pytest.raises(Refusal, match="since this page"):
        keeper.begin(TAB)
    assert keeper.resume(TAB, seen).study.new_patients == study.new_patients
    assert Keeper(KeptFile(folder)).is_claimed_elsewhere()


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
