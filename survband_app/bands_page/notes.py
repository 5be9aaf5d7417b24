"""What the page says about the chart: how to read it, and how far to trust it."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.analysis import BandSettings, SubjectBand, pairs_for_stability
from survband_app.bands_page.choices import Choices
from survband_app.bands_page.settings import set_method, set_pairs
from survband_app.text import escape_markdown
from survband_app.wording import cohort_size, confidence, count

_LINE_MEANS = {
    "cumulative_hazard": "the risk that builds up over time (higher is worse)",
    "survival": "the chance of still being free of the event",
}


def data_note(choices: Choices) -> None:
    cohort = choices.cohort
    note = f"**{escape_markdown(cohort.name)}**: {cohort_size(cohort, 'patient')}."
    if choices.is_paper_example:
        note += " The published example; the event is death."
    st.markdown(note, width="content")


def how_to_read(scale: str, settings: BandSettings) -> None:
    st.markdown(
        f"Each line is {_LINE_MEANS[scale]} for patients like this one, and the shading is its "
        f"{confidence(settings.alpha)} confidence band for all times at once. The marker is the "
        "actual time of the event (hollow if censored); where the chart fades, too few similar "
        "patients remain."
    )


def held_out_note(choices: Choices) -> None:
    st.markdown(
        f"**The forest learns from the other {count(choices.n_training, 'patient')}.** Those shown "
        "are left out of training, so their own outcomes cannot shape their curves."
    )


def coverage_note(method: str) -> None:
    """Say what the band covers, and offer the other kind."""
    if method == "pooled":
        note = (
            "**This pooled band aims to hold the true curve,** up to where the chart fades. The "
            "evidence for that comes from simulation, not from a theorem."
        )
        offer, other = "Show the published band", "smoothed"
    else:
        note = (
            "**This band is for the forest's average prediction,** which can differ from the true "
            "curve. To read a band as “the truth lies in here”, use the pooled band."
        )
        offer, other = "Show the pooled band", "pooled"
    _beside(note).button(offer, on_click=set_method, args=(other,), width="stretch")


def stability_note(subjects: Sequence[SubjectBand], n_pairs: int) -> None:
    """Say that there are enough trees, or offer more."""
    worst = max((subject.band for subject in subjects), key=lambda band: band.seed_shift)
    finding = (
        f"With {n_pairs:,} pairs of trees, another random seed would move the limits by about "
        f"{worst.seed_shift:.1%} of the band's width{' at most' if len(subjects) > 1 else ''}"
    )
    if worst.stable:
        st.markdown(f":green-badge[:material/check: Stable] {finding}.")
        return
    note = f":orange-badge[:material/warning: Not yet stable] {finding}."
    target = pairs_for_stability(n_pairs, worst.seed_shift)
    if target == n_pairs:
        st.markdown(f"{note} The forest is as large as it can be; larger leaves may help.")
        return
    _beside(note).button(
        f"Add {count(target - n_pairs, 'pair')}",
        type="primary",
        on_click=set_pairs,
        args=(target,),
        width="stretch",
    )


def _beside(note: str) -> DeltaGenerator:
    """Write a note, and return the place for its button."""
    left, right = st.columns([3, 1], vertical_alignment="center")
    left.markdown(note)
    return right
