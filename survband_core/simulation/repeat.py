"""One repeat of the study: draw a cohort, grow a forest, and take every method's bands from it."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from survband_core.bands import METHODS, band_families
from survband_core.blas import one_blas_thread
from survband_core.cohort import default_grid, thin
from survband_core.forest import Ensemble, Leaves, Neighbours, first_pairs, prepare_ensemble
from survband_core.simulation.designs import Design
from survband_core.simulation.scenarios import N_TARGETS, SCENARIOS, TWIN

FIELDS = ("estimate", "lower", "upper", "raw_variances", "variances")
COMPARISONS = {"different": (0, 2), "same": (1, TWIN)}
DIFFERENCE_METHODS = ("smoothed", "pooled")
DIFFERENCE_TIMES = 100


class Bands(NamedTuple):
    """A repeat's bands for the targets, or for the comparisons."""

    times: np.ndarray
    values: np.ndarray  # (forest sizes, methods, subjects, FIELDS, times)
    supported_until: np.ndarray  # (forest sizes, subjects)


class Repeat(NamedTuple):
    curves: Bands
    differences: Bands | None


def draw_cohort(design: Design, number: int) -> tuple[object, np.ndarray, int]:
    """The repeat's X and y, and its forest's seed. No two designs share a cohort."""
    settings = [design.n_rows, design.min_samples_leaf, design.pairs[-1]]
    name = zlib.crc32(design.scenario.encode())
    generator = np.random.default_rng([design.seed, name, *settings, number])
    X, y = SCENARIOS[design.scenario].draw(design.n_rows, generator)
    return X, y, int(generator.integers(2**63))


def run_repeat(design: Design, number: int) -> Repeat:
    scenario = SCENARIOS[design.scenario]
    X, y, seed = draw_cohort(design, number)
    encoding, empty = prepare_ensemble(
        X, y, asdict(design) | {"max_features": "half", "random_state": seed}
    )
    # An ensemble that keeps nothing grows only the branches that lead to the subjects.
    ensemble = replace(empty, n_pairs=design.pairs[-1])
    compare = number < design.difference_repeats
    subjects = encoding.encode(scenario.subjects())[: None if compare else N_TARGETS]
    leaves = list(Neighbours(ensemble).find(subjects, n_threads=1))

    if design.n_times is None:
        grid = default_grid(ensemble.training.event_times)
    else:
        grid = np.arange(design.n_times) * scenario.follow_up / design.n_times
    with one_blas_thread():
        curves = _bands(design, ensemble, [[own] for own in leaves[:N_TARGETS]], grid, METHODS)
        if not compare:
            return Repeat(curves, None)
        pairs = [[leaves[a], leaves[b]] for a, b in COMPARISONS.values()]
        grid = grid if design.n_times is None else thin(grid, DIFFERENCE_TIMES)
        return Repeat(curves, _bands(design, ensemble, pairs, grid, DIFFERENCE_METHODS))


def _bands(
    design: Design,
    ensemble: Ensemble,
    cases: Sequence[Sequence[Iterable[Leaves]]],
    grid: np.ndarray,
    methods: Sequence[str],
) -> Bands:
    shape = len(design.pairs), len(methods), len(cases), len(FIELDS), len(grid)
    values, until = np.empty(shape, np.float32), np.empty((len(design.pairs), len(cases)))
    for size, n_pairs in enumerate(design.pairs):
        for case, subjects in enumerate(cases):
            first = [first_pairs(subject, n_pairs) for subject in subjects]
            seed = ensemble.settings.seed
            families = band_families(first, ensemble.training, grid, methods, design.n_draws, seed)
            for i, family in enumerate(families[method] for method in methods):
                band = family.band(design.alpha)
                limits = band.estimate, band.lower, band.upper
                values[size, i, case] = *limits, family.raw_variances, family.variances
                until[size, case] = band.supported_until
    return Bands(grid, values, until)
