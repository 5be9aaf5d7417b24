"""Widgets that are views of choices kept elsewhere, so that a change of page loses nothing."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from survband_app.web.visitor import kept


def showing(
    name: str,
    value: object,
    store: Callable[[Any], object],
    options: Sequence[object] | None = None,
) -> dict[str, Any]:
    """The arguments that make a widget show ``value``, and hand each change to ``store``.

    ``state.bound`` will not do where the options change with the file: Streamlit can then put a
    widget back to its default and report that as a change. So here the default is always ``value``
    itself, and a widget that shows anything else is replaced by a new one.
    """
    editions, shown = kept("data_editions", Counter[str]), kept("data_shown", dict[str, object])
    if st.session_state.get(f"data_{name}_{editions[name]}", value) != value:
        editions[name] += 1
    key, shown[name] = f"data_{name}_{editions[name]}", value

    def changed() -> None:
        if st.session_state[key] != shown[name]:
            shown[name] = st.session_state[key]
            store(shown[name])

    default: dict[str, object] = {"value": value}
    if options is not None:
        default = {"options": options, "index": options.index(value) if value in options else None}
    return {"key": key, "on_change": changed, **default}


def select(
    label: str,
    options: Sequence[str],
    value: str | None,
    store: Callable[[str], object],
    none: str | None = None,
    help: str | None = None,
    title: Callable[[str], str] = str,
) -> None:
    """A drop-down list, with "" as a first choice if ``none`` says what to call it."""
    choices = list(options) if none is None else ["", *options]
    if value and value not in choices:
        choices.append(value)
    st.selectbox(
        label,
        format_func=lambda choice: title(choice) if choice else none or "",
        placeholder="Choose one",
        help=help,
        **showing(label, value or (None if none is None else ""), store, choices),
    )
