"""The controls of the forest and of the band."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from survband_app.study import (
    ALPHAS,
    FEWEST_DRAWS,
    FEWEST_PAIRS,
    LARGEST_SEED,
    BandSettings,
    ForestPlan,
    usual_settings,
)
from survband_app.study.wording import (
    GUIDED,
    METHOD_NAMES,
    PUBLISHED,
    confidence,
    why_not_published,
)
from survband_app.web.visitor import (
    Choices,
    bound,
    chosen_method,
    chosen_size,
    set_method,
    setting_key,
    size_ranges,
)
from survband_app.web.widgets.target import start_box
from survband_core.capacity import MAX_DRAWS, MAX_PAIRS, MAX_ROWS
from survband_core.messages import counted

_MAIN_METHODS = {
    GUIDED: "Guided: survband's own, tested by simulation.",
    PUBLISHED: "Smoothed: for the forest's average prediction.",
}
_OTHER_METHODS = {
    "pooled": "Aims at the true curve from the published forest. Wider than the guided band.",
    "projected": "The published band without smoothing. It misses more often.",
}


def settings_panel(choices: Choices, has_curves: bool = False) -> None:
    st.header("Settings", anchor=False)
    method = chosen_method(choices)
    usual = usual_settings(method)
    if reason := why_not_published(choices.cohort):
        st.caption(f"The band is the best estimate of the true curve. {reason}")
    else:
        _method_choice("Which band", "main_method", _MAIN_METHODS, choices)
    if method in _OTHER_METHODS:
        st.caption(f"The {method} band is chosen, under Advanced.")
    _subsample_size(choices)
    _number(
        "Pairs of trees (B)",
        setting_key(choices, "n_pairs"),
        usual["n_pairs"],
        min_value=FEWEST_PAIRS,
        max_value=MAX_PAIRS,
        step=min(usual["n_pairs"], 1000),
        help="More pairs give a steadier band and take longer. Raising it keeps the trees grown.",
    )
    _number(
        "Fewest patients in a leaf (node size)",
        setting_key(choices, "node_size"),
        usual["node_size"],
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
        if not reason:
            _method_choice("Other bands", "other_method", _OTHER_METHODS, choices)
        if has_curves and method == GUIDED and not reason:
            start_box(choices)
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


def _method_choice(label: str, key: str, captions: dict[str, str], choices: Choices) -> None:
    """Two of these share one choice, so the one that does not have it shows none."""
    method = chosen_method(choices)
    st.radio(
        label,
        list(captions),
        index=None,
        format_func=METHOD_NAMES.__getitem__,
        captions=list(captions.values()),
        **bound(key, method if method in captions else None, partial(set_method, choices)),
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
        help="Each tree learns from this many patients, picked at random. The default suits most.",
    )
    st.caption(
        f"At most {half:,}, half of the {counted(choices.n_training, 'training patient')}: "
        "the two trees of a pair must not share a patient."
    )


def _number(label: str, key: str, default: float | None, **options: Any) -> Any:
    """One with no default may be left empty.

    Streamlit can reset a box that appears just before a change of page, so the value is kept
    apart from it.
    """
    value = st.session_state.setdefault(key, default)
    empty: dict[str, Any] = {"value": None, "placeholder": "Automatic"} if default is None else {}
    tie = bound(f"{key}_box", value, partial(st.session_state.__setitem__, key))
    return st.number_input(label, **empty, **tie, **options)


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
    key = setting_key(choices, name)
    if not largest:
        return

    def store(size: int) -> None:
        choices.sizes[key] = size
        if size == default:
            del choices.sizes[key]

    tie = bound(f"{key}_up_to_{largest}", chosen_size(choices, name), store)
    widget(label, min_value=1, max_value=largest, help=help, **tie)
