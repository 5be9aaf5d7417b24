"""Runs the kernel's tests on a build with bounds checks and the address and undefined-behaviour
sanitizers: `python tests/sanitize.py [pytest arguments]`, on Linux with GCC.

The build goes to a temporary folder, so the working one is left alone.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NEEDED = ["survband_core", "survband_app", "sample_data", "tests"]
DESCRIBING = ["pyproject.toml", "README.md", "LICENSE"]


def runtime(name):
    found = subprocess.run(["gcc", f"-print-file-name={name}"], capture_output=True, text=True)
    path = found.stdout.strip()
    if not Path(path).is_absolute():
        sys.exit(f"GCC has no {name}. On Debian or Ubuntu: apt-get install g++")
    return path


def main():
    if sys.platform != "linux" or not shutil.which("gcc"):
        sys.exit("The sanitizer run needs Linux and GCC.")
    # The sanitizer must be loaded first, and must find the C++ runtime that SciPy throws through.
    preload = f"{runtime('libasan.so')} {runtime('libstdc++.so')}"
    with tempfile.TemporaryDirectory() as folder:
        for name in NEEDED:
            ignore = shutil.ignore_patterns("*.so", "__pycache__")
            shutil.copytree(ROOT / name, Path(folder, name), ignore=ignore)
        for file in [*ROOT.glob("*.py"), *(ROOT / name for name in DESCRIBING)]:
            shutil.copy(file, folder)
        subprocess.run(
            [sys.executable, "setup.py", "-q", "build_ext", "--inplace"],
            cwd=folder,
            env=os.environ | {"SURVBAND_CHECKED_BUILD": "1", "CC": "gcc"},
            check=True,
        )
        checked = os.environ | {
            "LD_PRELOAD": preload,
            "ASAN_OPTIONS": "detect_leaks=0",  # Python itself frees little at exit
        }
        where = "import survband_core.forest.kernel.walk as m; print(m.__file__)"
        loaded = subprocess.check_output([sys.executable, "-c", where], cwd=folder, env=checked)
        if not Path(loaded.decode().strip()).resolve().is_relative_to(Path(folder).resolve()):
            sys.exit(f"The unchecked build was loaded: {loaded.decode()}")
        # pytest's usual capture would swallow the sanitizer's report.
        tests = sys.argv[1:] or ["tests/forest", "tests/guide", "tests/bands", "tests/estimators"]
        command = [sys.executable, "-m", "pytest", "-q", "--capture=sys", *tests]
        return subprocess.run(command, cwd=folder, env=checked).returncode


if __name__ == "__main__":
    sys.exit(main())
