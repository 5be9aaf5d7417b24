"""Starts the real app in a process of its own."""

import contextlib
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from patience import PATIENCE

ROOT = Path(__file__).resolve().parents[2]
SURVBAND = [sys.executable, "-m", "survband_app", "--no-browser", "--port"]
STREAMLIT_RUN = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py"]
STREAMLIT_RUN += ["--server.headless=true", "--server.port"]
_spare_ports = []


def free_port():
    """One that an earlier server had, if possible: the browser's cache goes by address."""
    if _spare_ports:
        with contextlib.suppress(OSError):
            return _bound(_spare_ports.pop())
    return _bound(0)


def _bound(port):
    with socket.create_server(("127.0.0.1", port)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def running(command, **popen_options):
    """Run `command` with a free port as its last argument, and yield the app's address.

    Pages hide tracebacks from visitors, so one in the server's output fails the test here.
    """
    port = free_port()
    with tempfile.TemporaryFile("a+") as log:

        def output():
            log.seek(0)
            return log.read()

        process = subprocess.Popen(
            [*command, str(port)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **{"cwd": ROOT, **popen_options},
        )
        try:
            deadline = time.monotonic() + PATIENCE
            while not _answers(port):
                assert process.poll() is None and time.monotonic() < deadline, output()
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE)
            finally:
                process.kill()
        _spare_ports.append(port)
        assert "Traceback" not in output(), output()


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
