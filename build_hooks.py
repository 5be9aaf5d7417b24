"""The build backend: setuptools', which also fetches a compiler if the machine has none, and adds
the checkout's top-level app files to a wheel."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403

import build_compiler

# survband_app.locations and survband_core.cohort.samples look in these places first.
CARRIED = {
    "survband_app/site": ["app.py", "pages/*.py", ".streamlit/config.toml"],
    "survband_core/cohort": ["sample_data/*"],
}


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    if not build_compiler.needs_zig():
        return []
    print(build_compiler.FETCHING_ZIG, flush=True)
    return [build_compiler.ZIG]


get_requires_for_build_editable = get_requires_for_build_wheel


def build_wheel(wheel_directory: str, *args: Any, **kwargs: Any) -> str:
    name = build_meta.build_wheel(wheel_directory, *args, **kwargs)
    with tempfile.TemporaryDirectory() as scratch:
        _wheel("unpack", "--dest", scratch, Path(wheel_directory, name))
        (unpacked,) = Path(scratch).iterdir()
        for folder, patterns in CARRIED.items():
            for source in (path for pattern in patterns for path in Path().glob(pattern)):
                target = unpacked / folder / source
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        _wheel("pack", "--dest-dir", wheel_directory, unpacked)
    return name


def _wheel(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "wheel", *arguments], check=True)
