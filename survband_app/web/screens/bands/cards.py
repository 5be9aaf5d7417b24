"""A card for each patient shown: who they are, and what their band says in one sentence."""

from collections.abc import Sequence

import streamlit as st

from survband_app.study import COLOURS, SubjectBand, answers, describe
from survband_app.study.wording import patient_name
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import Choices

_COVARIATES = 8
_GLYPHS = "●■◆▲▼★"


def patient_cards(choices: Choices, bands: Sequence[SubjectBand]) -> None:
    cohort, terms = choices.cohort, choices.terms
    per_line = 2 if len(bands) in (2, 4) else min(len(bands), 3)
    for place, (subject, shown) in enumerate(zip(choices.subjects, bands, strict=True)):
        if place % per_line == 0:
            columns = st.columns(per_line)
        with columns[place % per_line].container(border=True, height="stretch", gap="xsmall"):
            glyph = "✕" if shown.had_other_event else _GLYPHS[place]
            glyph = glyph if shown.is_on_curve else "━"
            st.markdown(
                f':color[{glyph}]{{foreground="{COLOURS[place]}"}} '
                f"**{escape_markdown(patient_name(subject.label))}**: "
                f"{escape_markdown(answers.outcome(shown, terms))}  \n"
                f"{escape_markdown(answers.support(shown.band, terms))}"
            )
            st.markdown(escape_markdown(answers.sentence(shown.band, choices.horizons, terms)))
            st.caption(escape_markdown(describe(cohort, subject, _COVARIATES, choices.naming)))
