"""Boils a study's repeats down to figures with their Monte Carlo errors, and a few curves."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from survband_core.bands import METHODS
from survband_core.simulation.designs import Design
from survband_core.simulation.measures import Cell
from survband_core.simulation.repeat import COMPARISONS, DIFFERENCE_METHODS, Bands, Repeat
from survband_core.simulation.scenarios import N_TARGETS, SCENARIOS

EXAMPLE_BANDS = 25


def summarise(design: Design, repeats: Sequence[Repeat]) -> dict[str, Any]:
    """Plain lists and dicts. docs/validation.md explains the keys."""
    summary: dict[str, Any] = {
        "design": asdict(design) | {"pairs": list(design.pairs)},
        "repeats": len(repeats),
        "cells": [],
        "differences": [],
        "charts": [],
    }
    curves = [repeat.curves for repeat in repeats]
    for size, n_pairs in enumerate(design.pairs):
        for i, method in enumerate(METHODS):
            cells = [_cell(design, curves, (size, i, j), (j,)) for j in range(N_TARGETS)]
            measures = [cell.curve_measures() for cell in cells]
            # The targets share each repeat's forest, so their mean is taken within a repeat.
            mean = {name: np.mean([own[name] for own in measures], 0) for name in measures[0]}
            key = {"pairs": n_pairs, "method": method}
            for target, own in [*enumerate(measures), ("mean", mean)]:
                summary["cells"].append(key | {"target": target} | _with_errors(own))
            if design.n_times is not None:
                examples = EXAMPLE_BANDS if len(design.pairs) == 1 and method != "projected" else 0
                for target, cell in enumerate(cells):
                    summary["charts"].append(key | {"target": target} | _chart(cell, examples))

    differences = [repeat.differences for repeat in repeats if repeat.differences is not None]
    for i, method in enumerate(DIFFERENCE_METHODS if len(differences) > 1 else ()):
        for j, (name, subjects) in enumerate(COMPARISONS.items()):
            cell = _cell(design, differences, (-1, i, j), subjects)
            key = {"method": method, "comparison": name, "repeats": len(differences)}
            summary["differences"].append(key | _with_errors(cell.difference_measures()))
    return summary


def _cell(
    design: Design, repeats: Sequence[Bands], index: tuple[int, int, int], subjects: Sequence[int]
) -> Cell:
    def truth(times: np.ndarray) -> np.ndarray:
        hazards = SCENARIOS[design.scenario].true_hazard(times)[list(subjects)]
        return hazards[0] - hazards[1:].sum(axis=0)

    size, _, case = index
    return Cell(
        times=[bands.times for bands in repeats],
        values=[bands.values[index] for bands in repeats],
        supported_until=np.array([bands.supported_until[size, case] for bands in repeats]),
        truth=truth,
    )


def _chart(cell: Cell, n_examples: int) -> dict[str, Any]:
    """Curves over time, for a grid that all repeats share."""
    times = cell.chart_times
    shown = np.searchsorted(cell.all_times, times)
    raw, corrected = cell.at("raw_variances", times), cell.at("variances", times)
    curves = {
        "times": times,
        "actual_variance": cell.at("estimate", times).var(axis=0, ddof=1),
        "mean_raw_variance": raw.mean(axis=0),
        "mean_variance": corrected.mean(axis=0),
        "variance_of_raw_variance": raw.var(axis=0, ddof=1),
        "negative": (raw < 0).mean(axis=0),
        "first_raw_variance": raw[0],
        "first_variance": corrected[0],
        "example_lower": cell.at("lower", times)[:n_examples],
        "example_upper": cell.at("upper", times)[:n_examples],
    }
    for name, curve in cell.references.items():
        curves[name] = curve[shown]
        curves[f"pointwise_{name}"] = np.mean(cell.inside(curve), axis=0)[shown]
    return {name: rounded(values, 3) for name, values in curves.items()}


def _with_errors(measures: dict[str, np.ndarray]) -> dict[str, Any]:
    return {
        name: rounded([values.mean(), values.std(ddof=1) / np.sqrt(len(values))], 4)
        for name, values in measures.items()
    }


def rounded(values: Any, digits: int) -> Any:
    if np.ndim(values):
        return [rounded(value, digits) for value in values]
    return float(f"{values:.{digits}g}")
