"""The settings of the forest and of the band, whether or not this page draws their panel."""

import math

import streamlit as st

from survband_app.study import BandSettings, ForestPlan
from survband_app.web.visitor.choices import Choices

PAIRS, METHOD = "n_pairs", "method"
# These widgets keep their own values, under the names of the fields that they fill.
_FOREST_KEYS, _BAND_KEYS = (PAIRS, "node_size", "seed"), ("alpha", METHOD, "n_draws")


def chosen_settings(choices: Choices) -> tuple[ForestPlan, BandSettings]:
    forest, band = (
        {key: st.session_state[key] for key in keys if key in st.session_state}
        for keys in (_FOREST_KEYS, _BAND_KEYS)
    )
    forest |= {name: chosen_size(choices, name) for name in size_ranges(choices)}
    # The + and − buttons leave binary dust, such as 0.060000000000000005.
    band["alpha"] = round(band.get("alpha", BandSettings.alpha), 10)
    return ForestPlan(choices.cohort, choices.held_out, **forest), BandSettings(**band)


def restore_settings(choices: Choices, plan: ForestPlan, settings: BandSettings) -> None:
    """Set the whole panel. For a button's ``on_click``."""
    for source, keys in [(plan, _FOREST_KEYS), (settings, _BAND_KEYS)]:
        st.session_state.update({key: getattr(source, key) for key in keys})
    for name, (default, _) in size_ranges(choices).items():
        if getattr(plan, name) not in (None, default):
            choices.sizes[name] = getattr(plan, name)


def set_pairs(n_pairs: int) -> None:
    """For a button's ``on_click``."""
    st.session_state[PAIRS] = n_pairs


def set_method(method: str) -> None:
    """For a button's ``on_click``."""
    st.session_state[METHOD] = method


def size_ranges(choices: Choices) -> dict[str, tuple[int, int]]:
    """Each size's default and ceiling."""
    half, n_covariates = choices.n_training // 2, choices.cohort.X.shape[1]
    return {"subsample_size": (half, half), "mtry": (math.ceil(n_covariates / 2), n_covariates)}


def chosen_size(choices: Choices, name: str) -> int | None:
    default, largest = size_ranges(choices)[name]
    return min(choices.sizes.get(name, default), largest) or None
