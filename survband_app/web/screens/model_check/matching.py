"""The form in which a second cohort's columns are matched with the first's covariates."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from survband_app.study.wording import Naming
from survband_app.web.escaping import escape_markdown
from survband_app.web.visitor import kept
from survband_app.web.widgets import select, showing
from survband_core import Cohort
from survband_core.assessment import (
    Design,
    Match,
    UnknownTimeUnit,
    Unmatched,
    is_number,
    level_text,
    levels_of,
    match_column,
    need_of,
    read_classes,
    same_column,
    unmatched_levels,
)
from survband_core.cohort import describe_covariate
from survband_core.messages import Refusal, counted, listed, quoted

_UNKNOWN, _MOST_LEVELS, _MOST_LISTED = "(unknown)", 30, 60

Change = Callable[..., None]


@dataclass(frozen=True)
class Sides:
    """What to call the first cohort's covariates, the two cohorts, the second's values, and having
    no match."""

    naming: Naming
    first: str = "First cohort"
    second: str = "Second cohort"
    whose: str = "the second's"
    none: str = "None: leave it out of the models"


@dataclass
class _Draft:
    """What the visitor has said, for one cohort and one second file or a corrected copy of it."""

    about: tuple[Cohort, str] | None = None
    matches: dict[str, Match | None] = field(default_factory=dict)


def matches_form(ours: Cohort, theirs: Cohort, sides: Sides) -> dict[str, Match | None]:
    draft = kept("check_matches", _Draft)
    if draft.about != (ours, theirs.name):
        draft.about, draft.matches = (ours, theirs.name), {}
    columns = {name: same_column(name, list(theirs.X)) for name in ours.X}
    plain = [
        name
        for name, column in columns.items()
        if column and not need_of(ours.X[name], theirs.X[column], Match())
    ]
    matches = {name: Match(column) if column else None for name, column in columns.items()}
    matches |= {
        name: match
        for name, match in draft.matches.items()
        if match is None or match.column in theirs.X
    }
    st.header("Match the covariates", anchor=False)
    for name in sorted(set(ours.X) - set(plain), key=lambda x: (not columns[x], x)):
        _row(ours.X[name], theirs, matches[name], draft, sides)
    if plain:
        naming = sides.naming
        title = f"{counted(len(plain), 'covariate')} matched by name, and taken to be in one unit"
        with st.expander(escape_markdown(f"{title}: {listed(map(naming.title, plain))}")):
            for name in plain[:_MOST_LISTED]:
                _row(ours.X[name], theirs, matches[name], draft, sides)
    return matches


def settled(plan_design: Callable[[], Design], naming: Naming) -> Design | None:
    """The test's design; or None, having said what stands in its way."""
    try:
        return plan_design()
    except Unmatched as unmatched:
        names = ", ".join(naming.title(doubt.covariate) for doubt in unmatched.doubts)
        st.markdown(f"Still to be settled above: **{escape_markdown(names)}**.")
    except UnknownTimeUnit as doubt:
        where = "That of the data in use is chosen on the Data page."
        st.warning(f"{escape_markdown(doubt)} {where}", icon=":material/help:")
    except ValueError as refusal:
        st.error(escape_markdown(refusal))
    return None


def sizes(design: Design) -> list[str]:
    """Of the patients built on, and of those tested."""
    return [
        f"{counted(len(own), 'patient')} ({counted(own.outcomes.n_events, 'event')})"
        for own in (design.built, design.other or design.tested)
    ]


def _row(ours: pd.Series, other: Cohort, match: Match | None, draft: _Draft, sides: Sides) -> None:
    name, naming = str(ours.name), sides.naming
    own_name = "" if naming.title(name) == name else f" ({escape_markdown(name)})"

    def choose(column: str) -> None:
        draft.matches[name] = Match(column) if column else None

    def change(**said: Any) -> None:
        draft.matches[name] = replace(draft.matches.get(name) or match or Match(), **said)

    left, right = st.container(border=True).columns(2, gap="medium")
    with left:
        select(
            f"Which column is **{escape_markdown(naming.heading(name))}**{own_name}?",
            list(other.X),
            match.column if match else None,
            choose,
            none=sides.none,
        )
        spread = describe_covariate(ours, partial(naming.text, name), shares=True)
        st.caption(escape_markdown(f"{sides.first}: {spread}."))
    if match is None:
        return
    theirs = other.X[match.column]
    left.caption(escape_markdown(f"{sides.second}: {describe_covariate(theirs, shares=True)}."))
    need, key = need_of(ours, theirs, Match(match.column)), f"check_{name}_{match.column}"
    with right:
        if need == "classes":
            _classes(ours, theirs, match, change, key)
        elif need == "levels":
            _levels(ours, theirs, match, change, sides)
        elif is_number(ours) and is_number(theirs):
            _unit(match, change, key, sides, asked=need is not None)
        try:
            if note := match_column(ours, other, match)[2]:
                st.caption(escape_markdown(note))
        except Unmatched:
            pass  # the controls above ask it
        except Refusal as refusal:
            st.warning(escape_markdown(refusal))


def _unit(match: Match, change: Change, key: str, sides: Sides, asked: bool) -> None:
    factor = 1.0 if match.factor is None and not asked else match.factor
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            f"Multiply {sides.whose} numbers by",
            format="%g",
            help="To put them in the model's unit: 10 for centimetres to millimetres.",
            **showing(f"{key}_factor", factor, lambda number: change(factor=number)),
        )
        st.number_input(
            "and add",
            format="%g",
            **showing(f"{key}_offset", float(match.offset), lambda x: change(offset=x)),
        )
    if factor is None:
        st.button("The unit is the same", key=f"{key}_same", on_click=lambda: change(factor=1.0))


def _levels(ours: pd.Series, theirs: pd.Series, match: Match, change: Change, sides: Sides) -> None:
    strange, said = unmatched_levels(ours, theirs, Match()), dict(match.levels or {})
    if max(len(strange), ours.nunique() * is_number(ours)) > _MOST_LEVELS:
        st.warning("These have too many unlike values to match. Choose another column, or none.")
        return
    name, naming = str(ours.name), sides.naming
    for level in map(level_text, strange):

        def store(meant: str, level: str = level) -> None:
            said[level] = None if meant == _UNKNOWN else meant
            change(levels=dict(said))

        select(
            escape_markdown(f"As {naming.title(name)}, {sides.whose} {quoted(level)} is"),
            [*map(level_text, levels_of(ours)), _UNKNOWN],
            (said[level] or _UNKNOWN) if level in said else None,
            store,
            title=lambda level: naming.text(name, level),
        )


def _classes(ours: pd.Series, theirs: pd.Series, match: Match, change: Change, key: str) -> None:
    read = read_classes(levels_of(ours if is_number(theirs) else theirs))
    names = list(map(level_text, read.names))
    if not read.cuts:
        widget = showing(f"{key}_order", list(match.classes or ()), lambda x: change(classes=x))
        st.multiselect("The classes, from the lowest", names, widget.pop("value"), **widget)
    typed = kept("check_typed", dict[str, dict[str, str]]).setdefault(key, {"text": ""})
    typed["text"] = typed["text"] if match.cuts is not None else ""

    def store(text: str) -> None:
        typed["text"] = text
        change(cuts=_numbers(text) if text.strip() else None)

    st.text_input(
        f"Cut the numbers into {len(names)} classes at",
        placeholder=f"{counted(len(names) - 1, 'number')}, in their own unit",
        help="Part them with spaces, or with a comma and a space.",
        **showing(f"{key}_cuts", typed["text"], store),
    )
    if match.cuts is None and read.cuts:
        usual = ", ".join(f"{cut:g}" for cut in read.cuts)
        title = f"The unit is the same: cut at {usual}"
        st.button(title, key=f"{key}_usual", on_click=store, args=(usual,))
    else:
        right = read.right if match.right is None else match.right
        st.checkbox(
            "A number on a cut goes in the lower class",
            **showing(f"{key}_right", right, lambda ticked: change(right=ticked)),
        )


def _numbers(text: str) -> list[float]:
    """Empty if they cannot be read, which the library then refuses with what is wanted."""
    try:
        return [float(part) for part in text.replace(",", " ").replace(";", " ").split()]
    except ValueError:
        return []
