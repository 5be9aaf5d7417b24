"""Choosing the two patients to compare."""

from functools import partial

import streamlit as st

from survband_app.study import describe
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices, bound

_COVARIATES = 8


def pair_boxes(choices: Choices) -> None:
    pair = choices.compared or choices.subjects
    labels = [subject.label for subject in pair]
    blank = {label for label, subject in choices.new.items() if subject.is_blank}
    offered = [x for x in dict.fromkeys([*choices.labels, *choices.everyone]) if x not in blank]
    for place, column in enumerate(st.columns(2)):
        label = labels[place] if place < len(labels) else None
        column.selectbox(
            ("First patient", "Second patient")[place],
            offered,
            index=0 if label else None,
            filter_mode="contains",
            placeholder="Type a patient's number or name",
            help="Anyone from the data, or a new patient. Someone not yet on the chart of curves "
            "joins it, and is left out of training.",
            **bound(f"pair_{place}", label, partial(_choose, choices, labels, place)),
        )
        if label:
            column.caption(
                escape_markdown(describe(choices.cohort, pair[place], _COVARIATES, choices.naming))
            )


def _choose(choices: Choices, before: list[str], place: int, label: str | None) -> None:
    if label is None:
        return
    if label in before:
        choices.compare(*reversed(before))
        return
    if label not in choices.labels and choices.is_full:
        # The one replaced makes room; failing that, a new patient of whom nothing is known yet.
        spare = [each for each in choices.labels if each not in before]
        choices.labels.remove((before[place : place + 1] or spare)[0])
    choices.show(label)
    choices.compare(*before[:place], label, *before[place + 1 :])
