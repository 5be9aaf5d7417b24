"""The paper's figures, one at a time."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from survband_app.study import (
    PAPER_PATIENTS,
    BandSettings,
    ForestPlan,
    SubjectBand,
    from_row,
    predict_bands,
)
from survband_app.study.wording import Terms
from survband_app.web.charts import bands_figure, show_chart
from survband_app.web.charts import paper as charts
from survband_app.web.screens.paper.tables import SCENARIOS, absence_note
from survband_app.web.visitor import with_progress
from survband_core.cohort import load_sample
from survband_core.simulation import TARGETS, Stored
from survband_core.threads import Progress


class Figure(NamedTuple):
    draw: Callable[[Stored, int], go.Figure]
    caption: str
    by_pairs: bool = False


FIGURES = {
    "Coverage over time": Figure(
        charts.pointwise_figure,
        "How often the band holds the expected forest curve at each time taken alone. To hold it "
        "at all times at once as often as the dashed line, a band must do better at each.",
    ),
    "One repeat's variances": Figure(
        charts.first_variance_figure,
        "The variance as it was estimated in the first repeat, and after each repair.",
    ),
    "Estimated and actual variance": Figure(
        charts.mean_variance_figure,
        "The mean of each estimate over the repeats, against how much the forest's curve really "
        "varied between them.",
    ),
    "Negative variances": Figure(
        charts.negative_figure,
        "How often the raw variance is negative at each time, by the number of pairs.",
        by_pairs=True,
    ),
    "Variance of the variance": Figure(
        charts.noise_figure,
        "How much the raw variance itself varies between repeats, by the number of pairs.",
        by_pairs=True,
    ),
    "Example bands": Figure(
        charts.examples_figure,
        "The smoothed bands of the first repeats, around the curve that they aim to hold.",
    ),
    "Expected and true curve": Figure(
        charts.bias_figure,
        "The forest's bias. The dotted line is where half of the leaves have run out of patients, "
        "on average. The pooled curve is survband's own, and is not in the paper.",
    ),
}
_VETERANS = "Two veterans"


def gallery(ours: Mapping[str, Stored], by_pairs: Stored | None) -> None:
    names = [*FIGURES, _VETERANS]
    name = st.pills(
        "Figure",
        names,
        default=names[0],
        required=True,
        wrap=True,
        label_visibility="collapsed",
        key="paper_figure",
        persist_state="session",
    )
    if name == _VETERANS:
        _veterans()
        return
    figure = FIGURES[name]
    choose = partial(st.segmented_control, required=True, persist_state="session")
    with st.container(horizontal=True):
        x = choose("Target (x)", TARGETS, default=TARGETS[0], key="paper_x")
        if figure.by_pairs:
            design, stored = "by-pairs", by_pairs
        else:
            scenario = choose("Scenario", SCENARIOS, default=SCENARIOS[0], key="paper_scenario")
            design, stored = f"paper-{scenario}", ours.get(str(scenario))
    if stored is None:
        absence_note([design])
        return
    show_chart(figure.draw(stored, TARGETS.index(x)), "paper_chart", name)
    st.markdown(figure.caption)
    st.caption(
        f"Scenario {stored.design['scenario']}, {stored.repeats:,} repeats. "
        f"Regenerate with `survband simulate {design}`."
    )


def _veterans() -> None:
    subjects = with_progress(st.empty(), "Growing the veterans' forest", (), _veteran_bands)
    show_chart(
        bands_figure(subjects, Terms("days")), "paper_chart", "Two veterans' curves and bands"
    )
    st.markdown(
        "The paper's two patients from the veterans' lung cancer trial, left out of training. "
        "A marker shows when each died. The fading, where the leaves run out, is survband's own."
    )
    st.caption(
        "Worked out just now. Regenerate with "
        f"`survband bands sample_data/veteran.csv --subjects {','.join(PAPER_PATIENTS)}`."
    )


def _veteran_bands(progress: Progress) -> list[SubjectBand]:
    cohort = load_sample("veteran")
    rows = [cohort.labels.index(label) for label in PAPER_PATIENTS]
    forest = ForestPlan(cohort, frozenset(rows)).fit(progress)
    return predict_bands(forest, cohort, [from_row(cohort, row) for row in rows], BandSettings())
