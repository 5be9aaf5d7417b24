"""start.py's decisions. CI runs its real installation, since that is how these tests begin."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import start


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "a checkout"
    (root / "survband_core/forest/kernel").mkdir(parents=True)
    for name in ["pyproject.toml", "setup.py", "survband_core/forest/kernel/grow.so"]:
        (root / name).write_text("")
    return root


@pytest.fixture
def installs(monkeypatch):
    """What pip is asked to install."""
    asked = []

    def make_environment(folder, python):
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()

    monkeypatch.setattr(start, "can_compile", lambda: True)
    monkeypatch.setattr(start, "make_environment", make_environment)
    monkeypatch.setattr(start, "install", lambda python, requirement: asked.append(requirement))
    return asked


def test_installs_once_and_adds_the_test_tools_only_when_needed(checkout, installs):
    for for_tests in [False, False, True, True, False]:
        start.set_up(checkout, for_tests)
    assert installs == [".", ".[dev]"]


@pytest.mark.parametrize(
    ("changed", "n_installs"),
    [
        ("pyproject.toml", 2),
        ("setup.py", 2),
        *((f"survband_core/forest/kernel/grow.{end}", 2) for end in ["pyx", "pxd", "pxi", "h"]),
        ("survband_core/forest/ensemble.py", 1),
    ],
)
def test_rebuilds_for_a_change_that_needs_it(checkout, installs, changed, n_installs):
    (checkout / changed).write_text("old")
    start.set_up(checkout, for_tests=False)
    (checkout / changed).write_text("new")
    start.set_up(checkout, for_tests=False)
    assert len(installs) == n_installs


def test_rebuilds_when_the_binary_is_gone_or_the_folder_has_moved(checkout, installs):
    start.set_up(checkout, for_tests=False)
    (checkout / "survband_core/forest/kernel/grow.so").unlink()
    start.set_up(checkout, for_tests=False)
    start.set_up(checkout.rename(checkout.with_name("moved")), for_tests=False)
    assert len(installs) == 3


def test_a_failed_installation_is_tried_again(checkout, installs, monkeypatch):
    def fail(python, requirement):
        raise start.SetupError

    start.set_up(checkout, for_tests=False)
    with monkeypatch.context() as patch, pytest.raises(start.SetupError):
        patch.setattr(start, "install", fail)
        start.set_up(checkout, for_tests=True)
    start.set_up(checkout, for_tests=False)
    assert installs == [".", "."]


def write_wheel(folder, name, requires=""):
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        for file, text in {
            "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{requires}",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD": "",
        }.items():
            wheel.writestr(f"{name}-1.dist-info/{file}", text)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A tiny project that the real pip installs into a temporary folder, with no network."""
    (tmp_path / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
    )
    (tmp_path / "backend.py").write_text(
        "import os, shutil\n"
        "def build_editable(folder, *arguments, **options):\n"
        "    return os.path.basename(shutil.copy('tiny-1-py3-none-any.whl', folder))\n"
    )
    write_wheel(tmp_path, "tiny", "Requires-Dist: needed\n")
    (tmp_path / "index/needed").mkdir(parents=True)
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_INDEX_URL", (tmp_path / "index").as_uri())
    monkeypatch.setenv("PIP_PREFIX", str(tmp_path / "installed"))
    monkeypatch.setattr(start, "ROOT", tmp_path)
    return tmp_path


@pytest.mark.slow
def test_an_installation_names_its_stages_and_nothing_else(project, capfd):
    write_wheel(project / "index/needed", "needed")
    (project / "index/needed/index.html").write_text('<a href="needed-1-py3-none-any.whl">1</a>')
    start.install(sys.executable, ".")
    printed = capfd.readouterr()
    assert list(project.glob("installed/**/needed-1.dist-info")) and not printed.out
    assert printed.err.splitlines() == [
        "  Fetching the build tools...",
        "  Downloading the libraries...",
        "  Compiling the kernel...",
        "  Installing...",
    ]


def test_a_failed_installation_shows_all_that_pip_said(project, capfd):
    with pytest.raises(start.SetupError, match="pip's reason is above"):
        start.install(sys.executable, ".")
    printed = capfd.readouterr()
    assert "Obtaining file:" in printed.err and not printed.out
    assert "No matching distribution found for needed" in printed.err


@pytest.mark.skipif(start.WINDOWS, reason="Windows does not read CC")
def test_says_what_to_install_without_a_compiler(checkout):
    shutil.copy(start.__file__, checkout)
    result = subprocess.run(
        [sys.executable, checkout / "start.py"],
        env={**os.environ, "CC": str(checkout / "no-compiler").replace(" ", r"\ ")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "needs a C compiler" in result.stderr
    assert start.COMPILER_ADVICE[sys.platform] in result.stderr
    assert not (checkout / ".venv").exists()


def test_says_which_python_it_needs(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 10, 14))
    with pytest.raises(start.SetupError, match=r"needs Python 3\.11"):
        start.main([])
