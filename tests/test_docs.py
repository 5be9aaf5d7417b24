"""The docs' examples run, and their links and tables are current."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from benchmarks import tables
from survband_app.cli import build_parser, main

ROOT = Path(__file__).resolve().parent.parent
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *tables.FOLDER.glob("*.md")]
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
SCRIPTS = [
    pytest.param(code, id=page.name)
    for page, text in PAGES.items()
    for language, code in FENCE.findall(text)
    if language == "python"
]
COMMANDS = sorted(
    {
        command
        for text in PAGES.values()
        for pattern in [
            r"^(survband (?:--|inspect|bands|benefit|check|calculator|simulate).*)$",
            r"`(survband bands \S+ --.*?)`",
        ]
        for command in re.findall(pattern, text.replace("\\\n", " "), re.M)
    }
)


@pytest.fixture
def readers_folder(tmp_path, monkeypatch, in_process, one_shuffle):
    """Holds the files that the examples name."""
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    veteran = pd.read_csv(ROOT / "sample_data/veteran.csv")
    trial = veteran.rename(columns={"Survival (days)": "months", "Status": "status"})
    trial.assign(status=trial["status"].str.title()).to_excel(tmp_path / "trial.xlsx", index=False)
    veteran.head(2).to_csv(tmp_path / "referrals.csv", index=False)
    shutil.copy(ROOT / "tests/app/version-1.survband", tmp_path / "study.survband")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", SCRIPTS)
@pytest.mark.slow
def test_python_examples_run(code, readers_folder):
    names = {}
    exec(code, names)
    assert names.keys() & {"cohort", "study"}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_commands_run_or_at_least_parse(command, readers_folder):
    arguments = shlex.split(command, comments=True)[1:]
    if arguments[0] in ("inspect", "bands", "benefit", "check") and Path(arguments[1]).exists():
        assert main(arguments) == 0
    else:  # it serves for ever, takes hours, or names a file of the reader's
        assert callable(build_parser().parse_args(arguments).run)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`.*?`", "", FENCE.sub("", PAGES[page]))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = (page.parent / file).resolve() if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)$", PAGES[target], re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert page.parent != ROOT / "docs" or f"(docs/{page.name})" in PAGES[ROOT / "README.md"]


@pytest.mark.parametrize("name", tables.PAGES)
def test_the_tables_match_the_stored_results(name):
    page = PAGES[tables.FOLDER / name]
    assert set(re.findall(r"^<!-- (.*) -->\n\n\|", page, re.M)) == set(tables.PAGES[name])
    assert page == tables.render(name)
