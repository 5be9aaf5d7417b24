"""`survband simulate`, killed and resumed, and on a cluster that loses a worker."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from survband_app.cli import main

REPEATS = 24


def arguments(folder, *more):
    size = ["--repeats", str(REPEATS), "--pairs", "1500"]
    return ["simulate", "small-3", "--output", str(folder), *size, *more]


def start(folder, *more):
    command = [sys.executable, "-m", "survband_app", *arguments(folder, *more)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def saved(folder):
    return sorted(folder.glob("small-3/paper/*.npz"))


def wait_for_repeats(process, folder, count):
    deadline = time.monotonic() + 300
    while len(saved(folder)) < count:
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert main(arguments(folder, "--jobs", "1")) == 0
    return (folder / "small-3.json").read_text()


@pytest.mark.slow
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
    with start(tmp_path, "--jobs", "1") as process:
        try:
            wait_for_repeats(process, tmp_path, 3)
        finally:
            process.kill()
    damaged, *whole = saved(tmp_path)
    assert len(whole) < REPEATS - 1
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
def distributed():
    """Dask, with its workers forked from one process, so that the libraries are loaded once."""
    module, dask = pytest.importorskip("distributed"), pytest.importorskip("dask")
    worker = {"multiprocessing-method": "forkserver", "profile.enabled": False}
    with dask.config.set({f"distributed.worker.{key}": value for key, value in worker.items()}):
        module.utils.get_mp_context().set_forkserver_preload(["distributed", "survband_core"])
        yield module


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_result(expected, distributed, tmp_path):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        start(tmp_path, "--scheduler", cluster.scheduler_address) as process,
    ):
        try:
            (_, doomed), (survivor, _) = client.run(os.getpid).items()
            wait_for_repeats(process, tmp_path, 3)
            os.kill(doomed, signal.SIGKILL)
            assert len(saved(tmp_path)) < REPEATS
            assert process.wait(300) == 0
        finally:
            process.kill()
        ran = client.run(lambda dask_worker: dask_worker.state.executed_count, workers=[survivor])
        assert ran[survivor] > 0
    assert (tmp_path / "small-3.json").read_text() == expected


@pytest.mark.slow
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
