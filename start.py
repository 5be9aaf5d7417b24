"""Sets survband up in its own environment, then runs it.

python start.py                 open the app (options: --port, --host, --no-browser)
python start.py test [ARGS]     run the tests; ARGS go to pytest
python start.py COMMAND [ARGS]  run a survband command, such as inspect, bands or calculator
"""

# This file runs before anything is installed, and must load on a Python too old for survband.
from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
OLDEST_PYTHON = (3, 11)
BUILD_FILES = ["pyproject.toml", "setup.py", "build_compiler.py"]
KERNEL_SOURCES = {".pyx", ".pxd", ".pxi", ".h"}
KERNEL_BINARIES = {".so", ".pyd"}
# Whole files go to each process, in order, so that their tests share servers and forests.
IN_PARALLEL = ["--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"]

# Each stage after the first begins when pip prints a line with one of these openings.
STAGES = {
    ("Collecting ", "Processing "): "Downloading the libraries",
    ("Building wheels for ",): "Compiling the kernel",
    ("Installing collected packages",): "Installing",
}
# How build_compiler.py's notice of a download begins.
FETCHING_A_COMPILER = "No C compiler works here"


class SetupError(Exception):
    """A message that says what to do."""


def failure(*command: str | Path) -> str | None:
    """What a command said if it failed, or None if it did not."""
    try:
        result = subprocess.run(command, capture_output=True, errors="replace", check=False)
    except OSError as error:
        return str(error)
    if result.returncode == 0:
        return None
    return (result.stdout + result.stderr).strip() or f"It ended with status {result.returncode}."


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON or sys.maxsize < 2**32:
        bits = "64" if sys.maxsize > 2**32 else "32"
        raise SetupError(
            f"survband needs Python 3.11 or later, for 64 bits, and this is "
            f"{sys.version.split()[0]} for {bits}. "
            "Install one from python.org, and run this command with it."
        )


def check_headers() -> None:
    """No compiler can do without them, and only Linux's Pythons come without them."""
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        raise SetupError(
            "survband needs Python's header files, and this Python has none.\n"
            "Debian or Ubuntu:  sudo apt-get install python3-dev python3-venv\n"
            "Fedora or Red Hat:  sudo dnf install python3-devel\n"
            "Then run this command again."
        )


def fingerprint(root: Path) -> str:
    """Changes when the installation is out of date: new sources, a moved folder, a lost binary."""
    digest = hashlib.sha256(os.fsencode(root))
    for path in [*(root / name for name in BUILD_FILES), *sorted(root.glob("survband_core/**/*"))]:
        if path.parent == root or path.suffix in KERNEL_SOURCES:
            digest.update(os.fsencode(path) + path.read_bytes())
        elif path.suffix in KERNEL_BINARIES:
            digest.update(os.fsencode(path))
    return digest.hexdigest()


def make_environment(folder: Path, python: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
        tempfile.TemporaryDirectory(dir=folder).cleanup()
    except OSError as error:
        raise SetupError(
            f"Cannot write to {folder}: {error.strerror}. "
            "Move survband to a folder that you can write to."
        ) from error
    check = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    reason = failure(python, "-c", check) and failure(
        sys.executable, "-m", "venv", "--clear", "--without-pip", folder
    )
    if reason:
        raise SetupError(
            f"{reason}\nPython could not make an environment in {folder}; its reason is above. "
            "Close any survband that is running, delete that folder, and run this command again. "
            "If that fails too, use a Python from python.org."
        )
    reason = failure(python, "-m", "pip", "--version") and failure(python, "-m", "ensurepip")
    if reason:
        raise SetupError(
            f"{reason}\nThis Python cannot put pip in a new environment; its reason is above.\n"
            "Debian or Ubuntu:  sudo apt-get install python3-venv"
        )


def say(message: str) -> None:
    # Standard output is kept for the command's own results.
    print(message, file=sys.stderr, flush=True)


def write_empty_wheel(folder: Path, name: str) -> None:
    """A package of version 0 with nothing in it, which any real wheel of that name outranks."""
    with zipfile.ZipFile(folder / f"{name}-0-py3-none-any.whl", "w") as wheel:
        for file, text in {
            "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 0\n"
            "Summary: An empty stand-in, from survband's start.py\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD": "",
        }.items():
            wheel.writestr(f"{name}-0.dist-info/{file}", text)


def install(python: Path, *requirements: str) -> None:
    """Run pip, naming each stage as it begins. Its own output is shown only if it fails."""
    # Nobody would see a question of pip's, so it must not wait for an answer. Only a verbose pip
    # passes on what the build says.
    options = ["--disable-pip-version-check", "--no-input", "--verbose"]
    to_come, output = dict(STAGES), []
    say("  Fetching the build tools...")
    with tempfile.TemporaryDirectory() as stand_ins:
        # scikit-survival asks for ecos, for a model that survband never uses. Where ecos has no
        # wheel, as on Windows from Python 3.13 on, pip would try to compile it.
        write_empty_wheel(Path(stand_ins), "ecos")
        options += ["--prefer-binary", "--find-links", stand_ins]
        with subprocess.Popen(
            [str(python), "-m", "pip", "install", *options, *requirements],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as pip:
            for line in pip.stdout or ():
                output.append(line)
                if line.strip().startswith(FETCHING_A_COMPILER):
                    say(f"  {line.strip()}")
                for openings in list(to_come):
                    if line.startswith(openings):
                        say(f"  {to_come.pop(openings)}...")
    if pip.returncode:
        say("".join(output))
        raise SetupError(
            "The installation failed; pip's reason is above. If it could not download a package, "
            "check the connection or proxy. Running this command again carries on from here."
        )


def set_up(root: Path, for_tests: bool) -> Path:
    """Bring ``.venv`` up to date if it is not, and return its Python."""
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if WINDOWS else "bin/python")
    stamp = folder / "survband-installed"
    requirement = ".[dev]" if for_tests else "."
    installed = stamp.read_text() if stamp.exists() and python.exists() else None
    current = fingerprint(root)
    if installed in (f"{current} {requirement}", f"{current} .[dev]"):
        return python

    check_headers()
    say("Setting up survband in .venv. The first time takes a few minutes.")
    make_environment(folder, python)
    stamp.unlink(missing_ok=True)
    install(python, "--editable", requirement)
    stamp.write_text(f"{fingerprint(root)} {requirement}")
    say("survband is set up.")
    return python


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    check_python()
    for_tests = arguments[:1] == ["test"]
    python = str(set_up(ROOT, for_tests))
    if for_tests:
        os.chdir(ROOT)
        command = [python, "-m", "pytest", *IN_PARALLEL, *arguments[1:]]
    else:
        # -P keeps the user's own scripts in the working directory from hiding a library.
        command = [python, "-P", "-m", "survband_app", *arguments]
    if WINDOWS:
        # Ctrl-C reaches the command too, which must be left to finish in its own way.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call(command)
    os.execv(python, command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except SetupError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
