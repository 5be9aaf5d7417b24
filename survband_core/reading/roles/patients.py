"""From a table's rows to subjects, each with a label, a time and an event."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from survband_core.cohort import Doubt, outcome_array
from survband_core.messages import Question, Refusal, Suggestion, counted, in_rows, listed, quoted
from survband_core.reading.roles import events, subjects
from survband_core.reading.roles.alternatives import other_readings
from survband_core.reading.roles.doubts import check_suggestions
from survband_core.reading.roles.outcome import (
    Fault,
    FollowUp,
    by_presence,
    entry_column,
    read_outcomes,
    suggest_outcome,
)
from survband_core.reading.roles.placeholders import placeholder_note
from survband_core.reading.roles.roles import Roles
from survband_core.reading.roles.subjects import identifiers
from survband_core.reading.table import Table


@dataclass(frozen=True, eq=False)
class Patients:
    """The subjects of a table.

    Attributes
    ----------
    table : Table
        One row for each subject.
    roles : Roles
        The user's choices, with the suggestions filled in.
    unusable : dict
        Why each row that was left out has no usable time or status, by row number.
    set_aside : dict
        Why some columns cannot describe the subjects at the start, as their rows showed.
    entry : str or None
        The column of times at which subjects entered, whether or not it is being allowed for.
    entered : numpy.ndarray or None
        Those times, if it is.
    warnings : list of str
        What the user should know before trusting the result.
    """

    table: Table
    roles: Roles
    y: np.ndarray
    labels: tuple[str, ...]
    unusable: dict[int, str]
    set_aside: dict[str, str]
    entry: str | None
    warnings: list[str]
    suggestions: list[Suggestion]
    doubts: list[Doubt]
    entered: np.ndarray | None
    by_age: bool
    time_unit: str | None
    dated: subjects.Dated | None = None

    @property
    def plain_outcomes(self) -> list[np.ndarray]:
        """With one kind of event, in each of the ways in which a column could give it away."""
        code, time = self.y["event"], self.y["time"]
        found = [outcome_array(code > 0, time)]
        if code.max() > 1:
            found.append(outcome_array(code == 1, time))
        if self.entered is not None:
            found.append(outcome_array(code > 0, time - self.entered))
        return found

    @property
    def in_words(self) -> str:
        """Such as "165 died, 63 censored"."""
        status, code = self.table[self.roles.event or ""], self.y["event"]
        died = events.is_death(status, tuple(map(str, self.roles.event_values or ())))
        verb = "died" if died and not self.roles.composite else "had the event"
        competing = f"{np.sum(code > 1):,} had a competing event, " if code.max() > 1 else ""
        return f"{np.sum(code == 1):,} {verb}, {competing}{np.sum(code == 0):,} censored"

    @property
    def rule(self) -> str:
        """How the event and the time were read."""
        roles = self.roles
        if roles.event_values:
            values = " or ".join(map(quoted, roles.event_values))
            event = f"The event is {values} in {quoted(roles.event)}."
        else:
            event = f"Whoever has an entry in {quoted(roles.event)} had the event."
        time = quoted(roles.time)
        if roles.censored_time:
            time += f", or {quoted(roles.censored_time)} for those without the event"
        time = f"runs from {quoted(roles.start)} to {time}" if roles.start else f"is {time}"
        unit = f", in {roles.time_unit}" if roles.time_unit else ""
        closing = f" The study closed on {roles.closing_date}." if roles.closing_date else ""
        entry = f" They entered at {quoted(roles.entry)}." if roles.entry else ""
        scale = " The time scale is age." if self.by_age else ""
        return f"{event} Follow-up {time}{unit}.{self._competing_rule}{entry}{scale}{closing}"

    @property
    def _competing_rule(self) -> str:
        roles = self.roles
        if not roles.competing_event and not roles.competing_values:
            return ""
        what = " or ".join(map(quoted, roles.competing_values or ())) or "An entry"
        what += f" in {quoted(roles.competing_event or roles.event)}"
        if roles.competing_time not in (None, roles.time, roles.competing_event):
            what += f", at {quoted(roles.competing_time)},"
        part = "is the event too, if it comes first" if roles.composite else "is a competing event"
        return f" {what} {part}."


def suggest_roles(table: Table, given: Roles) -> Roles:
    """The user's choices of label, time and event, with whatever else is beyond doubt."""
    label = identifiers.suggest_label(table) if given.label is None else given.label
    label = label and table[label].name
    kept = identifiers.keep_rows(subjects.fill_down(table, label), given.keep)

    def labelled(label: str) -> Roles:
        own = identifiers.first_rows(kept, label) if given.first_row else kept
        codes = identifiers.subject_codes(own, label)
        whole = subjects.spread(own, codes, own.columns)
        found = subjects.suggest_with_visits(whole, codes, given, suggest_outcome)
        return replace(found, label=label)

    roles = labelled(label)
    if given.label is None and (not label or kept[label].distinct == len(kept)):
        repeated = subjects.repeated_identifier(kept, roles)
        return labelled(repeated) if repeated else roles
    return roles


def read_patients(table: Table, given: Roles) -> Patients:
    roles = suggest_roles(table, given)
    written = identifiers.keep_rows(subjects.fill_down(table, roles.label), roles.keep)
    n_kept = len(written)
    written = identifiers.first_rows(written, roles.label) if roles.first_row else written
    subjects.check_intervals(written, roles)
    codes = identifiers.subject_codes(written, roles.label)
    table = subjects.spread(written, codes, roles.outcome_columns)
    table, warnings = subjects.one_ending(table, codes, roles)
    # Any date on another of a subject's rows may be what a question offers.
    dates = [name for name, column in table.columns.items() if column.kind == "date"]
    follow_up = read_outcomes(subjects.spread(table, codes, dates), roles)
    roles = follow_up.roles
    wrong = [fault for fault in follow_up.faults if fault.rule]
    if wrong and not roles.skip_invalid:
        as_gaps = {"missing": [list(wrong[0].errors)]} if wrong[0].errors else {}
        raise Question(
            f"{_describe(table, wrong[0])}. {wrong[0].rule}: correct the file, or leave these "
            "rows out.",
            skip_invalid=[True],
            **as_gaps,
        )
    stepwise = subjects.observed_rows(table, codes, roles) is not None
    subjects.check_one_outcome(table, codes, follow_up, stepwise)
    if given.label is None and not roles.label:
        subjects.check_runs(table, roles)

    rows = np.flatnonzero(follow_up.usable)
    warnings += [f"{_describe(table, fault)}: left out." for fault in follow_up.faults]
    if not len(rows):
        raise Refusal(
            f"No row has a usable time and status. {_describe(table, follow_up.faults[0])}. "
            "Check the choice of columns."
        )
    at_start, set_aside, dated = subjects.read_visits(table, written, codes, follow_up, rows)
    codes = pd.factorize(codes[rows])[0]
    merged, varying = subjects.merge_rows(at_start, codes)
    set_aside = dict.fromkeys(varying, "differs between a subject's rows") | set_aside
    if follow_up.unit_column:
        set_aside[follow_up.unit_column] = "the unit of follow-up"
    first = rows[np.unique(codes, return_index=True)[1]]
    y = outcome_array(follow_up.code[first], follow_up.time[first])
    _check_outcomes(y, table, roles)
    check_suggestions(merged, given, roles, y)
    if len(written) < n_kept:
        warnings.append(f"Each subject's first row is used: {len(written):,} of the {n_kept:,}.")
    if dated:
        roles = replace(roles, visit_time=dated.by)
        warnings += dated.notes
    elif len(first) < len(rows):
        warnings.append(
            f"{len(rows):,} rows were merged into {len(first):,} subjects by "
            f"{quoted(roles.label)}, since each subject's rows agree on follow-up."
        )
    unusable = {
        int(row): f"{quoted(fault.column)} has {fault.what.rstrip(',')}"
        for fault in follow_up.faults
        for row in table.rows[fault.where]
    }
    warnings += _cautions(merged, follow_up, first)
    entry = entry_column(merged, roles)
    labels = identifiers.subject_labels(merged, roles.label)
    unusable = dict(sorted(unusable.items()))
    return Patients(
        merged,
        roles,
        y,
        labels,
        unusable,
        set_aside,
        entry,
        warnings,
        *other_readings(merged, roles, entry),
        None if follow_up.entry is None else follow_up.entry[first],
        follow_up.by_age,
        follow_up.age_unit or roles.time_unit,
        dated,
    )


def _describe(table: Table, fault: Fault) -> str:
    rows = table.row_numbers[fault.where]
    return (
        f"Column {quoted(fault.column)} has {fault.what} in {counted(len(rows), 'row')} "
        f"({in_rows(rows)})"
    )


def _check_outcomes(y: np.ndarray, table: Table, roles: Roles) -> None:
    if len(y) < 2:
        raise Refusal("There is only one usable subject. A forest learns from many: add rows.")
    if not (y["event"] == 1).any():
        holds = "" if by_presence(table, roles) else events.choices(table[roles.event or ""])
        raise Refusal(
            "There are no events, so there is no risk to estimate. Check column "
            f"{quoted(roles.event)}" + (f", which holds {holds}." if holds else ".")
        )
    kinds = [roles.competing_event] if roles.competing_event else roles.competing_values or ()
    for cause, kind in enumerate(() if roles.composite else kinds, 2):
        if not (y["event"] == cause).any():
            raise Refusal(
                f"No usable row has {quoted(kind)} as its first event, so it cannot compete. "
                "Leave it out of the competing events."
            )
    if not y["time"].any():
        raise Refusal(f"Every follow-up time is 0. Check column {quoted(roles.time)}.")


def _cautions(table: Table, follow_up: FollowUp, rows: np.ndarray) -> list[str]:
    roles = follow_up.roles
    notes = [*follow_up.notes, placeholder_note(table[roles.time or ""])]
    if not roles.label:
        notes.append(subjects.repeats_note(table))
    if follow_up.unit_column:
        notes.append(
            f"Column {quoted(follow_up.unit_column)} gives each time its own unit, so all were "
            f"converted to {roles.time_unit}."
        )
    if late := int(follow_up.after_closing[rows].sum()):
        notes.append(f"Censored at the closing date: {counted(late, 'event')} that came after it.")
    if values := tuple(map(str, roles.event_values or ())):
        status = table[roles.event or ""]
        notes.append(events.gaps_note(status))
        usual = events.suggest_values(status)
        if usual and not set(usual) & {*values, *(roles.competing_values or ())}:
            notes.append(
                f"In a column such as {quoted(status.name)} the event is usually "
                f"{listed(map(quoted, usual))}, and not {listed(map(quoted, values))}. Check this."
            )
    return [note for note in notes if note]
