"""The stored results, and the paper's two tables with ours beside theirs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

import streamlit as st

from survband_app.web.escaping import escape_markdown
from survband_core.simulation import COVERAGE, TARGETS, Comparison, Stored, load_results

SCENARIOS = tuple(COVERAGE["smoothed"])
_MARKS = {-1: ":orange[**▼**]", 0: "", 1: ":blue[**▲**]"}


def load(name: str) -> Stored | None:
    try:
        return load_results(name)
    except ValueError as error:
        st.error(escape_markdown(error))
        return None


def load_scenarios(family: str) -> dict[str, Stored]:
    """Those of the designs FAMILY-1 to FAMILY-4 that have results, by scenario."""
    found = {scenario: load(f"{family}-{scenario}") for scenario in SCENARIOS}
    return {scenario: stored for scenario, stored in found.items() if stored}


def absence_note(names: Sequence[str]) -> None:
    if names:
        st.info(
            f"No results are stored for {', '.join(names)}. "
            f"`survband simulate {' '.join(names)}` works them out."
        )


def repeats_note(results: Iterable[Stored]) -> str:
    counts = sorted({stored.repeats for stored in results})
    return f"{counts[0]:,}{f' to {counts[-1]:,}' if counts[1:] else ''} repeats"


def side_by_side(corner: str, tables: Mapping[str, Sequence[Comparison]]) -> None:
    """Each table under its title. A cell has ours, and then the paper's in brackets."""
    columns = st.container(horizontal=True, gap="medium")
    for title, cells in tables.items():
        rows = [[corner, *(f"x = {x}" for x in TARGETS)], ["---"] * (1 + len(TARGETS))]
        for case, own in groupby(cells, lambda cell: cell.case):
            rows.append([f"{int(case):,}", *map(_cell, own)])
        lines = ["| " + " | ".join(row) + " |" for row in rows]
        columns.markdown("\n".join([f"**{title}**", "", *lines]), width="content")


def _cell(cell: Comparison) -> str:
    ours = f"**{100 * cell.ours.mean:.1f}** ±&nbsp;{100 * cell.ours.error:.1f}"
    return f"{ours} :gray[({100 * cell.paper:.1f})]&nbsp;{_MARKS[cell.verdict]}"
