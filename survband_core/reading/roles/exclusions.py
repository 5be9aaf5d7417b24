"""Why a column should not be a covariate."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from survband_core.cohort import FEWEST_KNOWN, Doubt
from survband_core.messages import listed, quoted
from survband_core.reading.roles.leaks import by_name, find_leaks
from survband_core.reading.roles.outcome import with_mixed_units
from survband_core.reading.roles.patients import Patients
from survband_core.reading.roles.sampling import sampled_by_outcome
from survband_core.reading.roles.serials import is_gene, is_group_code, is_row_number, is_serial
from survband_core.reading.roles.subjects import Dated, redcap, repeated_identifier
from survband_core.reading.roles.weights import survey_columns
from survband_core.reading.table import Column, names

EMPTY = "empty"
CONSTANT = "the same for everyone"
ROW_NUMBER = "a row number"
IDENTIFIER = "an identifier"
BOOKKEEPING = "REDCap's record of its forms"
# Nobody would miss these.
OBVIOUS = (EMPTY, CONSTANT, ROW_NUMBER, IDENTIFIER, BOOKKEEPING)

_ONE_VALUE = "only one value, apart from gaps"
FOR_LANDMARKS = (
    "recorded only at later visits: for use at a landmark",
    "the same for everyone at the start: for use at a landmark",
)

LEAK = "gives the outcome away"
_WEIGHT = "a survey weight"
_SAMPLED = f"{LEAK}: it says who was sampled, and those with the event were favoured"
_MOST_LEVELS = 100


def review_columns(patients: Patients) -> dict[str, str | None]:
    """Each column that has no other role, with the reason to leave it out if there is one."""
    table, roles = patients.table, patients.roles
    # Age at entry starts the follow-up, and may still be chosen as a covariate.
    taken = {*roles.outcome_columns, roles.label} - {patients.entry}
    columns = [column for name, column in table.columns.items() if name not in taken]
    reasons = {column.name: _uninformative(column, patients) for column in columns}

    if patients.dated:
        reasons |= _of_visits(patients.dated, reasons)

    def give(found: dict[str, str]) -> list[Column]:
        """Give these reasons to the columns that have none, and return those that remain."""
        reasons.update({name: why for name, why in found.items() if not reasons.get(name, True)})
        return [column for column in columns if not reasons[column.name]]

    if not roles.label and (repeated := repeated_identifier(table, roles)):
        give({repeated: IDENTIFIER})
    left = give({patients.entry or "": "the time of delayed entry"})
    weights, design = survey_columns([column for column in left if not is_gene(column, table)])
    left = give(dict.fromkeys(design, "a survey's design") | dict.fromkeys(weights, _WEIGHT))
    flags = sampled_by_outcome(table, left, patients.y)[0]
    left = give(dict.fromkeys(flags, _SAMPLED))
    for y in patients.plain_outcomes:
        leaks = find_leaks(left, replace(patients, y=y))
        left = give({name: f"{LEAK}: {why}" for name, why in leaks.items()})
    give(patients.set_aside)
    for name, unit in with_mixed_units(table).items():
        give({name: f"its unit changes from row to row, as {quoted(unit)} shows"})
        give({unit: f"the unit of {quoted(name)}"})
    give({column.name: why for column in give({}) if (why := _unsuitable(column))})
    return reasons


def _of_visits(dated: Dated, reasons: dict[str, str | None]) -> dict[str, str]:
    """For columns that are no measurements, or that say nothing until after the start."""
    found = {name: why for name, why in dated.reasons.items() if name in reasons}
    for name, column in dated.table.columns.items():
        at_start = reasons.get(name)
        if at_start not in (EMPTY, CONSTANT, _ONE_VALUE) or column.distinct < 2:
            continue
        leak = by_name(column)
        # Free text has no two entries alike, from the first on.
        earliest = column.codes[np.argsort(dated.time, kind="stable")]
        varied = len(set(earliest[earliest >= 0][:FEWEST_KNOWN])) == FEWEST_KNOWN
        found[name] = (
            (BOOKKEEPING if redcap.is_bookkeeping(column) else None)
            or found.get(name)
            or (leak and f"{LEAK}: {leak}")
            or (IDENTIFIER if names.is_identifier(name) else None)
            or (_unsuitable(column) if varied or column.kind == "date" else None)
            or FOR_LANDMARKS[at_start != EMPTY]
        )
    return found


def column_doubts(
    patients: Patients, reasons: dict[str, str | None], used: Container[str]
) -> list[Doubt]:
    weights = [name for name, reason in reasons.items() if reason == _WEIGHT]
    leaks = [name for name, why in reasons.items() if name in used and LEAK in (why or "")]
    table = patients.table
    columns = [table[n] for n, why in reasons.items() if n in used or why in (None, _SAMPLED)]
    flags, measured = sampled_by_outcome(table, columns, patients.y)
    # A whole cohort is sound once the sample's own measurements are left out.
    sampled = [name for name in measured if name in used] if measured else flags
    found = {
        "survey_weights": weights,
        "outcome_sample": sampled and (flags or sampled),
        "leak": leaks,
    }
    return [Doubt(kind, tuple(names)) for kind, names in found.items() if names]


def sample_notes(doubts: list[Doubt]) -> list[str]:
    notes = {
        "survey_weights": "Survey weights are not applied ({}). The curves describe the people in "
        "the file, and not the population that they were drawn from.",
        "outcome_sample": "This looks like a case-cohort or two-phase sample ({}): those with the "
        "event were more likely to be chosen. No weights are applied, so it gives wrong chances. "
        "Use the whole cohort, without the columns that only the sample has.",
    }
    return [
        notes[doubt.kind].format(listed(map(quoted, doubt.columns), 3))
        for doubt in doubts
        if doubt.kind in notes
    ]


def _uninformative(column: Column, patients: Patients) -> str | None:
    if not column.present.any():
        return EMPTY
    if redcap.is_bookkeeping(column):
        return BOOKKEEPING
    if column.distinct == 1 and not (column.kind != "text" and column.unreadable.any()):
        return CONSTANT if column.present.all() else _ONE_VALUE
    if is_row_number(column, patients.table.rows):
        return ROW_NUMBER
    if is_gene(column, patients.table):
        return None
    if (names.is_identifier(column.name) and not is_group_code(column)) or (
        names.subject_rank(column.name) is not None and column.distinct > len(column.cells) / 2
    ):
        return IDENTIFIER
    return None


def _unsuitable(column: Column) -> str | None:
    if column.kind == "date" and names.words(column.name) & names.BIRTH:
        return "a date of birth: age at the start says more"
    if column.kind == "date":
        return "a date, which may lie after the start of follow-up"
    if column.kind == "text":
        present = column.present.sum()
        if column.distinct > min(_MOST_LEVELS, max(8, present / 2), max(20, present / 4)):
            return f"an identifier or free text: {column.distinct:,} different values"
    return "a serial number" if is_serial(column) else None
