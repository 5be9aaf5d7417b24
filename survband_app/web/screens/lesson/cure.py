"""The last step, whose studies are invented so that the truth is known."""

from functools import partial

import streamlit as st

from survband_app.study.wording import confidence
from survband_app.web.charts import cure_figure, show_chart
from survband_app.web.screens.lesson.controls import ALPHA, PART, ROWS, SEED
from survband_app.web.visitor import Link, with_progress
from survband_core.lesson import N_STUDIES, PARTS, try_cure

_NAMES = {"guide": "the guide alone", "neighbours": "the neighbours alone", "both": "both"}


def show_cure(link: Link) -> None:
    part, alpha = link.value(PART), link.value(ALPHA)
    plan = link.value(ROWS), link.value(SEED), alpha
    label = f"Inventing {N_STUDIES} studies"
    cure = with_progress(st.empty(), label, plan, partial(try_cure, *plan), grows=False)
    description = f"The curves from {_NAMES[part]}, beside the true curve"
    show_chart(cure_figure(cure, part), "lesson_cure_chart", description)
    so_far = PARTS[: PARTS.index(part) + 1]
    gaps = ", ".join(
        f"**{100 * cure.bias(each):.0f} points** with {_NAMES[each]}" for each in so_far
    )
    held = (
        f" **{sum(cure.held)} of {N_STUDIES}** guided bands hold the true curve, to a tenth of a "
        f"point. They are {confidence(alpha)} bands, and the first study's is shaded."
    )
    st.markdown(f"The mean misses the truth by up to {gaps}.{held if part == 'both' else ''}")
    st.caption(
        f"{N_STUDIES} invented studies of {link.value(ROWS):,} patients. Our patient has a subtype "
        "whose events come in a late wave, and four markers that are all high."
    )
