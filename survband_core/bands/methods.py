"""From a subject's leaves to a band, by any of the methods."""

from collections.abc import Iterable, Sequence
from numbers import Real

import numpy as np

from survband_core.bands.family import BandFamily, Request
from survband_core.bands.moments import hazard_moments, supported_until
from survband_core.bands.paper import paper_families
from survband_core.bands.pool import gather_pool, influence_moments
from survband_core.bands.pooled import pooled_family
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
    until = min(supported_until(subject, training) for subject in subjects)
    request = Request(grid, until, len(subjects) == 2, n_draws, seed)
    families: list[BandFamily] = []
    if papers := [method for method in methods if method != "pooled"]:
        families += paper_families(hazard_moments(subjects, training, grid), request, papers)
    if "pooled" in methods:
        pools = [gather_pool(subject, training, grid) for subject in subjects]
        moments = influence_moments(subjects, pools, request.n_supported)
        families.append(pooled_family(pools, moments, request))
    return {family.method: family for family in families}
