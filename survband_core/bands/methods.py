"""From a subject's leaves to a band, by any of the methods."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from survband_core.bands.family import BandFamily, Request
from survband_core.bands.moments import hazard_moments
from survband_core.bands.paper import paper_families
from survband_core.bands.pool import gather_pool, influence_moments, survey_leaves
from survband_core.bands.pooled import pooled_family
from survband_core.bands.ties import has_heavy_ties
from survband_core.capacity import MAX_DRAWS
from survband_core.checks import whole_number
from survband_core.forest import Leaves, Training

METHODS = ("smoothed", "projected", "pooled")
_OWNERS = dict.fromkeys(METHODS, "PairedSurvivalForest") | {"guided": "GuidedSurvivalForest"}


def check_band_options(
    alpha: object, method: object, n_draws: object, methods: Sequence[str] = METHODS
) -> None:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"alpha must lie between 0 and 1 (0.05 gives a 95% band), not {alpha!r}.")
    if not isinstance(method, str) or method not in methods:
        *others, last = (f'"{each}"' for each in methods)
        choice = f"{', '.join(others)} or {last}" if others else last
        owner = _OWNERS.get(str(method))
        hint = f" That band is {owner}'s." if owner else ""
        raise ValueError(f"method must be {choice}, not {method!r}.{hint}")
    draws = whole_number("n_draws", n_draws, 2, MAX_DRAWS)
    tail = min(float(alpha), 1 - float(alpha))
    if draws * tail < 1 - 1e-9:
        raise ValueError(
            f"{draws:,} draws (n_draws, M) are too few to find the critical value for "
            f"alpha = {alpha:g}. Use at least {np.ceil(1 / tail - 1e-9):,.0f}."
        )


def band_families(
    subjects: Sequence[Iterable[Leaves]],
    training: Training,
    grid: np.ndarray,
    methods: Sequence[str],
    n_draws: int,
    seed: int,
) -> dict[str, BandFamily]:
    """A family by each method, for one subject or for the difference between two."""
    surveys = [survey_leaves(subject, training) for subject in subjects]
    until = min(each.supported_until for each in surveys)
    tied = has_heavy_ties(training, *(each.weights for each in surveys))
    flags = ("sparse_leaves",) if any(each.has_few_events for each in surveys) else ()
    request = Request(grid, until, len(subjects) == 2, n_draws, seed, flags)
    families: list[BandFamily] = []
    if papers := [method for method in methods if method != "pooled"]:
        published = replace(request, flags=("tied_times", *flags)) if tied else request
        families += paper_families(hazard_moments(subjects, training, grid), published, papers)
    if "pooled" in methods:
        pools = [gather_pool(each.weights, training, grid, tied) for each in surveys]
        moments = influence_moments(subjects, pools, request.n_supported)
        families.append(pooled_family(pools, moments, request))
    return {family.method: family for family in families}
