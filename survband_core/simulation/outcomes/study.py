"""Runs a population's repeats and boils them down. Each has a new cohort and new patients."""

import warnings
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from survband_core.bands import Band
from survband_core.blas import one_blas_thread
from survband_core.estimators import GuidedSurvivalForest
from survband_core.simulation.outcomes.populations import POPULATIONS, Population
from survband_core.simulation.resuming import claim, run_missing
from survband_core.simulation.truth.measures import mean
from survband_core.threads import Progress

FULL_REPEATS = 200
N_PATIENTS = 6  # from each start
_CANDIDATES = 200


class Verdicts(NamedTuple):
    """By band, over its supported times, on the scale of chances."""

    held: np.ndarray
    width: np.ndarray
    supported: np.ndarray  # the share of the default grid
    flagged: np.ndarray
    start: np.ndarray


# By "usual" or "later" start, "curve" or "difference", and cause, with 0 for any event.
Repeat = dict[str, Verdicts]


def run_population(
    name: str,
    seed: int,
    repeats: int,
    folder: Path,
    n_jobs: int = -1,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """The summary of the first `repeats`, after running whichever `folder` lacks."""
    claim(folder, {"population": name, "seed": seed})
    done = run_missing(partial(run_repeat, name, seed), repeats, folder, Verdicts, n_jobs, progress)
    return {"population": name, "seed": seed, "repeats": repeats, "cells": list(_cells(done))}


def run_repeat(name: str, seed: int, number: int) -> Repeat:
    population = POPULATIONS[name]
    generator = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
    X, y, entry = population.draw(population.n_rows, generator)
    forest = GuidedSurvivalForest(random_state=int(generator.integers(2**32)), n_jobs=1)
    new, outcomes, _ = population.draw(_CANDIDATES, generator)
    with one_blas_thread(), warnings.catch_warnings(action="ignore", category=UserWarning):
        forest.fit(X, y, entry=entry)
        # A later start is asked for by those who have reached it.
        survivors = new[outcomes["time"] > population.later]
        return {
            f"{when} {part}": verdicts
            for when, patients, start in [
                ("usual", new.head(N_PATIENTS), forest.start_),
                ("later", survivors.tail(N_PATIENTS), population.later),
            ]
            for part, verdicts in _judge_all(forest, population, patients, start)
        }


def judge(bands: Sequence[Band], truth: np.ndarray) -> Verdicts:
    """`truth` has a row of chances, or of their differences, for each band."""
    lower, upper = np.array([_as_chances(band) for band in bands]).swapaxes(0, 1)
    supported = np.array([band.times <= band.supported_until for band in bands])
    # A band that supports no time is judged at the first, so that it cannot hold for nothing.
    judged = supported | (np.arange(truth.shape[1]) == 0)
    return Verdicts(
        held=np.all((lower <= truth) & (truth <= upper), axis=1, where=judged),
        width=np.mean(upper - lower, axis=1, where=judged),
        supported=supported.mean(axis=1),
        flagged=np.array([bool(band.flags) for band in bands]),
        start=np.array([band.start for band in bands]),
    )


def _judge_all(
    forest: GuidedSurvivalForest, population: Population, patients: pd.DataFrame, start: float
) -> Iterator[tuple[str, Verdicts]]:
    curves = {0: forest.predict_band(patients, start=start)}
    if len(population.fate.laws) > 1:
        curves |= {k: forest.predict_incidence(patients, k, start=start) for k in forest.causes_}
    truth = population.true_chances(patients, curves[0][0].times, start)
    for cause, bands in curves.items():
        yield f"curve {cause}", judge(bands, truth[cause])
        # One pair for each curve where causes compete, as there are then several curves.
        pairs = [(2 * cause, 2 * cause + 1)] if len(curves) > 1 else [(0, 1), (2, 3), (4, 5)]
        first, second = np.transpose(pairs) % len(patients)
        options: dict[str, Any] = {"cause": cause} if cause else {"scale": "survival"}
        apart = [
            forest.predict_difference(
                patients.iloc[[a]], patients.iloc[[b]], start=start, **options
            )
            for a, b in zip(first, second, strict=True)
        ]
        yield f"difference {cause}", judge(apart, truth[cause, first] - truth[cause, second])


def _as_chances(band: Band) -> np.ndarray:
    limits = np.array([band.lower, band.upper])
    if band.scale == "cumulative_hazard":
        return -np.expm1(-limits)
    return -limits[::-1] if band.scale == "survival_difference" else limits


def _cells(repeats: Sequence[Repeat]) -> Iterator[dict[str, Any]]:
    """A cell for each part, and for each kind of part one over all its causes."""
    parts = sorted({part for repeat in repeats for part in repeat}, key=lambda x: (x[0] != "u", x))
    for kind in dict.fromkeys(part.rsplit(" ", 1)[0] for part in parts):
        own = [part for part in parts if part.startswith(kind)]
        groups = {"all": own} | {part.split()[2]: [part] for part in own if len(own) > 1}
        for cause, chosen in groups.items():
            # A cohort may happen to have no event of a rare cause.
            found = [repeat for repeat in repeats if repeat.keys() >= set(chosen)]
            by_field = np.array([np.hstack([each[x] for x in chosen]) for each in found])
            held, width, supported, flagged, start = by_field.swapaxes(0, 1)
            yield {
                "start": kind.split()[0],
                "band": kind.split()[1],
                "cause": "any" if cause == "0" else cause,
                "bands": held.size,
                "coverage": mean(held),
                "width": mean(width),
                "supported": mean(supported),
                "flagged": mean(flagged),
                "starts": [float(start.min()), float(start.max())],
            }
