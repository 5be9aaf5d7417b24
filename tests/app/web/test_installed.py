"""The app as someone gets it who installs the package and has no checkout."""

import asyncio
import os
import shutil
import subprocess
import sys
import sysconfig
from urllib.parse import urlsplit

import pytest
from browser.servers import ROOT, running

from benchmarks.visitor import Visitor
from build_compiler import needs_zig

pytestmark = pytest.mark.slow

# Optimising is most of a build's time, and decides nothing about what a wheel holds. The flag must
# come last to prevail over setup.py's. Every other test runs the optimised kernel.
COMPILER = os.environ.get("CC") or sysconfig.get_config_var("CC")
UNOPTIMISED = {"CC": f"""sh -c 'exec {COMPILER} "$@" -O0' cc"""}


def call(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


async def look_around(port):
    visitor = await Visitor.arrive(port)
    await visitor.open("")
    visitor.expect("plotly_chart", "Patient 88")
    visitor.expect("plotly_chart", "Patient 97")
    await visitor.open("patient")
    visitor.expect("html", "in the whole cohort")
    await visitor.open("about")
    visitor.expect("heading", "Which band to choose")
    await visitor.leave()
    assert visitor.errors == []


@pytest.mark.skipif("WINEPREFIX" in os.environ, reason="Zig does not run under Wine")
def test_a_wheel_built_from_the_sdist_has_the_app_its_pages_and_its_data(tmp_path):
    source, dist, installed = (tmp_path / name for name in ["source", "dist", "installed"])
    made = [".git", ".venv", ".*cache", "build", "dist", "*.egg-info", "*.so", "*.pyd"]
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(*made))
    if needs_zig():  # which only an isolated build fetches
        call("-m", "build", "--outdir", dist, source)
    else:
        call(
            "-m", "build", "--no-isolation", "--outdir", dist, source, env=os.environ | UNOPTIMISED
        )
    shutil.rmtree(source)
    call("-m", "pip", "install", "--no-deps", "--target", installed, *dist.glob("*.whl"))

    for results in ROOT.glob("survband_core/simulation/results/*.json"):
        assert (installed / results.relative_to(ROOT)).is_file()
    elsewhere = {"cwd": dist, "env": {**os.environ, "PYTHONPATH": str(installed)}}
    site = call("-c", "from survband_app.locations import SITE; print(SITE)", **elsewhere)
    assert site.strip() == str(installed.resolve() / "survband_app/site")
    assert (installed / "survband_app/site/.streamlit/config.toml").is_file()

    with running([installed / "bin/survband", "--no-browser", "--port"], **elsewhere) as address:
        asyncio.run(look_around(urlsplit(address).port))
