"""Imports run one way: pages use the app, the app uses the library, and never the reverse."""

import ast
import graphlib
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import survband_core

ROOT = Path(__file__).resolve().parent.parent
INTERFACE = {"streamlit", "plotly", "matplotlib", "survband_app", "pages"}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports_of(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else ()
            source = ".".join([*above, *filter(None, [node.module])])
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in PATHS else source


PATHS = {module_name(path): path for path in ROOT.glob("survband_*/**/*.py")}
IMPORTS = {name: set(imports_of(path)) for name, path in PATHS.items()}


def test_the_library_names_no_user_interface_package():
    core = [names for module, names in IMPORTS.items() if module.startswith("survband_core")]
    packages = {name.split(".")[0] for names in core for name in names}
    assert "numpy" in packages
    assert not packages & INTERFACE


def test_nor_does_it_load_one():
    script = "import sys, survband_core, survband_core.simulation.study; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "survband_core.forest.kernel.walk" in loaded
    assert not INTERFACE.intersection(loaded)


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter(IMPORTS).static_order())
    assert order.index("survband_core.forest.grove") < order.index("survband_app.analysis")


def folder_of(module):
    # The estimator lives with the trees, but stands above the bands, which are made from them.
    return module if module.endswith(".estimator") else ".".join(module.split(".")[:2])


def test_nor_do_any_folders_and_no_page_borrows_from_another():
    uses = defaultdict(set)
    for module, names in IMPORTS.items():
        uses[folder_of(module)] |= {*map(folder_of, names)} - {folder_of(module)}
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index("survband_app.work") < order.index("survband_app.widgets")
    assert not [name for names in uses.values() for name in names if name.endswith("_page")]


def test_the_public_names():
    names = {"Band", "Cohort", "PairedSurvivalForest", "load_sample", "read_cohort"}
    assert set(survband_core.__all__) == names
    assert all(callable(getattr(survband_core, name)) for name in names)
