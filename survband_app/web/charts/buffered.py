"""A chart that can change every second without blinking.

Streamlit takes a changed Plotly chart down before it draws the new one. So there are two places,
one on top of the other: the last chart stays in view until the next has been drawn.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from survband_app.web.charts.style import show_chart


class _Frame(NamedTuple):
    version: Hashable
    place: int
    figure: go.Figure


def show_buffered(
    draw: Callable[[], go.Figure], version: Hashable, key: str, description: str, zoom: bool = True
) -> None:
    """Like ``show_chart``. ``draw`` is called only when ``version`` has changed."""
    last: _Frame | None = st.session_state.get(f"{key}_frame")
    front = last
    if front is None or front.version != version:
        front = _Frame(version, 1 - last.place if last else 0, draw())
    st.session_state[f"{key}_frame"] = front
    figures = {frame.place: frame.figure for frame in (last, front) if frame}
    with st.container(key=key):
        for place in (0, 1):
            if place in figures:
                show_chart(figures[place], f"{key}_{place}", description, zoom)
            else:
                st.empty()
    stack, new, old = (
        f".st-key-{key}{end}" for end in ("", f"_{front.place}", f"_{1 - front.place}")
    )
    st.html(
        f"<style>{stack} {{display: grid; grid-template-columns: minmax(0, 1fr)}} "
        f"{stack} > * {{grid-area: 1 / 1}} "
        f"{stack}:has({new} .trace) {old} {{visibility: hidden}}</style>"
    )
