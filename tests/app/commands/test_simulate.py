"""`survband simulate`, killed and resumed, and on a cluster that loses a worker."""

import json
import os
import signal
import subprocess
import sys

import pytest
from patience import PATIENCE

from survband_app.cli import main
from survband_core.simulation import runner

REPEATS = 10
# The command, which stands still and says so when it comes to save its fourth repeat.
STALLING = """
import sys
from survband_app.cli import main
from survband_core.simulation import resuming
save = resuming._save
resuming._save = lambda path, own: input("stalled\\n") if path.stem == "00003" else save(path, own)
main(sys.argv[1:])
"""


def arguments(folder, *more):
    size = ["--repeats", str(REPEATS), "--pairs", "100"]
    return ["simulate", "small-3", "--output", str(folder), *size, *more]


def saved(folder):
    return sorted(folder.glob("small-3/paper/*.npz"))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert main(arguments(folder, "--jobs", "1")) == 0
    return (folder / "small-3.json").read_text()


def test_the_summary_has_every_method_and_target(expected):
    summary = json.loads(expected)
    assert (summary["repeats"], len(summary["cells"]), len(summary["differences"])) == (
        REPEATS,
        12,
        4,
    )
    assert all(0 < cell["width"][1] < cell["width"][0] < 1 for cell in summary["cells"])


@pytest.mark.slow
def test_a_killed_study_resumes_with_the_same_result(expected, tmp_path, capsys):
    command = [sys.executable, "-c", STALLING, *arguments(tmp_path, "--jobs", "1")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().strip() == b"stalled"
        finally:
            process.kill()
    damaged, *whole = saved(tmp_path)
    assert len(whole) == 2
    damaged.write_bytes(damaged.read_bytes()[:1000])
    written = [path.stat().st_mtime_ns for path in whole]

    assert main(arguments(tmp_path, "--jobs", "2")) == 0
    assert (tmp_path / "small-3.json").read_text() == expected
    assert [path.stat().st_mtime_ns for path in whole] == written
    shown = capsys.readouterr()
    assert "pooled" in shown.out
    assert f"{REPEATS}/{REPEATS}" in shown.err

    assert main(arguments(tmp_path, "--seed", "5")) == 1
    assert "other settings" in capsys.readouterr().err


@pytest.fixture
def distributed(monkeypatch):
    """Dask, with its workers forked from one process, so that the libraries are loaded once."""
    module, dask = pytest.importorskip("distributed"), pytest.importorskip("dask")
    config = {
        "worker.multiprocessing-method": "spawn" if sys.platform == "win32" else "forkserver",
        "worker.profile.enabled": False,
        "comm.timeouts.connect": PATIENCE,
        "scheduler.worker-ttl": None,
    }
    connect = module.Client.__init__
    monkeypatch.setattr(
        module.Client,
        "__init__",
        lambda *given, **options: connect(*given, **options | {"timeout": PATIENCE}),
    )
    with dask.config.set({f"distributed.{key}": value for key, value in config.items()}):
        if sys.platform != "win32":
            module.utils.get_mp_context().set_forkserver_preload(["distributed", "survband_core"])
        yield module


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_result(
    expected, distributed, tmp_path, monkeypatch
):
    victim, run_repeat = tmp_path / "victim", runner.run_repeat

    def die_once(design, method, number):
        if number == 3 and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return run_repeat(design, method, number)

    monkeypatch.setattr(runner, "run_repeat", die_once)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        workers = client.run(os.getpid)
        assert main(arguments(tmp_path, "--scheduler", cluster.scheduler_address)) == 0
        (survivor,) = (name for name, pid in workers.items() if pid != int(victim.read_text()))
        ran = client.run(lambda dask_worker: dask_worker.state.executed_count, workers=[survivor])
        assert ran[survivor] > 0
    assert (tmp_path / "small-3.json").read_text() == expected


def test_a_cluster_of_one_thread_does_the_work(distributed, tmp_path):
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "processes": False}
    with distributed.LocalCluster(
        **options, protocol="tcp://", dashboard_address="127.0.0.1:0"
    ) as cluster:
        more = ["--repeats", "2", "--pairs", "20", "--scheduler", cluster.scheduler_address]
        assert main(["simulate", "small-3", "--output", str(tmp_path), *more]) == 0
        (worker,) = cluster.workers.values()
        assert worker.state.executed_count == len(saved(tmp_path)) == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["paper-5"], 'no design "paper-5"'),
        (["small-1", "--repeats", "1"], "--repeats must"),
        (["small-1", "--jobs", "0"], "--jobs must"),
        (["small-1", "--scheduler", "nonsense://127.0.0.1:1"], "Dask"),
    ],
)
def test_mistakes_are_explained(tmp_path, capsys, given, message):
    assert main(["simulate", *given, "--output", str(tmp_path)]) == 1
    assert message in capsys.readouterr().err
