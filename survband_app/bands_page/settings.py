"""The controls of the forest and of the band."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from survband_app.analysis import BandSettings, ForestPlan
from survband_app.bands_page.choices import Choices
from survband_app.state import set_widget
from survband_app.wording import confidence, count
from survband_core.limits import MAX_DRAWS, MAX_PAIRS, MAX_ROWS

_METHOD_WORDS = {
    "smoothed": ("The forest's average prediction", "Smoothed: the published method."),
    "pooled": ("The true curve", "Pooled: up to where the chart fades. Tested by simulation."),
    "projected": ("The average prediction, unsmoothed", "Projected: misses more often."),
}
_PAIRS, _METHOD = "n_pairs", "method"


def settings_panel(choices: Choices) -> tuple[ForestPlan, BandSettings]:
    st.header("Settings", anchor=False)
    subsample_size = _subsample_size(choices)
    n_pairs = _number(
        "Pairs of trees (B)",
        _PAIRS,
        ForestPlan.n_pairs,
        min_value=2,
        max_value=MAX_PAIRS,
        step=1000,
        help="More pairs give a steadier band and take longer. Raising it keeps the trees grown.",
    )
    node_size = _number(
        "Fewest patients in a leaf (node size)",
        "node_size",
        ForestPlan.node_size,
        min_value=1,
        max_value=MAX_ROWS,
        help="A leaf is a tree's group of similar patients. Small leaves give more individual "
        "curves; large ones give steadier curves that are supported for longer.",
    )
    alpha = _number(
        "Chance that the band misses (α)",
        "alpha",
        BandSettings.alpha,
        min_value=0.001,
        max_value=0.5,
        step=0.01,
        format="%g",
        help="The share of studies in which the band may miss the curve at some time.",
    )
    st.caption(f"This is a {confidence(alpha)} confidence band.")

    with st.expander("Advanced"):
        method = st.radio(
            "The band should hold",
            list(_METHOD_WORDS),
            format_func=lambda method: _METHOD_WORDS[method][0],
            captions=[caption for _, caption in _METHOD_WORDS.values()],
            key=_METHOD,
            persist_state="session",
        )
        n_covariates = choices.cohort.X.shape[1]
        mtry = _size(
            st.number_input,
            "Covariates tried at each split (mtry)",
            "mtry",
            choices,
            default=math.ceil(n_covariates / 2),
            largest=n_covariates,
            help="Each split looks at this many covariates, picked at random. Half is usual.",
        )
        n_draws = _number(
            "Simulated curves (M)",
            "n_draws",
            BandSettings.n_draws,
            min_value=100,
            max_value=MAX_DRAWS,
            step=500,
            help="The band's width is found by simulating this many curves. A small α needs more.",
        )
        seed = _number(
            "Random seed",
            "seed",
            ForestPlan.seed,
            min_value=0,
            max_value=2**32 - 1,
            help="The same data, settings and seed always give the same band.",
        )

    held_out = frozenset(choices.rows)
    plan = ForestPlan(choices.cohort, held_out, n_pairs, subsample_size, node_size, mtry, seed)
    # The + and − buttons leave binary dust, such as 0.060000000000000005.
    return plan, BandSettings(round(alpha, 10), method, n_draws)


def set_pairs(n_pairs: int) -> None:
    """For a button's ``on_click``."""
    st.session_state[_PAIRS] = n_pairs


def set_method(method: str) -> None:
    """For a button's ``on_click``."""
    st.session_state[_METHOD] = method


def _subsample_size(choices: Choices) -> int | None:
    half = choices.n_training // 2
    if half < 2:
        # There is nothing to choose, and the library says why it cannot fit.
        return None
    size = _size(
        st.slider,
        "Patients per tree (k)",
        "subsample_size",
        choices,
        default=half,
        largest=half,
        help="Each tree learns from this many patients, picked at random. More is usually better.",
    )
    st.caption(
        f"At most {half:,}, half of the {count(choices.n_training, 'training patient')}: "
        "the two trees of a pair must not share a patient."
    )
    return size


def _number(label: str, key: str, default: float, **options: Any) -> Any:
    return st.number_input(label, value=default, key=key, persist_state="session", **options)


def _size(
    widget: Callable[..., Any],
    label: str,
    name: str,
    choices: Choices,
    default: int,
    largest: int,
    help: str,
) -> int:
    """A whole number whose default and ceiling follow the data.

    Streamlit resets a value that a new ceiling excludes. This one is lowered to the ceiling, and
    comes back if the ceiling does.
    """
    key = f"{name}_up_to_{largest}"

    def take() -> None:
        choices.sizes[name] = st.session_state[key]
        if choices.sizes[name] == default:
            del choices.sizes[name]

    set_widget(key, min(choices.sizes.get(name, default), largest))
    return widget(label, min_value=1, max_value=largest, key=key, on_change=take, help=help)
