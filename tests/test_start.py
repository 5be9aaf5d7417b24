"""start.py's decisions. CI runs its real installation, since that is how these tests begin."""

import os
import sys
import sysconfig
import zipfile

import pytest

import build_compiler
import start


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "a checkout"
    (root / "survband_core/forest/kernel").mkdir(parents=True)
    for name in [*start.BUILD_FILES, "survband_core/forest/kernel/grow.so"]:
        (root / name).write_text("")
    return root


@pytest.fixture
def installs(monkeypatch):
    """What pip is asked to install."""
    asked = []

    def make_environment(folder, python):
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()

    monkeypatch.setattr(start, "make_environment", make_environment)
    monkeypatch.setattr(start, "install", lambda *arguments: asked.append(arguments[-1]))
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
        ("build_compiler.py", 2),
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
    def fail(*arguments):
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


def offer(project, name, *files):
    (project / "index" / name / "index.html").write_text(
        "".join(f'<a href="{file}">{file}</a>' for file in files)
    )


def installed(project):
    return {path.stem for path in project.glob("installed/**/*.dist-info")}


@pytest.mark.slow
def test_an_installation_names_its_stages_and_a_compiler_that_it_fetches(project, capfd):
    write_wheel(project / "index/needed", "needed")
    offer(project, "needed", "needed-1-py3-none-any.whl")
    with (project / "backend.py").open("a") as backend:
        backend.write(
            "def get_requires_for_build_editable(*arguments, **options):\n"
            f"    print('Some noise', {build_compiler.FETCHING_ZIG!r}, sep='\\n')\n"
            "    return []\n"
        )
    start.install(sys.executable, "-e", ".")
    printed = capfd.readouterr()
    assert installed(project) == {"tiny-1", "needed-1"} and not printed.out
    assert printed.err.splitlines() == [
        "  Fetching the build tools...",
        f"  {build_compiler.FETCHING_ZIG}",
        "  Downloading the libraries...",
        "  Compiling the kernel...",
        "  Installing...",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("offered", "chosen"), [("ecos-2.tar.gz", "ecos-0"), ("ecos-1-py3-none-any.whl", "ecos-1")]
)
def test_ecos_is_installed_if_it_has_a_wheel_and_is_never_compiled(project, offered, chosen):
    (project / "index/ecos").mkdir()
    write_wheel(project / "index/ecos", "ecos")
    (project / "index/ecos/ecos-2.tar.gz").write_text("It cannot be built.")
    offer(project, "ecos", offered)
    start.install(sys.executable, "--ignore-installed", "ecos")
    assert installed(project) == {chosen}


def test_a_failed_installation_shows_all_that_pip_said(project, capfd):
    with pytest.raises(start.SetupError, match="pip's reason is above"):
        start.install(sys.executable, "-e", ".")
    printed = capfd.readouterr()
    assert "Obtaining file:" in printed.err and not printed.out
    assert "No matching distribution found for needed" in printed.err


def test_says_what_to_install_without_the_headers(checkout, monkeypatch):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(checkout))
    with pytest.raises(start.SetupError, match="apt-get install python3-dev"):
        start.set_up(checkout, for_tests=False)
    assert not (checkout / ".venv").exists()


def test_the_folder_is_blamed_when_it_cannot_be_written_to(checkout):
    (checkout / ".venv").write_text("")
    with pytest.raises(start.SetupError, match="a folder that you can write to"):
        start.set_up(checkout, for_tests=False)


def test_another_failure_of_venv_is_given_in_its_own_words(checkout, monkeypatch):
    (checkout / "venv.py").write_text("raise SystemExit('The virus scanner said no.')")
    monkeypatch.chdir(checkout)
    with pytest.raises(start.SetupError, match="The virus scanner said no") as failed:
        start.set_up(checkout, for_tests=False)
    assert "write to" not in str(failed.value)


def test_says_which_python_it_needs(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 10, 14))
    with pytest.raises(start.SetupError, match=r"needs Python 3\.11"):
        start.main([])


def test_says_that_it_needs_64_bits(monkeypatch):
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    with pytest.raises(start.SetupError, match=r"for 64 bits, and this is .* for 32"):
        start.check_python()
