"""Carries the checkout's top-level app files and sample data into the packages of a wheel."""

import shutil
from pathlib import Path

from setuptools.command.build_py import build_py

# survband_app.locations and survband_core.data.samples look in these places first.
CARRIED = {
    "survband_app/site": ["app.py", "pages/*.py", ".streamlit/config.toml"],
    "survband_core/data": ["sample_data/*"],
}


class BuildPy(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return
        for folder, patterns in CARRIED.items():
            for source in (path for pattern in patterns for path in Path().glob(pattern)):
                target = Path(self.build_lib, folder, source)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
