from itertools import count

import streamlit as st

from survband_app.study.wording import without_parameter_names
from survband_app.web.escaping import escape_markdown
from survband_app.web.navigation import PAPER_PAGE, open_page
from survband_app.web.screens.lab import Bench, controls, results
from survband_app.web.visitor import Link, kept, share_button, visitor_worker, with_progress

open_page("Simulation lab")
link, bench = Link("lab"), kept("bench", Bench)
running = bench.running

with st.sidebar:
    experiment = controls.experiment_panel(link, running)
n_done = bench.done_of(experiment)

complaints = st.container()
with st.container(horizontal=True, wrap=False):
    st.markdown(
        "Does a band hold the curve as often as it promises? Here the truth is known. Each "
        "*repeat* invents a study, grows a forest on it, and draws the band for the same patient.",
        width="stretch",
    )
    sharing = st.container(width="content")

with st.container(horizontal=True, vertical_alignment="bottom"):
    n_repeats = controls.repeats_box(link, running)
    n_left = n_repeats - n_done
    go = st.button(
        "Continue" if n_done and n_left > 0 and not running else "Start",
        key="lab_start",
        type="primary",
        disabled=running or n_left <= 0,
        on_click=link.change,
    )
    st.button("Stop", key="lab_stop", disabled=not running, on_click=bench.stop)
progress = st.container()
method, supported = controls.view_buttons(link)
with complaints:
    address = link.publish()
with sharing:
    share_button(address, "Whoever opens this and presses Start gets the same repeats.")

repeats = list(bench.repeats)
with progress:
    if running:
        results.watch(bench, len(repeats), n_repeats, count())
    # Filled last, so that the repeats already done stay in view whatever happens to the next.
    status = st.empty()
    if bench.failure:
        st.error(escape_markdown(without_parameter_names(str(bench.failure))))
    if repeats and experiment != bench.experiment:
        st.info("These results are for the earlier settings, given below. Start replaces them.")
if bench.experiment and repeats:
    results.show(bench.experiment, repeats, method, supported, n_repeats)
    st.page_link(PAPER_PAGE, label="Next: the paper, reproduced", icon=":material/arrow_forward:")
else:
    st.caption(results.settings_in_words(experiment))

if not running and n_left <= 0:
    status.markdown(f"All {n_done:,} repeats are done. Raise the number of repeats to add more.")
elif not running:
    # This is also where impossible settings are refused.
    seconds = with_progress(
        status, "Timing a trial run", experiment, lambda _: experiment.seconds_per_repeat()
    )
    if go:
        bench.start(visitor_worker(), experiment, n_repeats)
        st.rerun()
    kept_so_far = f"{n_done:,} done and kept. The other " if n_done else ""
    status.markdown(kept_so_far + results.expected_time(seconds * n_left, n_left))
