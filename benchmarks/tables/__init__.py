"""Keeps the tables in this folder's pages in step with the stored results.

To publish a run, copy it to its place:

survband_core/simulation/results/   the summaries of `survband simulate`
benchmarks/results/formula/         those of shorter runs, for the formula's tables
benchmarks/results/real-cohorts/    the --output of `python -m benchmarks.real_cohorts SIDE`
benchmarks/results/                 what `python -m benchmarks.benefit grf` writes
benchmarks/results/0.1.0/           that version's, for the means in brackets and the rival bands
"""

import re
from collections.abc import Callable
from pathlib import Path

from benchmarks.tables import benefit, formula, guided, paper, real_cohorts
from benchmarks.tables.cells import Rows

FOLDER = Path(__file__).resolve().parent
PAGES: dict[str, dict[str, Callable[[], Rows]]] = {
    "guided.md": guided.TABLES,
    "benefit.md": benefit.TABLES,
    "formula.md": formula.TABLES,
    "real-cohorts.md": real_cohorts.TABLES,
    "paper.md": paper.TABLES,
}


def render(page: str) -> str:
    """The page, with the table under each `<!-- name -->` written anew."""

    def table(match: re.Match[str]) -> str:
        header, *rows = PAGES[page][match[1]]()
        lines = [header, ["---"] * len(header), *rows]
        text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
        return f"<!-- {match[1]} -->\n\n{text}"

    old = (FOLDER / page).read_text(encoding="utf-8")
    return re.sub(r"^<!-- ([\w -]+) -->\n\n(?:\|.*\n)*", table, old, flags=re.M)
