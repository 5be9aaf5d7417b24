"""Builds the Cython kernel. Everything else about the package is in pyproject.toml."""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

from build_compiler import Zig

KERNEL = Path("survband_core/forest/kernel")

# tests/sanitize.py sets this to build with bounds checks and the sanitizers.
CHECKED = os.environ.get("SURVBAND_CHECKED_BUILD") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []


class BuildKernel(build_ext):
    """Translates the kernel to C, and chooses flags once the compiler is known."""

    def build_extensions(self) -> None:
        translated = cythonize(
            self.extensions,
            build_dir="build/checked" if CHECKED else "build/cython",
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
            },
        )
        for extension, in_c in zip(self.extensions, translated, strict=True):
            extension.sources = in_c.sources
        self.zig = Zig.if_needed()
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        # Fused multiply-adds round differently, and both growers must give the same trees.
        if self.compiler.compiler_type == "msvc" and not self.zig:
            flags, avx2 = ["/O2", "/fp:precise"], ["/arch:AVX2"]
        else:
            flags = ["-O1", *SANITIZERS] if CHECKED else ["-O3", "-funroll-loops", "-g0"]
            # Python's own flags make signed overflow wrap, which slows loops and would hide it
            # from the sanitizer.
            flags += ["-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
            avx2 = ["-mavx2", "-mfma", "-mbmi", "-mbmi2", "-mpopcnt"]
        if ext.name.endswith("avx2") and self.is_for_x86_only():
            flags += avx2
        ext.extra_compile_args, ext.extra_link_args = flags, SANITIZERS
        if self.zig:
            self.zig.build(ext, Path(self.get_ext_fullpath(ext.name)), Path(self.build_temp))
        else:
            super().build_extension(ext)

    def is_for_x86_only(self) -> bool:
        if self.zig:
            return self.zig.target.triple.startswith("x86_64")
        target = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
        return target.endswith(("x86_64", "amd64")) and "arm" not in target


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[KERNEL.as_posix()],
        depends=[header.as_posix() for header in KERNEL.glob("*.h")],
    )
    for source in sorted(KERNEL.glob("*.pyx"))
]

setup(cmdclass={"build_ext": BuildKernel}, ext_modules=extensions)
