"""The app as someone gets it who installs the package and has no checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest
from playwright.sync_api import expect

from browser.chart import expect_patients
from browser.servers import ROOT, running

pytestmark = pytest.mark.slow

# Optimising is most of a build's time, and decides nothing about what a wheel holds. The flag must
# come last to prevail over setup.py's. Every other test runs the optimised kernel.
COMPILER = os.environ.get("CC") or sysconfig.get_config_var("CC")
UNOPTIMISED = {"CC": f"""sh -c 'exec {COMPILER} "$@" -O0' cc"""}


def call(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_a_wheel_built_from_the_sdist_has_the_app_its_pages_and_its_data(page, tmp_path):
    source, dist, installed = (tmp_path / name for name in ["source", "dist", "installed"])
    made = [".git", ".venv", ".*cache", "build", "dist", "*.egg-info", "*.so", "*.pyd"]
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(*made))
    call("-m", "build", "--no-isolation", "--outdir", dist, source, env=os.environ | UNOPTIMISED)
    shutil.rmtree(source)
    call("-m", "pip", "install", "--no-deps", "--target", installed, *dist.glob("*.whl"))

    for results in ROOT.glob("survband_core/simulation/results/*.json"):
        assert (installed / results.relative_to(ROOT)).is_file()
    elsewhere = {"cwd": dist, "env": {**os.environ, "PYTHONPATH": str(installed)}}
    site = call("-c", "from survband_app.locations import SITE; print(SITE)", **elsewhere)
    assert site.strip() == str(installed.resolve() / "survband_app/site")
    assert (installed / "survband_app/site/.streamlit/config.toml").is_file()

    with running([installed / "bin/survband", "--no-browser", "--port"], **elsewhere) as address:
        page.goto(address)
        expect_patients(page, 88, 97)
        page.get_by_role("link", name="Patient", exact=True).click()
        expect(page.locator(".sb-headline")).to_contain_text("Of 100 patients in the whole cohort")
        page.get_by_role("link", name="About the band").click()
        expect(page.get_by_role("heading", name="Which band to choose")).to_be_visible()
