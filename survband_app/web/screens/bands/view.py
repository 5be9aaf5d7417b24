"""The controls that change how the curves are drawn."""

from dataclasses import replace
from typing import Any

import streamlit as st

from survband_app.study import SCALES, geometry
from survband_app.study.wording import SCALE_NAMES
from survband_app.web.visitor import Choices, bound


def scale_switch(choices: Choices) -> None:
    """One cause has only its incidence."""
    if choices.cause is not None:
        return
    st.segmented_control(
        "Scale",
        SCALES,
        required=True,
        format_func=SCALE_NAMES.__getitem__,
        label_visibility="collapsed",
        **_bound_to(choices, "scale"),
    )


def overlay_boxes(choices: Choices) -> None:
    st.checkbox(
        f"{geometry.estimator_name(choices.cause)} curve",
        help="The curve of all patients together, whatever their covariates.",
        **_bound_to(choices, "kaplan_meier"),
    )
    st.checkbox(
        "Pointwise limits",
        help="Limits meant for one time alone. The band must hold at every time, so it is wider.",
        **_bound_to(choices, "pointwise"),
    )


def _bound_to(choices: Choices, name: str) -> dict[str, Any]:
    def store(value: Any) -> None:
        choices.view = replace(choices.view, **{name: value})

    return bound(name, getattr(choices.view, name), store)
