"""The form in which the visitor confirms the follow-up, the event and the subjects."""

import streamlit as st

from survband_app.web.screens.data.file_choices import FileChoices
from survband_app.web.screens.data.other_events import delayed_entry, second_event, status_meanings
from survband_app.web.widgets import select, showing
from survband_core.messages import Refusal
from survband_core.reading import (
    DAYS_IN,
    NONE,
    Roles,
    Table,
    by_presence,
    events,
    identifiers,
    suggest_end_date,
    suggest_roles,
    suggest_unit,
)

_DURATION, _DATES = "A duration", "Start and end dates"


def roles_form(choices: FileChoices) -> None:
    try:
        roles = suggest_roles(choices.table, choices.roles)
    except Refusal:
        roles = choices.roles  # the page has said why, and this is where to mend it
    _follow_up(choices, roles)
    _event(choices, roles)
    second_event(choices, roles)
    delayed_entry(choices, roles)
    _subjects(choices, roles)


def _of_kind(table: Table, *kinds: str) -> list[str]:
    return [
        c.name for kind in kinds for c in table.columns.values() if c.kind == kind and c.distinct
    ]


def _follow_up(choices: FileChoices, roles: Roles) -> None:
    table = choices.table
    time = table[roles.time] if roles.time else None
    dated = time is not None and time.kind == "date"
    by_dates = choices.by_dates or dated or bool(roles.start)

    def set_mode(mode: str) -> None:
        choices.by_dates = mode == _DATES
        end = (suggest_end_date(table, roles.event) or NONE) if choices.by_dates else None
        start = None if choices.by_dates else NONE
        choices.choose(time=end, start=start, censored_time=None, closing_date=None, time_unit=None)

    def set_time(name: str) -> None:
        closing = roles.closing_date if table[name].kind == "date" else None
        choices.choose(time=name, censored_time=None, closing_date=closing, time_unit=None)

    st.radio(
        "Follow-up is given as",
        horizontal=True,
        **showing("mode", _DATES if by_dates else _DURATION, set_mode, (_DURATION, _DATES)),
    )
    left, right = st.columns(2)
    if by_dates:
        # Without real dates, a file may still count days from some origin.
        columns = _of_kind(table, "date") or _of_kind(table, "number")
        with left:
            select("Start date", columns, roles.start, lambda name: choices.choose(start=name))
        with right:
            select("End date", columns, roles.time, set_time, help="The event, or last contact.")
    else:
        columns = _of_kind(table, "number", "text")
        with st.container() if time is None else left:
            about = "From the start until the event, or until last contact if there was none."
            select("Follow-up time", columns, roles.time, set_time, help=about)
    if time is None:
        return

    if by_dates:
        left, right = st.columns(2)
    with right:
        select(
            "Unit of time",
            list(DAYS_IN),
            suggest_unit(table, time.name) if roles.time_unit is None else roles.time_unit,
            lambda unit: choices.choose(time_unit=unit),
            none=None if dated else "Not stated",
            help="Follow-up is counted in this unit." if dated else "This only labels the charts.",
        )
    if dated:
        with left:
            _closing_date(choices)
    if roles.censored_time or not time.present.all():
        select(
            "Last contact, for those without the event",
            [name for name in _of_kind(table, time.kind) if name != time.name],
            roles.censored_time,
            lambda name: choices.choose(censored_time=name),
            none="No separate column",
            help="For files with one column for the time of the event, and another for the rest.",
        )


def _closing_date(choices: FileChoices) -> None:
    st.text_input(
        "Study closed on (optional)",
        placeholder="YYYY-MM-DD",
        help="Patients with no end date, or a later one, are censored on this day.",
        **showing(
            "closing_date",
            choices.roles.closing_date or "",
            lambda text: choices.choose(closing_date=text.strip() or None),
        ),
    )


def _event(choices: FileChoices, roles: Roles) -> None:
    table = choices.table
    select(
        "Status column",
        [
            column.name
            for column in table.columns.values()
            if 0 < column.distinct <= events.MOST_CODES
            or (column.distinct and not column.present.all() and column.kind == "date")
            or (column.name == roles.time and not column.present.all())
        ],
        roles.event,
        lambda name: choices.take({"event": name, "event_values": None}),
        help="It says who had the event. A date of the event will do, if the others have none.",
    )
    if not roles.event or by_presence(table, roles):
        return
    status_meanings(choices, roles, identifiers.keep_rows(table, roles.keep)[roles.event])


def _subjects(choices: FileChoices, roles: Roles) -> None:
    table = choices.table
    select(
        "Patient label",
        [c.name for c in table.columns.values() if c.distinct > 2],
        roles.label,
        lambda name: choices.choose(label=name),
        none="Row number",
        help="The column that tells patients apart. It names them on the charts.",
    )
    codes = identifiers.subject_codes(table, roles.label)
    if codes.max() + 1 < len(table):
        _visits(choices, choices.settled_roles() or roles)
    kinds = identifiers.row_kinds(table, codes, roles)
    filters = {
        f"{column.name} = {level}": {column.name: level}
        for column in (*kinds, *(table[name] for name in roles.keep))
        for level in column.counts()
    }
    if filters:
        select(
            "Patients have several rows. Keep",
            list(filters),
            next((title for title, keep in filters.items() if keep == roles.keep), None),
            lambda title: choices.choose(keep=filters.get(title, {})),
            none="All, merged where they agree on follow-up",
        )


def _visits(choices: FileChoices, roles: Roles) -> None:
    columns = [c for c in choices.table.columns.values() if c.distinct > 1]
    if not roles.first_row:
        select(
            "Time of each visit",
            [column.name for column in columns if column.name != roles.label],
            roles.visit_time,
            lambda name: choices.choose(visit_time=name or NONE),
            none="The rows have no times",
            help='When a row was measured: a number, a date, or a name such as "Month 6".',
        )
    st.checkbox(
        "Use only each patient's first row",
        **showing("first_row", roles.first_row, lambda only: choices.choose(first_row=only)),
    )
