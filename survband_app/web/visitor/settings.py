"""The settings of the forest and of the band, whether or not this page draws their panel."""

import math
from dataclasses import replace

import streamlit as st

from survband_app.study import BandSettings, ForestPlan
from survband_app.study.wording import GUIDED
from survband_app.web.visitor.choices import Choices
from survband_core.estimators import default_subsample_size

# The band that the visitor last chose, if they have. It holds for any data.
_METHOD = "method"
# Kept in the session, for the fields of these names.
_FOREST_FIELDS, _BAND_FIELDS = ("n_pairs", "node_size", "seed"), ("alpha", "n_draws")
# What suits one forest would be wrong for the other, so each keeps its own.
_KEPT_APART = ("n_pairs", "node_size", "subsample_size")
SETTING_KEYS = (_METHOD, *_FOREST_FIELDS, *_BAND_FIELDS, *(f"guided_{x}" for x in _KEPT_APART))


def chosen_method(choices: Choices) -> str:
    """Only the guided band allows for competing events, delayed entry or a later start."""
    if not choices.cohort.is_plain or choices.chosen_start:
        return GUIDED
    return choices.method or st.session_state.get(_METHOD, choices.usual_method)


def set_method(choices: Choices, method: str | None) -> None:
    """For a widget's callback. A group of buttons that has been emptied chooses nothing."""
    if method:
        choices.method, st.session_state[_METHOD] = None, method
        if method != GUIDED and choices.chosen_start:
            choices.start_at(None)


def setting_key(choices: Choices, name: str) -> str:
    """What a setting is kept under, for the band now chosen."""
    return f"guided_{name}" if name in _KEPT_APART and chosen_method(choices) == GUIDED else name


def chosen_settings(choices: Choices) -> tuple[ForestPlan, BandSettings]:
    forest = {name: st.session_state.get(setting_key(choices, name)) for name in _FOREST_FIELDS}
    forest |= {name: chosen_size(choices, name) for name in size_ranges(choices)}
    band = {name: st.session_state.get(name, getattr(BandSettings, name)) for name in _BAND_FIELDS}
    # The + and − buttons leave binary dust, such as 0.060000000000000005.
    band["alpha"] = round(band["alpha"], 10)
    method = chosen_method(choices)
    plan = ForestPlan.for_method(method, choices.cohort, choices.held_out, **forest)
    return plan, BandSettings(method=method, **band)


def guided_settings(choices: Choices, held_out: frozenset[int]) -> tuple[ForestPlan, BandSettings]:
    """Those of the guided band, whichever band is chosen, with other patients left out."""
    plan, settings = chosen_settings(replace(choices, method=GUIDED, labels=[]))
    n_rows = len(choices.cohort.y) - len(held_out | choices.never_at_risk)
    usual = default_subsample_size(GUIDED, n_rows)
    size = min(choices.sizes.get("guided_subsample_size", usual), n_rows // 2)
    return replace(plan, held_out=held_out, subsample_size=size or None), settings


def restore_settings(choices: Choices, plan: ForestPlan, settings: BandSettings) -> None:
    """Set the whole panel, once the choices have the study's method. For a callback."""
    for source, names in [(plan, _FOREST_FIELDS), (settings, _BAND_FIELDS)]:
        st.session_state.update({setting_key(choices, x): getattr(source, x) for x in names})
    for name, (default, _) in size_ranges(choices).items():
        if getattr(plan, name) not in (None, default):
            choices.sizes[setting_key(choices, name)] = getattr(plan, name)


def set_pairs(choices: Choices, n_pairs: int) -> None:
    """For a button's ``on_click``."""
    st.session_state[setting_key(choices, "n_pairs")] = n_pairs


def size_ranges(choices: Choices) -> dict[str, tuple[int, int]]:
    """Each size's default and ceiling."""
    n_rows, n_covariates = choices.n_training, choices.cohort.X.shape[1]
    return {
        "subsample_size": (default_subsample_size(chosen_method(choices), n_rows), n_rows // 2),
        "mtry": (math.ceil(n_covariates / 2), n_covariates),
    }


def chosen_size(choices: Choices, name: str) -> int | None:
    default, largest = size_ranges(choices)[name]
    return min(choices.sizes.get(setting_key(choices, name), default), largest) or None
