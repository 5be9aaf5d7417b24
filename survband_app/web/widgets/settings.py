"""The controls of the forest and of the band."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from survband_app.study import (
    ALPHAS,
    FEWEST_DRAWS,
    FEWEST_PAIRS,
    LARGEST_SEED,
    BandSettings,
    ForestPlan,
    confidence,
)
from survband_app.web.visitor import METHOD, PAIRS, Choices, bound, chosen_size, size_ranges
from survband_core.capacity import MAX_DRAWS, MAX_PAIRS, MAX_ROWS
from survband_core.messages import counted

_METHOD_WORDS = {
    "smoothed": ("The forest's average prediction", "Smoothed: the published method."),
    "pooled": ("The true curve", "Pooled: up to where the chart fades. Tested by simulation."),
    "projected": ("The average prediction, unsmoothed", "Projected: misses more often."),
}


def settings_panel(choices: Choices) -> None:
    st.header("Settings", anchor=False)
    _subsample_size(choices)
    _number(
        "Pairs of trees (B)",
        PAIRS,
        ForestPlan.n_pairs,
        min_value=FEWEST_PAIRS,
        max_value=MAX_PAIRS,
        step=1000,
        help="More pairs give a steadier band and take longer. Raising it keeps the trees grown.",
    )
    _number(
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
        min_value=ALPHAS[0],
        max_value=ALPHAS[1],
        step=0.01,
        format="%g",
        help="The share of studies in which the band may miss the curve at some time.",
    )
    st.caption(f"This is a {confidence(alpha)} confidence band.")

    with st.expander("Advanced"):
        st.radio(
            "The band should hold",
            list(_METHOD_WORDS),
            format_func=lambda method: _METHOD_WORDS[method][0],
            captions=[caption for _, caption in _METHOD_WORDS.values()],
            key=METHOD,
            persist_state="session",
        )
        _size(
            st.number_input,
            "Covariates tried at each split (mtry)",
            "mtry",
            choices,
            help="Each split looks at this many covariates, picked at random. Half is usual.",
        )
        _number(
            "Simulated curves (M)",
            "n_draws",
            BandSettings.n_draws,
            min_value=FEWEST_DRAWS,
            max_value=MAX_DRAWS,
            step=500,
            help="The band's width is found by simulating this many curves. A small α needs more.",
        )
        _number(
            "Random seed",
            "seed",
            ForestPlan.seed,
            min_value=0,
            max_value=LARGEST_SEED,
            help="The same data, settings and seed always give the same band.",
        )


def _subsample_size(choices: Choices) -> None:
    half = choices.n_training // 2
    if half < 2:
        # There is nothing to choose, and the library says why it cannot fit.
        return
    _size(
        st.slider,
        "Patients per tree (k)",
        "subsample_size",
        choices,
        help="Each tree learns from this many patients, picked at random. More is usually better.",
    )
    st.caption(
        f"At most {half:,}, half of the {counted(choices.n_training, 'training patient')}: "
        "the two trees of a pair must not share a patient."
    )


def _number(label: str, key: str, default: float, **options: Any) -> Any:
    st.session_state.setdefault(key, default)
    return st.number_input(label, key=key, persist_state="session", **options)


def _size(
    widget: Callable[..., Any],
    label: str,
    name: str,
    choices: Choices,
    help: str,
) -> None:
    """A whole number whose default and ceiling follow the data.

    Streamlit resets a value that a new ceiling excludes. This one is lowered to the ceiling, and
    comes back if the ceiling does.
    """
    default, largest = size_ranges(choices)[name]

    def store(size: int) -> None:
        choices.sizes[name] = size
        if size == default:
            del choices.sizes[name]

    tie = bound(f"{name}_up_to_{largest}", chosen_size(choices, name), store)
    widget(label, min_value=1, max_value=largest, help=help, **tie)
