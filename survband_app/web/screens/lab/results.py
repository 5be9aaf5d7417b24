"""What the lab shows of a run: how far it has got, and how the bands have fared."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from survband_app.study.wording import confidence, duration
from survband_app.web.charts import CURVES, SHOWN_BANDS, pile_figure, running_figure, show_buffered
from survband_app.web.screens.lab.bench import Bench
from survband_app.web.visitor import outlook
from survband_core.bands import Band
from survband_core.lesson import Experiment, Tally, tally
from survband_core.messages import counted
from survband_core.simulation import TARGETS

_SECONDS_BETWEEN_LOOKS = 1.5
_MEANINGS = {
    "expected": "What the forest gives on average: the mean of the repeats so far. That flatters "
    "the first few bands, and a band can change colour as the mean moves.",
    "true": "The cumulative hazard that the patients were really drawn from.",
}


def expected_time(seconds: float, n_repeats: int) -> str:
    length = "a few seconds" if seconds < 5 else f"about {duration(seconds)}"
    return f"{counted(n_repeats, 'repeat')} should take {length}."


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def watch(bench: Bench, n_drawn: int, n_repeats: int, looks: Iterator[int]) -> None:
    """The progress bar. Charts cost far more, so the page runs again only when there is news.

    ``looks`` counts from 0. The first look is part of a run of the page, which it must not end.
    """
    if next(looks) and (len(bench.repeats) > n_drawn or not bench.running):
        st.rerun()
    words = outlook(bench.job, advise=False) if bench.job else ""
    st.progress(min(n_drawn / n_repeats, 1.0), f"{n_drawn:,} of {n_repeats:,} repeats{words}")


def _side_by_side(tallies: Mapping[str, Tally]) -> None:
    rows = {
        "Holds the true curve": [f"{x.true.held.mean():.0%}" for x in tallies.values()],
        "Mean width, in points of survival": [f"{100 * x.width:.0f}" for x in tallies.values()],
    }
    st.table(pd.DataFrame.from_dict(rows, "index", columns=[name.title() for name in tallies]))
    st.caption("Judge by both: a band from 0% to 100% would never miss, and would say nothing.")


def show(
    experiment: Experiment,
    repeats: Sequence[Mapping[str, Band]],
    method: str,
    supported: bool,
    n_repeats: int,
) -> None:
    tallies = {
        name: tally(experiment, [x[name] for x in repeats], supported) for name in repeats[0]
    }
    found = tallies[method]
    version = experiment, method, len(repeats), supported, n_repeats
    _side_by_side(tallies)
    for column, (against, (name, _)) in zip(st.columns(2), CURVES.items(), strict=True):
        coverage = getattr(found, against)
        share, lower, upper = (values[-1] for values in coverage.running())
        with column:
            st.subheader(f"{name}: {share:.0%}", anchor=False, help=_MEANINGS[against])
            st.markdown(
                f"Held by **{coverage.held.sum():,} of {len(repeats):,}** bands "
                f"(95% interval: {lower:.0%} to {upper:.0%})"
            )
            description = f"The bands' limits, around the {name.lower()}"
            draw = partial(pile_figure, found, against)
            show_buffered(draw, version, f"lab_{against}_chart", description)
    st.caption(
        "Each band is drawn as its two limits, and a cross marks where one first misses."
        + f" Only the latest {SHOWN_BANDS} are drawn." * (len(repeats) > SHOWN_BANDS)
    )
    draw = partial(running_figure, found, experiment.alpha, n_repeats)
    show_buffered(draw, version, "lab_running_chart", "Coverage after each repeat")
    st.caption(
        f"The dashed line is the {confidence(experiment.alpha)} that the band promises, and the "
        "shading is the error from having few repeats."
    )
    st.caption(settings_in_words(experiment))


def settings_in_words(experiment: Experiment) -> str:
    k = experiment.subsample_size or experiment.n_rows // 2
    return (
        f"Settings: scenario {experiment.scenario}, x = {TARGETS[experiment.target]}, "
        f"n = {experiment.n_rows:,}, k = {k:,}, B = {experiment.n_pairs:,}, node size "
        f"{experiment.node_size}, seed {experiment.seed}."
    )
