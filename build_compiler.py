"""The compiler that builds the kernel: the machine's own, or else Zig's, which comes from PyPI."""

import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from setuptools import Distribution, Extension

# Zig's command line still changes from one version to the next.
ZIG = "ziglang==0.15.2"
# start.py passes on a line that begins so.
FETCHING_ZIG = (
    "No C compiler works here, so Zig's is fetched from PyPI: about 95 MB, and 400 MB unpacked. "
    "It is removed after the build."
)
# .ci/windows names a Windows Python's folder here, to build for it from Linux.
WINDOWS_PYTHON = os.environ.get("SURVBAND_WINDOWS_PYTHON")


def own_compiler_works() -> bool:
    """Whether setuptools can compile and link an extension, as it would the kernel."""
    # Without its tools, a Mac's `cc` opens a window that offers to install them.
    if sys.platform == "darwin" and "CC" not in os.environ:
        tools = subprocess.run(["/usr/bin/xcode-select", "-p"], capture_output=True, check=False)
        if tools.returncode:
            return False
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text(
            "#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return PyDict_New(); }\n"
        )
        extensions = [Extension("probe", [str(source)])]
        build = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            build.ensure_finalized()
            build.run()
        except Exception:  # each platform fails in ways of its own
            return False
    return True


def needs_zig() -> bool:
    return bool(WINDOWS_PYTHON) or not own_compiler_works()


@dataclass(frozen=True)
class Target:
    """A Python to build for, in Zig's terms."""

    triple: str
    options: list[str]

    @classmethod
    def windows(cls, processor: str, home: Path) -> "Target":
        (library,) = home.glob("libs/python3[0-9][0-9].lib")
        # Python 3.11's headers define MS_WIN64 for Microsoft's compiler alone.
        options = ["-DMS_WIN64=", "-I", str(home / "include"), str(library)]
        return cls(f"{processor}-windows-gnu", options)

    @classmethod
    def of_this_build(cls) -> "Target":
        if WINDOWS_PYTHON:
            return cls.windows("x86_64", Path(WINDOWS_PYTHON))
        if sys.platform == "win32":
            # An ARM machine may be running a Python for x86-64.
            processor = "aarch64" if sysconfig.get_platform() == "win-arm64" else "x86_64"
            return cls.windows(processor, Path(sys.base_prefix))
        processor = platform.machine().replace("arm64", "aarch64")
        headers = Path(sysconfig.get_path("include"))
        options = ["-fPIC", "-I", str(headers)]
        if sys.platform == "darwin":
            return cls(f"{processor}-macos.11.0", [*options, "-undefined", "dynamic_lookup"])
        # Debian's pyconfig.h includes another, by its path from the folder above.
        options += ["-idirafter", str(headers.parent)]
        library, version = platform.libc_ver()
        abi = f"gnu.{version}" if library == "glibc" else "musl"
        return cls(f"{processor}-linux-{abi}", options)


@dataclass(frozen=True)
class Zig:
    # Under pip's build isolation, `python -m ziglang` would not find it.
    program: Path
    target: Target

    @classmethod
    def if_needed(cls) -> "Zig | None":
        package = importlib.util.find_spec("ziglang")
        if package is None or package.origin is None or not needs_zig():
            return None
        program = Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")
        return cls(program, Target.of_this_build())

    def build(self, extension: Extension, output: Path, scratch: Path) -> None:
        scratch.mkdir(parents=True, exist_ok=True)
        # The linker leaves files of its own beside what it makes, and Zig a cache in the home.
        made = scratch / output.name
        caches = {f"ZIG_{kind}_CACHE_DIR": str(scratch.resolve()) for kind in ("GLOBAL", "LOCAL")}
        # Left to itself, Zig uses every instruction that this one processor has.
        command = [str(self.program), "cc", "-target", self.target.triple, "-mcpu=baseline"]
        command += ["-shared", "-DNDEBUG", *extension.extra_compile_args]
        command += [f"-I{folder}" for folder in extension.include_dirs]
        command += [*extension.sources, *self.target.options, "-o", str(made)]
        subprocess.run(command, env=os.environ | caches, check=True)
        output.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(made, output)
