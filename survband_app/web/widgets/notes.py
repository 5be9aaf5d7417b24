"""What the page says about the chart: how to read it, and how far to trust it."""

import re
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.study import Study, SubjectBand, pairs_for_stability
from survband_app.study.answers import start_note
from survband_app.study.wording import (
    GUIDED,
    PUBLISHED,
    aims_at_truth,
    at_landmark,
    cohort_size,
    standing_cautions,
)
from survband_app.version import VERSION
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, chosen_method, saved_by, set_method, set_pairs
from survband_core import Band, Cohort
from survband_core.messages import counted, listed


def data_note(choices: Choices, example: bool = True) -> None:
    cohort = choices.cohort
    size = f"{escape_markdown(at_landmark(cohort))}: {cohort_size(cohort, 'patient')}."
    note = f"**{escape_markdown(cohort.name)}**{size}"
    if example and choices.is_paper_example:
        note += " The published example."
    st.markdown(note, width="content")


def whom_note(study: Study) -> None:
    if note := start_note(study):
        st.markdown(f":material/start: **{escape_markdown(note)}**")


def standing_note(cohort: Cohort) -> None:
    """For every page that gives an answer from these data."""
    if lines := standing_cautions(cohort):
        st.warning("  \n".join(map(escape_markdown, lines)), icon=":material/warning:")


def saved_bands_note() -> None:
    """Beside bands, once they have been fetched: fetching may replace the saved ones."""
    if version := saved_by():
        st.info(
            f"These bands are as survband {escape_markdown(version)} saved them. All else, such as "
            f"the Patient page and the model check, is worked out by this version ({VERSION}), "
            "and may differ. Change a patient or a setting, and it works the bands out too.",
            icon=":material/history:",
        )


def fresh_answer_note() -> None:
    """A saved study holds the Patient page's values, but not its answer."""
    if version := saved_by():
        st.info(
            f"This answer is worked out by survband {VERSION}. It may differ from the one that "
            f"survband {escape_markdown(version)} gave, and from that version's saved bands, "
            "which the other pages show.",
            icon=":material/history:",
        )


def cautions_note(study: Study, bands: Sequence[SubjectBand]) -> None:
    """The first sentence of each, with the rest a click away."""
    cautions = study.cautions(bands)
    if not cautions:
        return
    openings = [re.split(r"(?<=[.!?]) (?=[A-Z\"])", each, maxsplit=1)[0] for each in cautions]
    st.warning("  \n".join(map(escape_markdown, openings)), icon=":material/warning:")
    if openings != cautions:
        with st.expander("The cautions in full", type="compact"):
            st.markdown("\n\n".join(map(escape_markdown, cautions)))


def held_out_note(choices: Choices) -> None:
    copies = any(subject.is_new and subject.row is not None for subject in choices.subjects)
    unused = [choices.cohort.labels[row] for row in sorted(choices.never_at_risk)]
    aside = f" Left out for having no time at risk: {escape_markdown(listed(unused))}." * bool(
        unused
    )
    n_training = counted(choices.n_training, "patient")
    if not choices.held_out:
        st.markdown(f"**The forest learns from {'' if unused else 'all '}{n_training}.**{aside}")
        return
    st.markdown(
        f"**The forest learns from the other {n_training}.**{aside}",
        help=f"Those shown {'or copied ' if copies else ''}are left out of training, so their own "
        "outcomes cannot shape their curves.",
    )


def coverage_note(choices: Choices) -> None:
    """Say what the band covers, and offer the other kind."""
    method = chosen_method(choices)
    if aims_at_truth(method):
        note = f"**This {method} band aims to hold the true curve,** up to where the chart fades."
        more = "It is survband's own. The evidence for it is from simulation, not from a theorem."
        offer, other = "Show the published band", PUBLISHED
    else:
        note = "**This band is for the forest's average prediction,** not for the true curve."
        more = (
            "The two can differ. To read a band as “the truth lies in here”, use the best estimate."
        )
        offer, other = "Show the best estimate", GUIDED
    row = _beside(note, more)
    if choices.cohort.is_plain and not choices.chosen_start:
        row.button(offer, on_click=set_method, args=(choices, other))


def stability_note(choices: Choices, bands: Sequence[Band], n_pairs: int) -> None:
    """Say that there are enough trees, or offer more."""
    worst = max(bands, key=lambda band: band.seed_shift)
    finding = (
        f"With {n_pairs:,} pairs of trees, another random seed would move the limits by about "
        f"{worst.seed_shift:.1%} of the band's width{' at most' if len(bands) > 1 else ''}"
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
        f"Add {counted(target - n_pairs, 'pair')}",
        type="primary",
        on_click=set_pairs,
        args=(choices, target),
    )


def _beside(note: str, more: str | None = None) -> DeltaGenerator:
    """Write a note, and return the place for its button."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.markdown(note, help=more, width="content")
    return row
