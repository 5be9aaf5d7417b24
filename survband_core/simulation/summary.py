"""Boils a design's repeats down to figures, each a value and its Monte Carlo error.

There is a cell for each method, start ("usual" or "later"), band ("curve", or the scale of a
difference) and cause, where "all" takes every curve together. `width_ratio` is to the pooled band's
width, or for a formula to its forest's. benchmarks/tables/guided.md explains the other measures.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from survband_core.simulation.designs import Design
from survband_core.simulation.paper.summary import summarise_paper
from survband_core.simulation.populations.lookalike import Rota
from survband_core.simulation.populations.patients import N_RANDOM, Fixed
from survband_core.simulation.record import Repeat
from survband_core.simulation.scoring import (
    figure,
    rounded,
    score,
    shows_benefit,
    supported,
    widths,
)

_MEANS = (
    *("coverage", "width", "span_coverage", "span_width"),
    *("one_time_coverage", "one_time_width", "supported", "shows_benefit"),
)


def summarise(design: Design, repeats: Mapping[str, Sequence[Repeat]]) -> dict[str, Any]:
    """Plain lists and dicts, from each method's first repeats."""
    if design.paper:
        return summarise_paper(design, repeats["paper"])
    cells: list[dict[str, Any]] = []
    cohorts: list[dict[str, Any]] = []
    for method, own in repeats.items():
        table = pd.concat(_scores(method, own, repeats.get("pooled", ())), ignore_index=True)
        for (name, start, band), bands in table.groupby(["method", "start", "band"], sort=False):
            key = {"method": name, "start": start, "band": band}
            # A band without overlap claims nothing, so it must not count as holding.
            claims = bands[~bands["flags"].str.contains("no_overlap")]
            cell = key | {"cause": "all"} | _measures(claims) | _flags(bands)
            cells.append(cell | (_each(bands) if isinstance(design.patients, Fixed) else {}))
            if bands["cause"].nunique() > 1:
                for cause, some in bands.groupby("cause"):
                    cells.append(key | {"cause": cause} | _measures(some, ("coverage", "width")))
            if (name, band) == (method, "curve") and isinstance(design.population, Rota):
                cohorts += _by_cohort(bands, design.population)
    about = {"design": design.name, "n_rows": design.n_rows, "seed": design.seed}
    return about | {"cells": cells} | ({"cohorts": cohorts} if cohorts else {})


def _scores(
    method: str, repeats: Sequence[Repeat], pooled: Sequence[Repeat]
) -> Iterator[pd.DataFrame]:
    """Tables with a row for each band."""
    for number, repeat in enumerate(repeats):
        for part, bands in repeat.items():
            start, band, cause, *shared = part.split()
            about = {"start": start, "band": band, "cause": "any" if cause == "0" else cause}
            scores = score(bands) | {"flags": bands.flags, "position": np.arange(len(bands.flags))}
            if band.startswith("benefit"):
                scores["shows_benefit"] = shows_benefit(bands)
            if number < len(pooled) and (rival := pooled[number].get(part)):
                for name, own in [("shared_width", bands), ("rival_width", rival)]:
                    scores[name] = widths(own, own.values).mean(axis=1, where=supported(rival))
            if shared:  # the formula's width and the forest's, over the times that both support
                forests = repeat[part.removesuffix(" formula")]
                both = supported(bands) & supported(forests)
                for name, own in [("shared_width", bands), ("rival_width", forests)]:
                    scores[name] = widths(own, own.values).mean(axis=1, where=both)
            about["method"] = shared[0] if shared else method
            yield pd.DataFrame({**about, "repeat": number, **scores})


def _measures(bands: pd.DataFrame, names: Sequence[str] | None = None) -> dict[str, Any]:
    repeat = bands["repeat"]
    found: dict[str, Any] = {"repeats": repeat.nunique(), "bands": len(bands)}
    for name in names or _MEANS:
        if name in bands and bands[name].notna().all():
            found[name] = figure(repeat, bands[name])
    if names:
        return found
    for prefix in ("", "span_"):
        if square := figure(repeat, bands[f"{prefix}squared_error"]):
            root = np.sqrt(square[0])
            found[f"{prefix}error"] = rounded([root, square[1] / (2 * root or 1)], 4)
    if "rival_width" in bands and len(both := bands.dropna(subset="rival_width")):
        found["width_ratio"] = figure(both["repeat"], both["shared_width"], both["rival_width"])
    return found


def _flags(bands: pd.DataFrame) -> dict[str, Any]:
    repeat, held, flagged = bands["repeat"], bands["coverage"], bands["flags"] != ""
    by_code = bands["flags"].str.get_dummies(" ")
    return {
        "flagged": figure(repeat, flagged),
        "misses_flagged": figure(repeat, flagged & ~held, ~held),
        "coverage_unflagged": figure(repeat, held & ~flagged, ~flagged),
        "flags": {code: figure(repeat, raised) for code, raised in by_code.items() if code},
    }


def _each(bands: pd.DataFrame) -> dict[str, Any]:
    """Of patients, or pairs, who are the same in every repeat."""
    last = bands["position"]
    if bands["band"].iloc[0] != "curve":
        last = np.max(Fixed.PAIRS, axis=1)[last]
    groups = {"random": bands[last < N_RANDOM], "edge": bands[last >= N_RANDOM]}
    return {
        f"{name}_coverage": figure(own["repeat"], own["coverage"]) for name, own in groups.items()
    } | {"each_coverage": rounded(bands.groupby("position")["coverage"].mean(), 3)}


def _by_cohort(bands: pd.DataFrame, rota: Rota) -> Iterator[dict[str, Any]]:
    """Each has too few repeats for an error."""
    turns = {number: rota.turn(number) for number in bands["repeat"].unique()}
    for (cohort, teacher), own in bands.groupby(bands["repeat"].map(turns), sort=False):
        means = {name: rounded(own[name].mean(), 3) for name in ("coverage", "width", "span_width")}
        yield {"cohort": cohort, "teacher": teacher, "repeats": own["repeat"].nunique()} | means
