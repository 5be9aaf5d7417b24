"""The unit of follow-up, which may be stored, named, or given row by row."""

import re
from dataclasses import dataclass

import numpy as np

from survband_core.messages import Question, Refusal, quoted
from survband_core.reading.roles.roles import Roles
from survband_core.reading.table import Column, Table, names

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_INITIALS = {unit[0]: unit for unit in DAYS_IN}
_MOST_SPELLINGS = 12


@dataclass(frozen=True, eq=False)
class Scale:
    """The unit of the result, how many of each row's own make one, and the column that said so."""

    unit: str | None
    per_unit: np.ndarray | float = 1.0
    column: str | None = None


def _level_units(column: Column, initials: bool) -> list[str | None]:
    if column.kind != "text" or column.distinct > _MOST_SPELLINGS:
        return []
    return [
        (names.unit_in(level) if len(names.tokens(level.replace("(s)", ""))) == 1 else None)
        or (_INITIALS.get(level.lower()) if initials else None)
        for level in column.levels.categories
    ]


def states_units(column: Column) -> bool:
    """Whether its values are the likes of "days" and "Months"."""
    units = _level_units(column, initials=False)
    return bool(units) and sum(unit is not None for unit in units) > len(units) / 2


def _is_unit_of(column: Column, measured: Column) -> bool:
    """Whether it is named as AVALU is after AVAL, or "age_unit" after "age"."""
    own, other = names.words(column.name), names.words(measured.name)
    rest = own - names.UNIT_WORD - names.FILLER
    return column.name.lower() == f"{measured.name.lower()}u" or (
        bool(own & names.UNIT_WORD) and bool(rest) and rest <= other
    )


def _days_by_row(column: Column) -> np.ndarray:
    days = [DAYS_IN[unit] if unit else np.nan for unit in _level_units(column, initials=True)]
    return np.array([*days, np.nan])[column.codes]


def _unit_column(table: Table, time: Column, duration: np.ndarray) -> Column | None:
    """The column that gives each time its unit: by its name, or as the times themselves show."""
    numeric = [c for c in table.columns.values() if c.kind == "number"]
    for column in table.columns.values():
        if not any(_level_units(column, initials=True)):
            continue
        if _is_unit_of(column, time):
            return column
        named = bool(names.words(column.name) & names.UNIT_WORD)
        if not (named or states_units(column)) or any(_is_unit_of(column, c) for c in numeric):
            continue
        days = _days_by_row(column)
        known = (duration > 0) & ~np.isnan(days)
        if known.any() and np.ptp(days[known]) == 0:
            if named and states_units(column):
                return column
        # Times in mixed units draw together once they are converted; any others fly apart.
        elif known.any() and np.log(duration * days, where=known, out=days)[known].std() < (
            np.log(duration[known]).std()
        ):
            return column
    return None


def with_mixed_units(table: Table) -> dict[str, str]:
    """The measurements whose unit changes from row to row, each with the column that gives it."""
    return {
        measured.name: column.name
        for column in table.columns.values()
        if column.kind == "text" and column.distinct > 1
        if names.words(column.name) & names.UNIT_WORD
        for measured in table.columns.values()
        if measured.kind == "number" and _is_unit_of(column, measured)
    }


def suggest_unit(table: Table, time: str) -> str | None:
    """What the file stores or states outranks the column's name."""
    column = table[time]
    if column.kind == "date" or column.unit:
        return column.unit or "days"
    if stated := _unit_column(table, column, column.numbers):
        return min(filter(None, _level_units(stated, initials=True)), key=DAYS_IN.__getitem__)
    # "Censored at 5 years" says nothing of the unit.
    label = re.sub(r"\d[ -]?[^\W\d]+", "", column.description)
    if unit := names.unit_in(label) or names.unit_in(time):
        return unit
    is_age = "age" in names.words(time) and column.distinct and np.nanmax(column.numbers) < 125
    return "years" if is_age else None


def ratio_of_units(table: Table, column: Column, roles: Roles) -> float:
    """What turns another column's numbers into the unit of follow-up. It is 1 unless both are
    known. A unit that the user chose for a bare duration only names it, and the other with it."""
    time, own = table[roles.time or ""], suggest_unit(table, column.name)
    converted = time.kind == "date" or time.unit
    unit = roles.time_unit if converted else suggest_unit(table, time.name) or roles.time_unit
    return DAYS_IN[own] / DAYS_IN[unit] if own and unit else 1


def read_scale(table: Table, roles: Roles, duration: np.ndarray) -> Scale:
    """A chosen unit converts times whose own is certain, and only names that of the others."""
    time = table[roles.time or ""]
    own = suggest_unit(table, time.name)
    for name in (roles.censored_time, roles.start):
        other = suggest_unit(table, name) if name else None
        if own and other and own != other:
            raise Refusal(
                f"Column {quoted(time.name)} is in {own} but {quoted(name)} is in {other}. Put "
                "them in one unit."
            )
    chosen = names.unit_in(roles.time_unit) if roles.time_unit else None
    if roles.time_unit and not chosen:
        raise Question(f"{quoted(roles.time_unit)} is not a unit of time.", time_unit=list(DAYS_IN))
    unit = chosen or own
    if own and unit and (time.kind == "date" or time.unit):
        return Scale(unit, DAYS_IN[unit] / DAYS_IN[own])
    stated = _unit_column(table, time, time.numbers)
    if unit and stated and len(set(_level_units(stated, initials=True))) > 1:
        days = np.where(np.isnan(duration), 1, _days_by_row(stated))
        return Scale(unit, DAYS_IN[unit] / days, stated.name)
    return Scale(unit if roles.time_unit is None else chosen)


def required_unit(roles: Roles, what: str) -> str:
    """That of follow-up, beside which `what` is to be set."""
    if not roles.time_unit:
        raise Question(
            f"To set {what} beside {quoted(roles.time)}, say in which unit follow-up is counted.",
            time_unit=list(DAYS_IN),
        )
    return roles.time_unit
