"""Sets survband up in its own environment, then runs it.

python start.py                 open the app (options: --port, --host, --no-browser)
python start.py test [ARGS]     run the tests; ARGS go to pytest
python start.py COMMAND [ARGS]  run a survband command: inspect, bands or simulate
"""

# This file runs before anything is installed, and must load on a Python too old for survband.
from __future__ import annotations

import hashlib
import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
OLDEST_PYTHON = (3, 11)
KERNEL_SOURCES = {".pyx", ".pxd", ".pxi", ".h"}
KERNEL_BINARIES = {".so", ".pyd"}
# Whole files go to each process, in order, so that their tests share servers and forests.
IN_PARALLEL = ["--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"]

COMPILER_ADVICE = {
    "win32": 'Install Microsoft C++ Build Tools, with "Desktop development with C++".',
    "darwin": "Install Apple's command line tools:  xcode-select --install",
    "linux": "Debian or Ubuntu:  sudo apt-get install build-essential python3-dev\n"
    "Fedora or Red Hat:  sudo dnf install gcc python3-devel",
}
# Each stage after the first begins when pip prints a line with one of these openings.
STAGES = {
    ("Collecting ", "Processing "): "Downloading the libraries",
    ("Building wheels for ",): "Compiling the kernel",
    ("Installing collected packages",): "Installing",
}


class SetupError(Exception):
    """A message that says what to do."""


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def can_compile() -> bool:
    """Whether the compiler that the build will use works, and finds Python's headers."""
    if WINDOWS:
        installer = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Microsoft Visual Studio")
        return installer.is_dir() or succeeds("where", "cl")
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nint main(void) { return 0; }\n")
        headers = f"-I{sysconfig.get_path('include')}"
        return succeeds(*compiler, headers, source, "-o", source.with_suffix(""))


def fingerprint(root: Path) -> str:
    """Changes when the installation is out of date: new sources, a moved folder, a lost binary."""
    digest = hashlib.sha256(os.fsencode(root))
    for path in [
        root / "pyproject.toml",
        root / "setup.py",
        *sorted(root.glob("survband_core/**/*")),
    ]:
        if path.parent == root or path.suffix in KERNEL_SOURCES:
            digest.update(os.fsencode(path) + path.read_bytes())
        elif path.suffix in KERNEL_BINARIES:
            digest.update(os.fsencode(path))
    return digest.hexdigest()


def make_environment(folder: Path, python: Path) -> None:
    check = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    usable = succeeds(python, "-c", check) or succeeds(
        sys.executable, "-m", "venv", "--clear", "--without-pip", folder
    )
    if not usable:
        raise SetupError(f"Cannot make {folder}. Move survband to a folder that you can write to.")
    if not (succeeds(python, "-m", "pip", "--version") or succeeds(python, "-m", "ensurepip")):
        raise SetupError(
            "This Python cannot put pip in a new environment.\n"
            "Debian or Ubuntu:  sudo apt-get install python3-venv"
        )


def say(message: str) -> None:
    # Standard output is kept for the command's own results.
    print(message, file=sys.stderr, flush=True)


def install(python: Path, requirement: str) -> None:
    """Run pip, naming each stage as it begins. Its own output is shown only if it fails."""
    # Nobody would see a question of pip's, so it must not wait for an answer.
    options = ["--disable-pip-version-check", "--no-input"]
    to_come, output = dict(STAGES), []
    say("  Fetching the build tools...")
    with subprocess.Popen(
        [str(python), "-m", "pip", "install", *options, "-e", requirement],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as pip:
        for line in pip.stdout or ():
            output.append(line)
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

    if not can_compile():
        advice = COMPILER_ADVICE.get(sys.platform, COMPILER_ADVICE["linux"])
        raise SetupError(
            "survband needs a C compiler and Python's header files, and cannot find both.\n"
            f"{advice}\nThen run this command again."
        )
    say("Setting up survband in .venv. The first time takes a few minutes.")
    make_environment(folder, python)
    stamp.unlink(missing_ok=True)
    install(python, requirement)
    stamp.write_text(f"{fingerprint(root)} {requirement}")
    say("survband is set up.")
    return python


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if sys.version_info < OLDEST_PYTHON:
        raise SetupError(
            f"survband needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
            "Install a newer one from python.org, and run this command with it."
        )
    for_tests = arguments[:1] == ["test"]
    python = str(set_up(ROOT, for_tests))
    if for_tests:
        os.chdir(ROOT)
        command = [python, "-m", "pytest", *IN_PARALLEL, *arguments[1:]]
    else:
        # -P keeps the user's own scripts in the working directory from hiding a library.
        command = [python, "-P", "-m", "survband_app", *arguments]
    if WINDOWS:
        return subprocess.call(command)
    os.execv(python, command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except SetupError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
