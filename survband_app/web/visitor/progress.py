"""Runs a job behind a progress bar with a Cancel button."""

from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from survband_app.study.wording import duration, without_parameter_names
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor.state import current_visit
from survband_app.web.work import Job, Work, Worker
from survband_core.messages import counted

T = TypeVar("T")

# Quick jobs show no bar, which would only flicker.
_SECONDS_BEFORE_BAR = 0.3
_SECONDS_BETWEEN_UPDATES = 0.3


def visitor_worker() -> Worker:
    return current_visit().worker


def cached(name: str, make: Callable[[], T]) -> T:
    """Like :func:`state.kept`, for something large that jobs can make again, such as a forest.

    It is dropped if other visitors need the memory while this one is idle.
    """
    return visitor_worker().cache(name, make)


def with_progress(
    slot: DeltaGenerator,
    label: str,
    key: Hashable,
    work: Work[T],
    grows: bool = True,
    remedy: Callable[[], object] = lambda: None,
) -> T:
    """The result of ``work(progress)``, which runs again only when ``key`` changes.

    If it is cancelled or refused, ``slot`` (an ``st.empty``) says so and the page ends here. So
    draw every control first. ``grows`` is as in :meth:`jobs.Worker.job`, and
    ``remedy`` draws a way out of a refusal.
    """
    worker = visitor_worker()
    job = worker.job(label, key, work, grows)
    if not job.cancelled and wait([job.future], _SECONDS_BEFORE_BAR).not_done:
        _watch(slot, label, job)
    if job.cancelled:
        with slot.container():
            st.info("Cancelled. Your choices are kept: change one, or start again.")
            st.button("Start again", type="primary", on_click=worker.forget, args=(label,))
        st.stop()
    try:
        return job.future.result()
    except ValueError as error:
        with slot.container():
            st.error(escape_markdown(without_parameter_names(str(error))))
            remedy()
    except MemoryError:
        slot.error("This machine ran out of memory. Use fewer pairs, or fewer patients per tree.")
    st.stop()


def _watch(slot: DeltaGenerator, label: str, job: Job[Any]) -> None:
    with slot.container(horizontal=True, vertical_alignment="bottom"):
        bar = st.progress(job.share_done, f"{label}…")
        # A callback outlasts its run, so job.cancel would keep the result too. One run may have
        # several jobs of one label.
        st.button("Cancel", key=f"cancel {job.number}", on_click=visitor_worker().cancel)
    while not job.cancelled and wait([job.future], _SECONDS_BETWEEN_UPDATES).not_done:
        # Each update is also Streamlit's chance to act on a click.
        bar.progress(job.share_done, f"{label}… {job.share_done:.0%}{outlook(job)}")
    slot.empty()


def outlook(job: Job[Any], advise: bool = True) -> str:
    """What to add to a progress bar's label: what the job waits for, or how long it has left."""
    if ahead := job.jobs_ahead:
        return f", waiting for a turn behind {counted(ahead, 'other job')}"
    seconds_left = job.seconds_left
    if seconds_left is None or seconds_left < 5:
        return ""
    advice = ". Fewer pairs of trees would be quicker." if advise and seconds_left > 60 else ""
    return f", about {duration(seconds_left)} left{advice}"
