"""How the tests share the machine."""

import gc
import os
import tempfile
from pathlib import Path

import pytest

# Set before NumPy loads, here and in every process that a test starts. Idle threads would spin
# on the cores that other tests need.
for name in ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"]:
    os.environ.setdefault(name, "1")

# No test may be offered, or write over, the work that whoever runs the tests has kept.
_OWN_DATA = tempfile.TemporaryDirectory()
os.environ["XDG_DATA_HOME"] = _OWN_DATA.name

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


def pytest_collection_finish():
    # Streamlit collects garbage after every page run. This spares it the libraries' objects.
    gc.freeze()
