"""The lab's settings, and the controls for them."""

import streamlit as st

from survband_app.web.visitor import Link, Setting
from survband_core.lesson import LAB_METHODS, Experiment
from survband_core.simulation import TARGETS

SCENARIO_NAMES = {
    "1": "1: Gamma, x sets the shape",
    "2": "2: Log-normal, x sets the spread",
    "3": "3: Log-normal, x sets the median",
    "4": "4: Weibull, x sets the shape",
}
_SPANS = {"whole": "At every time", "supported": "Until the leaves run out"}

SCENARIO = Setting("scenario", "1", tuple(SCENARIO_NAMES))
TARGET = Setting("x", 0.25, TARGETS)
ROWS = Setting("n", 500, range(40, 2001))
SUBSAMPLE = Setting("k", None, range(2, 1001))
PAIRS = Setting("pairs", 2000, range(10, 20_001))
NODE_SIZE = Setting("node-size", 15, range(1, 101))
ALPHA = Setting("alpha", 0.05, (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5))
REPEATS = Setting("repeats", 100, range(2, 1001))
SEED = Setting("seed", 0, range(1_000_000))
BAND = Setting("band", "smoothed", LAB_METHODS)
SPAN = Setting("span", "whole", tuple(_SPANS))


def experiment_panel(link: Link, running: bool) -> Experiment:
    st.header("Settings", anchor=False)
    scenario = st.selectbox(
        "Scenario",
        SCENARIO.allowed,
        format_func=SCENARIO_NAMES.__getitem__,
        disabled=running,
        help="The paper's four. Patients have six covariates, of which only the first, x, matters.",
        **link.widget(SCENARIO),
    )
    x = st.segmented_control(
        "Target patient (x)",
        TARGET.allowed,
        required=True,
        disabled=running,
        help="The band is for a patient with this x, and 0.5 for the other five covariates.",
        **link.widget(TARGET),
    )
    n_rows = link.number("Patients in a study (n)", ROWS, step=100, disabled=running)
    subsample_size = link.number(
        "Patients per tree (k)", SUBSAMPLE, step=10, placeholder="Half of n", disabled=running
    )
    n_pairs = link.number("Pairs of trees (B)", PAIRS, step=500, disabled=running)
    node_size = link.number("Fewest patients in a leaf (node size)", NODE_SIZE, disabled=running)
    st.caption("The guided band chooses k, B and the node size for itself.")
    alpha = st.select_slider(
        "Chance that the band misses (α)", ALPHA.allowed, disabled=running, **link.widget(ALPHA)
    )
    seed = link.number(
        "Random seed",
        SEED,
        disabled=running,
        help="The same seed gives the same studies. With a seed each, a class can pool its counts.",
    )
    sizes = n_rows, subsample_size, n_pairs, node_size
    return Experiment(scenario, TARGETS.index(x), *sizes, alpha, seed)


def repeats_box(link: Link, running: bool) -> int:
    return link.number("Repeats", REPEATS, step=50, disabled=running, width=140)


def view_buttons(link: Link) -> tuple[str, bool]:
    """The method, and whether to judge the supported times only. Neither needs new repeats."""
    with st.container(horizontal=True):
        method = st.segmented_control(
            "Band", BAND.allowed, required=True, format_func=str.title, **link.widget(BAND)
        )
        span = st.segmented_control(
            "It must hold the curve",
            SPAN.allowed,
            required=True,
            format_func=_SPANS.__getitem__,
            **link.widget(SPAN),
        )
    st.caption(
        "Every repeat has all four. *Smoothed* and *Projected* are the paper's (the lesson's step "
        "4); *Pooled* (6) and *Guided* (7) are survband's."
    )
    return method, span == "supported"
