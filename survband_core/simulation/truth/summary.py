"""Boils one population's repeats down to the figures of every method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from survband_core.simulation.truth.measures import (
    Judged,
    beside_pooled,
    each_band,
    judge,
    own_measures,
)
from survband_core.simulation.truth.populations import POPULATIONS
from survband_core.simulation.truth.repeat import COMPARED, Repeat


def summarise(name: str, seed: int, repeats: Mapping[str, Sequence[Repeat]]) -> dict[str, Any]:
    """Plain lists and dicts, from each method's first repeats. docs/validation.md has the keys."""
    population = POPULATIONS[name]
    judged = {
        (method, part): [judge(repeat[part], part, population.true_hazard) for repeat in own]
        for method, own in repeats.items()
        for part in own[0]
    }
    cells = []
    for (method, part), own in judged.items():
        is_edge = population.is_edge
        if part != "curves":
            is_edge = is_edge[np.array(COMPARED)].any(axis=1)
        cell = _cell(own, judged.get(("pooled", part)), is_edge)
        cells.append({"method": method, "part": part} | cell)
    return {
        "population": name,
        "n_rows": population.n_rows,
        "held_back": population.held_back,
        "seed": seed,
        "cells": cells,
    }


def _cell(
    own: Sequence[Judged], pooled: Sequence[Judged] | None, is_edge: np.ndarray
) -> dict[str, Any]:
    cell = {"repeats": len(own), "shared_repeats": min(len(own), len(pooled or ()))}
    groups = {"all": np.full(len(is_edge), True), "random": ~is_edge, "edge": is_edge}
    figures = {
        group: own_measures(own, chosen) | (beside_pooled(own, pooled, chosen) if pooled else {})
        for group, chosen in groups.items()
    }
    return cell | figures | each_band(own)
