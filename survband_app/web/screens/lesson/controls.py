"""The lesson's settings, and the controls for them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from survband_app.study.wording import why_not_published
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.lesson.words import WORDS
from survband_app.web.visitor import Link, Setting, current_cohort, kept
from survband_core.cohort import SAMPLES, Cohort, load_sample, sample_of
from survband_core.lesson import PARTS

MOST_PAIRS = 10_000
STEP = Setting("step", 1, range(1, len(WORDS) + 1))
PAIR = Setting("pair", 1, range(1, MOST_PAIRS + 1))
PAIRS = Setting("pairs", 20, (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, MOST_PAIRS))
MATRIX = Setting("matrix", "raw", ("raw", "projected", "smoothed"))
ALPHA = Setting("alpha", 0.05, (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5))
NODE_SIZE = Setting("node-size", 5, (1, 2, 3, 5, 10, 15, 20, 30))
BAND = Setting("band", "smoothed", ("smoothed", "both"))
PART = Setting("part", PARTS[0], PARTS)
ROWS = Setting("n", 2000, (200, 500, 1000, 2000))
SEED = Setting("seed", 1, range(1, 1000))

_OWN = "own"
# One of the paper's two, whose leaves run out early enough to show what follows.
_PAPER_PATIENT = 97


@dataclass(frozen=True)
class Example:
    """Whose band the lesson is about."""

    cohort: Cohort
    data: Setting
    patient: Setting
    is_own: bool

    @property
    def private(self) -> tuple[str, ...]:
        """The settings that a link must not carry."""
        return (self.data.name, self.patient.name) if self.is_own else ()


def read_example(link: Link) -> Example:
    """Take every setting from the link, including those of the steps that are not shown."""
    link.value(STEP)
    has_own = sample_of(current_cohort()) is None and current_cohort().is_plain
    data = Setting("data", "veteran", (*SAMPLES, _OWN) if has_own else tuple(SAMPLES))
    name = link.value(data)
    cohort = (
        current_cohort() if name == _OWN else kept(f"sample {name}", partial(load_sample, name))
    )
    first = _PAPER_PATIENT if name == "veteran" else 1
    patient = Setting("patient", first, range(1, len(cohort.y) + 1))
    for setting in (patient, NODE_SIZE, PAIR, PAIRS, MATRIX, ALPHA, BAND, PART, ROWS, SEED):
        link.value(setting)
    return Example(cohort, data, patient, name == _OWN)


def step_buttons(link: Link) -> int:
    return st.segmented_control(
        "Step",
        STEP.allowed,
        required=True,
        format_func=lambda step: f"**{step}** {WORDS[step - 1].name}",
        label_visibility="collapsed",
        wrap=True,
        **link.widget(STEP),
    )


def example_button(link: Link, example: Example) -> None:
    titles = {name: sample.title for name, sample in SAMPLES.items()}
    titles[_OWN] = f"Your data: {current_cohort().name}"
    with st.popover("Patient", icon=":material/person:"):
        st.radio(
            "Data",
            example.data.allowed,
            format_func=lambda name: escape_markdown(titles[name]),
            **link.widget(example.data, resets=[example.patient.name]),
        )
        if reason := why_not_published(current_cohort()):
            st.caption(f"{escape_markdown(current_cohort().name)} is not offered here. {reason}")
        link.number(
            "Patient, by position in the data",
            example.patient,
            help="This patient is left out of training, and the band is for them.",
        )
        _node_size(link, place="_beside_data")


def _another_pair(link: Link) -> None:
    following = {PAIR.name: link.value(PAIR) % MOST_PAIRS + 1}
    st.button("Draw another pair", type="primary", on_click=link.change, args=(following,))


def _pairs(link: Link) -> None:
    label = "Pairs of trees (B)"
    st.select_slider(label, PAIRS.allowed, format_func="{:,}".format, **link.widget(PAIRS))


def _matrix(link: Link) -> None:
    st.segmented_control(
        "Correlations", MATRIX.allowed, required=True, format_func=str.title, **link.widget(MATRIX)
    )


def _alpha(link: Link) -> None:
    st.select_slider("Chance that the band misses (α)", ALPHA.allowed, **link.widget(ALPHA))


def _node_size(link: Link, place: str = "") -> None:
    label = "Fewest patients in a leaf (node size)"
    st.select_slider(label, NODE_SIZE.allowed, **link.widget(NODE_SIZE, place=place))


def _band(link: Link) -> None:
    st.segmented_control(
        "Band",
        BAND.allowed,
        required=True,
        format_func={"smoothed": "Smoothed", "both": "Smoothed and pooled"}.__getitem__,
        label_visibility="collapsed",
        **link.widget(BAND),
    )


def _part(link: Link) -> None:
    st.segmented_control(
        "Predict with", PART.allowed, required=True, format_func=str.title, **link.widget(PART)
    )


def _studies(link: Link) -> None:
    st.select_slider(
        "Patients in a study", ROWS.allowed, format_func="{:,}".format, **link.widget(ROWS)
    )
    following = {SEED.name: link.value(SEED) % len(SEED.allowed) + 1}
    st.button("Draw other studies", on_click=link.change, args=(following,))


# By step.
CONTROLS: tuple[list[Callable[[Link], None]], ...] = (
    [_another_pair],
    [_pairs],
    [_pairs],
    [_pairs, _matrix],
    [_alpha],
    [_node_size, _band],
    [_part, _studies],
)
