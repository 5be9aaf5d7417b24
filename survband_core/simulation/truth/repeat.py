"""One repeat of one method: the patients' bands, from the cohort that all methods share."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from survband_core.bands import Band, band_families
from survband_core.blas import one_blas_thread
from survband_core.cohort import default_grid, split_outcomes
from survband_core.estimators import GuidedSurvivalForest, PairedSurvivalForest
from survband_core.forest import Neighbours, prepare_ensemble
from survband_core.simulation.truth.cox import fit_cox, straight_columns
from survband_core.simulation.truth.populations import POPULATIONS

ALPHA = 0.05
# The patients who are compared: two pairs drawn at random, one with an edge, and two edges.
COMPARED = ((0, 1), (2, 3), (4, 12), (10, 11))


class Bands(NamedTuple):
    """A band for each patient, or for each pair that is compared."""

    times: np.ndarray
    values: np.ndarray  # (bands, estimate | lower | upper, times)
    supported_until: np.ndarray
    flags: np.ndarray  # each band's codes with spaces between, so "" for a trusted one


# "curves" are cumulative hazards. Any other key is the scale of a difference.
Repeat = dict[str, Bands]


def draw_cohort(name: str, seed: int, number: int) -> tuple[pd.DataFrame, np.ndarray, int]:
    """The repeat's X and y, and the seed for its forests."""
    generator = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
    X, y = POPULATIONS[name].draw(generator)
    return X, y, int(generator.integers(2**32))


def run_repeat(name: str, method: str, seed: int, number: int) -> Repeat:
    X, y, own_seed = draw_cohort(name, seed, number)
    with one_blas_thread():
        return RIVALS[method](X, y, POPULATIONS[name].patients(), own_seed)


def _guided(X: pd.DataFrame, y: np.ndarray, patients: pd.DataFrame, seed: int) -> Repeat:
    forest = GuidedSurvivalForest(random_state=seed, n_jobs=1).fit(X, y)
    pairs = [(patients.iloc[[a]], patients.iloc[[b]]) for a, b in COMPARED]
    repeat = {"curves": _stacked(forest.predict_band(patients, alpha=ALPHA))}
    for scale in ("survival", "cumulative_hazard"):
        bands = [forest.predict_difference(a, b, alpha=ALPHA, scale=scale) for a, b in pairs]
        repeat[scale] = _stacked(bands)
    return repeat


def _pooled(X: pd.DataFrame, y: np.ndarray, patients: pd.DataFrame, seed: int) -> Repeat:
    """The bands of PairedSurvivalForest at its defaults, from only the patients' branches."""
    forest = PairedSurvivalForest(random_state=seed)
    encoding, empty = prepare_ensemble(X, y, forest.get_params())
    ensemble = replace(empty, n_pairs=forest.n_pairs)
    leaves = list(Neighbours(ensemble).find(encoding.encode(patients), n_threads=1))
    grid = default_grid(ensemble.training.event_times)

    def band(*positions: int) -> Band:
        own = [leaves[position] for position in positions]
        families = band_families(
            own, ensemble.training, grid, ["pooled"], 1000, ensemble.settings.seed
        )
        return families["pooled"].band(ALPHA)

    return {
        "curves": _stacked([band(position) for position in range(len(patients))]),
        "cumulative_hazard": _stacked([band(a, b) for a, b in COMPARED]),
    }


def _cox(X: pd.DataFrame, y: np.ndarray, patients: pd.DataFrame, seed: int) -> Repeat:
    event, time = split_outcomes(y)
    model = fit_cox(straight_columns(X, X), event, time)
    grid = default_grid(np.unique(time[event]))
    values = model.bands(straight_columns(patients, X), grid, ALPHA, seed)
    until = np.full(len(patients), model.supported_until)
    return {"curves": Bands(grid, values, until, np.full(len(patients), ""))}


def _stacked(bands: Sequence[Band]) -> Bands:
    return Bands(
        bands[0].times,
        np.array([(band.estimate, band.lower, band.upper) for band in bands]),
        np.array([band.supported_until for band in bands]),
        np.array([" ".join(getattr(band, "flags", ())) for band in bands]),
    )


# The methods that are set side by side.
RIVALS: dict[str, Callable[[pd.DataFrame, np.ndarray, pd.DataFrame, int], Repeat]] = {
    "guided": _guided,
    "pooled": _pooled,
    "cox": _cox,
}
