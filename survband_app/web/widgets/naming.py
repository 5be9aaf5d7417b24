"""Where the visitor gives covariates a label and a unit, and their values a label."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from survband_app.study.wording import (
    LONGEST_LABEL,
    LONGEST_UNIT,
    Name,
    Naming,
    names_in_file,
    values_to_name,
)
from survband_app.web.escaping import escape_label, escape_markdown
from survband_app.web.visitor import bound, names_for, note_changes
from survband_core.cohort import Cohort
from survband_core.messages import counted

_TITLE = "Name the values"
_COVARIATES_A_PAGE, _VALUES_A_PAGE = 10, 24


def naming_button(cohort: Cohort, **style: Any) -> None:
    """``style`` goes to ``st.button``."""
    if not cohort.X.shape[1]:
        return
    about = "Give covariates and their values the labels and units that every page and file shows."
    if st.button(_TITLE, icon=":material/label:", help=about, key="naming", **style):
        _editor(cohort)


@st.dialog(_TITLE, width="medium", on_dismiss="rerun")
def _editor(cohort: Cohort) -> None:
    note_changes()
    given, in_file = names_for(cohort), names_in_file(cohort)
    naming, names = Naming.of(cohort, given), list(cohort.X)
    st.caption(
        "Every page and file shows these, and the saved study keeps them. An empty box leaves "
        "the name in the data. No answer changes."
    )
    if len(names) > _COVARIATES_A_PAGE:
        sought = st.text_input("Find a covariate", key="naming_search").strip().casefold()
        names = [name for name in names if sought in f"{name}\n{naming.title(name)}".casefold()]
        if not names:
            st.markdown("No covariate has that in its name or label.")

    def now(name: str) -> Name:
        return given.get(name) or in_file.get(name, Name())

    def change(name: str, how: Callable[[Name, str], Name], typed: str) -> None:
        # Read afresh, since two boxes can arrive in one run.
        given[name] = how(now(name), " ".join(typed.split()))

    for name in _one_page(names, _COVARIATES_A_PAGE, "covariate", "naming_page"):
        with st.container(border=True, gap="xsmall"):
            _covariate(cohort, name, now(name), naming, partial(change, name))
    if st.button("Done", type="primary", key="naming_done"):
        st.rerun()


def _covariate(
    cohort: Cohort, name: str, own: Name, naming: Naming, change: Callable[..., None]
) -> None:
    def box(label: str, key: object, text: str, how: Callable[..., Name], **more: Any) -> None:
        binding = bound(f"naming_{(cohort.name, name, key)!r}", text, partial(change, how))
        st.text_input(label, **{"max_chars": LONGEST_LABEL, **more}, **binding)

    with st.container(horizontal=True):
        title = f"Label for **{escape_label(name)}**"
        box(title, 0, own.label, lambda old, text: replace(old, label=text), placeholder=name)
        if name not in cohort.dates:
            box(
                "Unit",
                1,
                own.unit,
                lambda old, text: replace(old, unit=text),
                max_chars=LONGEST_UNIT,
                width=110,
            )
    changed = [naming.title(name)] if own.label not in ("", naming.title(name)) else []
    values, labels = values_to_name(cohort, name), dict(own.levels)
    shown = _one_page(values, _VALUES_A_PAGE, "value", f"naming_page_{name}")
    if shown:
        with st.container(horizontal=True, gap="xsmall"):
            for value in shown:
                box(
                    f"{escape_label(value)} means",
                    value,
                    labels.get(value, ""),
                    lambda old, text, value=value: old.with_level(value, text),
                    placeholder=value,
                    width=130,
                )
    texts = ((labels.get(value), naming.text(name, value)) for value in shown)
    changed += [text for typed, text in texts if typed and typed != text]
    if changed:
        shown_as = escape_markdown("; ".join(changed))
        st.caption(f":material/info: To tell it from another, this is shown as: {shown_as}.")


def _one_page(items: list[str], size: int, noun: str, key: str) -> list[str]:
    if len(items) <= size:
        return items
    first = st.selectbox(
        f"Of {counted(len(items), noun)}, show",
        range(0, len(items), size),
        format_func=lambda at: f"{at + 1:,} to {min(at + size, len(items)):,}",
        key=f"{key}_{len(items)}",
        width=220,
    )
    return items[first : first + size]
