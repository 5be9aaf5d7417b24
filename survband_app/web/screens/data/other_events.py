"""The part of the form for what each status means, for a second event, and for delayed entry."""

from functools import partial

import streamlit as st

from survband_app.web.escaping import escape_label
from survband_app.web.screens.data.file_choices import FileChoices
from survband_app.web.widgets import select, showing
from survband_core.messages import counted
from survband_core.reading import NONE, Column, Roles, events

EVENT, COMPETING, CENSORED = MEANINGS = ("The event", "Competing event", "Censored")
_AS_WELL = "The event too, if it comes first"


def status_meanings(choices: FileChoices, roles: Roles, status: Column) -> None:
    counts = events.status_counts(status)
    if len(counts) > events.MOST_CODES:
        return

    def meanings(roles: Roles) -> dict[str, str | None]:
        given = events.suggest_values(status) if roles.event_values is None else roles.event_values
        competing = () if roles.competing_event else roles.competing_values or ()
        found: dict[str, str | None] = dict.fromkeys(counts, CENSORED if given else None)
        found |= dict.fromkeys(map(str, competing), COMPETING)
        return found | dict.fromkeys(map(str, given or ()), EVENT)

    def store(level: str, meaning: str) -> None:
        # Read afresh, since two clicks can arrive in one run.
        now = meanings(choices.roles) | {level: meaning}
        chosen = {kind: tuple(v for v in counts if now[v] == kind) for kind in MEANINGS}
        choices.choose(event=status.name, event_values=chosen[EVENT])
        if not choices.roles.competing_event:
            choices.choose(competing_values=chosen[COMPETING] or None)

    can_compete = len(counts) > 1 and not roles.competing_event
    offered = MEANINGS if can_compete else (EVENT, CENSORED)
    st.markdown(
        ":small[What does each value mean?]",
        help="A competing event rules the event out, as death does a relapse. Censored patients "
        "were last seen with neither.",
    )
    for level, size in counts.items():
        st.radio(
            f"{escape_label(level)} ({counted(size, 'row')})",
            horizontal=True,
            **showing(f"value_{level}", meanings(roles)[level], partial(store, level), offered),
        )


def second_event(choices: FileChoices, roles: Roles) -> None:
    table = choices.table
    columns = [column for column in table.columns.values() if column.name != roles.event]
    select(
        "A second event, in columns of its own",
        [c.name for c in columns if 0 < c.distinct <= 3 or (c.kind == "date" and c.distinct)],
        roles.competing_event,
        lambda name: choices.choose(
            competing_event=name or None,
            competing_time=None,
            competing_values=None,
            composite=False,
        ),
        none="None",
        help="Its status or its date, as when death is recorded apart from relapse.",
    )
    if not roles.competing_event:
        return
    status, known = table[roles.competing_event], choices.settled_roles() or roles
    if status.kind != "date":
        left, right = st.columns(2)
        kind = table[roles.time].kind if roles.time else "number"
        with left:
            select(
                "Its time",
                [c.name for c in columns if c.kind == kind and c.distinct > 2],
                known.competing_time,
                lambda name: choices.choose(competing_time=name),
            )
        with right:
            select(
                "The value that means it happened",
                list(events.status_counts(status)),
                next(map(str, known.competing_values or ()), None),
                lambda level: choices.choose(competing_values=(level,)),
            )
    st.radio(
        "It counts as",
        horizontal=True,
        **showing(
            "composite",
            _AS_WELL if roles.composite else COMPETING,
            lambda meaning: choices.choose(composite=meaning == _AS_WELL),
            (COMPETING, _AS_WELL),
        ),
    )


def delayed_entry(choices: FileChoices, roles: Roles) -> None:
    columns = [c for c in choices.table.columns.values() if c.kind != "text" and c.distinct > 1]
    select(
        "Delayed entry: came under observation at",
        [column.name for column in columns if column.name != roles.time],
        roles.entry,
        lambda name: choices.take({"entry": name or NONE}),
        none="Everyone was followed from the start",
        help="A duration, an age or a date. With an age, age becomes the time scale.",
    )
