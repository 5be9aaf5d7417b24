"""Which compiler builds the kernel. .ci/from-git and .ci/windows build it with the real Zig."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import build_compiler
import build_hooks
from survband_core.forest.kernel.cpu import has_avx2

reads_cc = pytest.mark.skipif(sys.platform == "win32", reason="Windows does not read CC")


@reads_cc
@pytest.mark.skipif(not shutil.which("cc"), reason="this machine has no compiler")
def test_a_machine_with_a_compiler_fetches_none(monkeypatch, capsys):
    monkeypatch.setenv("CC", "cc")
    assert build_hooks.get_requires_for_build_wheel() == []
    assert "Zig" not in capsys.readouterr().out


@reads_cc
@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
@pytest.mark.parametrize("kind", ["wheel", "editable"])
def test_zig_is_fetched_if_the_compiler_is_missing_or_broken(monkeypatch, capsys, compiler, kind):
    monkeypatch.setenv("CC", compiler)
    assert getattr(build_hooks, f"get_requires_for_build_{kind}")() == [build_compiler.ZIG]
    assert "95 MB" in capsys.readouterr().out


@pytest.mark.skipif("WINEPREFIX" not in os.environ, reason="only Wine is known to have none")
def test_windows_is_seen_to_have_no_compiler_whatever_its_folders_are_called():
    Path(os.environ["PROGRAMFILES(X86)"], "Microsoft Visual Studio").mkdir(exist_ok=True)
    assert not build_compiler.own_compiler_works()


def test_zig_is_given_this_pythons_headers_and_on_windows_its_library():
    options = build_compiler.Target.of_this_build().options
    assert Path(options[options.index("-I") + 1], "Python.h").is_file()
    libraries = [Path(option).name for option in options if option.endswith(".lib")]
    major, minor = sys.version_info[:2]
    assert libraries == ([f"python{major}{minor}.lib"] if sys.platform == "win32" else [])


def test_the_quick_grower_is_chosen_exactly_where_numpy_finds_its_instructions():
    from numpy._core._multiarray_umath import __cpu_features__ as features

    assert has_avx2() == bool(features.get("AVX2") and features.get("FMA3"))
