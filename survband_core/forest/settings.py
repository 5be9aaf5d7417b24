"""From the estimator's parameters to the numbers that decide a tree."""

import math
import secrets
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from survband_core.checks import whole_number


@dataclass(frozen=True)
class Settings:
    seed: int
    subsample_size: int
    max_features: int
    min_leaf: int
    min_split: int  # never below 2 * min_leaf


def resolve_settings(parameters: dict[str, Any], n_rows: int, n_covariates: int) -> Settings:
    min_leaf = whole_number("min_samples_leaf", parameters["min_samples_leaf"], 1)
    min_split = 2 * min_leaf
    if parameters["min_samples_split"] is not None:
        asked = whole_number("min_samples_split", parameters["min_samples_split"], 2)
        min_split = max(min_split, asked)
    return Settings(
        seed=_seed(parameters["random_state"]),
        subsample_size=_subsample_size(parameters["subsample_size"], n_rows, min_leaf, min_split),
        max_features=_max_features(parameters["max_features"], n_covariates),
        min_leaf=min_leaf,
        min_split=min_split,
    )


def _subsample_size(asked: object, n_rows: int, min_leaf: int, min_split: int) -> int:
    half = n_rows // 2
    size = half if asked is None else whole_number("subsample_size", asked, 1)
    if size > half:
        raise ValueError(
            f"The subsample size (subsample_size, k) is {size:,}, more than half of the "
            f"{n_rows:,} training rows. The two trees of a pair share no subject, "
            f"so choose at most {half:,}."
        )
    if half < 2:
        raise ValueError(
            f"Too few rows to split: there are {n_rows:,} training rows, and a forest needs at "
            "least 4. Use more rows."
        )
    if size < min_split:
        larger = "use more rows" if half < min_split else f"raise k to {min_split:,} or more"
        reason = (
            f"two leaves of {min_leaf:,} (the node size, min_samples_leaf) need"
            if min_split == 2 * min_leaf
            else "min_samples_split asks for"
        )
        raise ValueError(
            f"Too few rows to split: each tree sees k = {size:,} of the {n_rows:,} training rows, "
            f"and {reason} {min_split:,}. Lower that setting, or {larger}."
        )
    return size


def _max_features(asked: object, n_covariates: int) -> int:
    named = {"half": math.ceil(n_covariates / 2), "sqrt": math.isqrt(n_covariates)}
    if asked is None:
        return n_covariates
    if isinstance(asked, str) and asked in named:
        return named[asked]
    if isinstance(asked, Integral):
        return whole_number("max_features (mtry)", asked, 1, n_covariates)
    if isinstance(asked, Real) and 0 < float(asked) <= 1:
        return max(1, int(float(asked) * n_covariates))
    raise ValueError(
        'max_features must be "half", "sqrt", None for all, a whole number of covariates, '
        f"or a share above 0 and at most 1, not {asked!r}."
    )


def _seed(random_state: object) -> int:
    if random_state is None:
        return secrets.randbits(64)
    if isinstance(random_state, np.random.RandomState | np.random.Generator):
        return int.from_bytes(random_state.bytes(8), "little")
    return whole_number("random_state", random_state, 0, 2**64 - 1)
