"""How the tests share the machine."""

import gc
import io
import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from patience import PATIENCE

# Set before NumPy loads, here and in every process that a test starts. Idle threads would spin
# on the cores that other tests need.
for name in ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"]:
    os.environ.setdefault(name, "1")

# No test may be offered, or write over, the work that whoever runs the tests has kept.
_OWN_DATA = tempfile.TemporaryDirectory()
os.environ["XDG_DATA_HOME"] = os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = _OWN_DATA.name

# The same examples every time, and none fails for being slow on a busy machine.
settings.register_profile(
    "steady",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("steady")

# Each has a server and a browser of its own, which need memory and a first page load.
MOST_WORKERS = 4


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    # Unlike xdist's own count, joblib's heeds a container's limit.
    from joblib import cpu_count

    paths = {Path(argument.partition("::")[0]) for argument in config.args}
    if len(paths) == 1 and paths.pop().is_file():
        return 0
    return min(cpu_count(), MOST_WORKERS)


def pytest_collection_modifyitems(items):
    # The processes finish together if they end on short files. Those at the top build and install.
    top = Path(__file__).parent
    items.sort(key=lambda item: item.path.parent != top)


def pytest_collection_finish():
    # Streamlit collects garbage after every page run. This spares it the libraries' objects.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _patient_reader():
    from survband_core.reading.formats import file_sizes

    file_sizes.MAX_READER_SECONDS = PATIENCE


@pytest.fixture(scope="module", autouse=True)
def _lean_app_test():
    """Spares AppTest work that no page needs, and gives each file a server with no visitors."""
    if "streamlit.testing.v1" not in sys.modules:
        yield
        return
    from streamlit.components.v2.component_manager import BidiComponentManager
    from streamlit.testing.v1 import local_script_runner

    from survband_app.web.visitor.arrival import all_visits
    from survband_app.web.work import Visits

    poll, main = local_script_runner.require_widgets_deltas, sys.modules["__main__"]

    def wait(runner, timeout):
        # AppTest would wake every millisecond, and take the interpreter from the page each time.
        runner._script_thread.join(PATIENCE)
        # It makes the page __main__, which any process spawned later would then run.
        sys.modules["__main__"] = main
        poll(runner, timeout)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(local_script_runner, "require_widgets_deltas", wait)
        # Each AppTest would search every installed package for components. Ours are inline.
        patch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: 0)
        # AppTest is connected only during a run, so a long pause would stop its jobs.
        patch.setattr(Visits, "keep_sweeping", lambda _: None)
        yield
    all_visits.cache_clear()


@pytest.fixture
def in_process(monkeypatch):
    """Read binary formats here, sparing each file the second that its own process takes."""
    from survband_core.reading.formats import isolation, worker

    def run(command, input, **_):
        request, reply = json.loads(command[-1]), io.BytesIO()
        del request["memory"]
        with warnings.catch_warnings(action="ignore"):
            worker.write_reply(input, request, reply)
        return subprocess.CompletedProcess(command, 0, reply.getvalue())

    monkeypatch.setattr(isolation, "subprocess", SimpleNamespace(**vars(subprocess) | {"run": run}))


@pytest.fixture
def one_shuffle(monkeypatch):
    """For a model check whose importances do not matter. Shuffling is most of its work."""
    monkeypatch.setattr("survband_core.assessment.covariates._MOST_SHUFFLES", 1)
