"""What the lab shows of a run: how far it has got, and how the bands have fared."""

import time
from collections.abc import Sequence

import streamlit as st

from survband_app.charts.lab import CURVES, SHOWN_BANDS, pile_figure, running_figure
from survband_app.charts.style import show_chart
from survband_app.lab_page.bench import Bench
from survband_app.progress import outlook
from survband_app.wording import confidence, count, duration
from survband_core.bands.band import Band
from survband_core.lesson.lab import Experiment, tally
from survband_core.simulation.stored import TARGETS

_SECONDS_BETWEEN_LOOKS = 1.0
_MEANINGS = {
    "expected": "What the forest gives on average: the mean of the repeats so far.",
    "true": "The cumulative hazard that the patients were really drawn from.",
}


def expected_time(seconds: float, n_repeats: int) -> str:
    length = "a few seconds" if seconds < 5 else f"about {duration(seconds)}"
    return f"{count(n_repeats, 'repeat')} should take {length}, or longer if others are working."


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def watch(bench: Bench, n_drawn: int, n_repeats: int, drawn_at: float) -> None:
    """The progress bar. Charts cost far more, so the page runs again only when there is news."""
    is_news = len(bench.repeats) > n_drawn or not bench.running
    if is_news and time.monotonic() - drawn_at > _SECONDS_BETWEEN_LOOKS / 2:
        st.rerun()
    words = outlook(bench.job, advise=False) if bench.job else ""
    st.progress(min(n_drawn / n_repeats, 1.0), f"{n_drawn:,} of {n_repeats:,} repeats{words}")


def show(experiment: Experiment, bands: Sequence[Band], supported: bool, n_repeats: int) -> None:
    found = tally(experiment, bands, supported)
    for column, (against, (name, _)) in zip(st.columns(2), CURVES.items(), strict=True):
        coverage = getattr(found, against)
        share, lower, upper = (values[-1] for values in coverage.running())
        with column:
            st.subheader(f"{name}: {share:.0%}", anchor=False, help=_MEANINGS[against])
            st.markdown(
                f"Held by **{coverage.held.sum():,} of {len(bands):,}** bands. The real coverage "
                f"is {lower:.0%} to {upper:.0%}, with 95% confidence."
            )
            description = f"The bands' limits, around the {name.lower()}"
            show_chart(pile_figure(found, against), f"lab_{against}_chart", description)
    figure = running_figure(found, experiment.alpha, n_repeats)
    show_chart(figure, "lab_running_chart", "Coverage after each repeat")
    k = experiment.subsample_size or experiment.n_rows // 2
    st.caption(
        f"Scenario {experiment.scenario}, x = {TARGETS[experiment.target]}, "
        f"n = {experiment.n_rows:,}, k = {k:,}, B = {experiment.n_pairs:,}, node size "
        f"{experiment.node_size}, seed {experiment.seed}. The dashed line is the "
        f"{confidence(experiment.alpha)} that the band promises, and the shading is the error from "
        "having few repeats. The expected curve is the mean of the repeats so far, which flatters "
        "the first few bands, and a band can change colour as that mean moves. "
        f"At most the latest {SHOWN_BANDS} bands are drawn."
    )
