"""Puts a second cohort in the terms of the first: its columns, levels, classes and units.

What cannot be known from the two tables is asked, and never guessed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from survband_core.assessment.cohorts.levels import level_text, levels_of, read_classes, same_level
from survband_core.assessment.cohorts.units import look_alike, on_same_clock, spread_text
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, listed, quoted
from survband_core.reading import key

FEW_VALUES = 10
Need = Literal["column", "levels", "classes", "unit"]
_IN_PYTHON: dict[Need, str] = {
    "column": '{"column": ...} to name it, or None to leave it out of the model',
    "levels": '{"levels": {theirs: ours, ...}}, with None for unknown',
    "classes": '{"cuts": [...]}, in the unit of the numbers',
    "unit": '{"factor": ...}, by which theirs is multiplied: 1 if the unit is the same',
}


@dataclass(frozen=True)
class Match:
    """How one covariate is got from the second cohort, as by the flags in docs/model-check.md.
    `right` says whether a number on a cut goes in the class below it."""

    column: str | None = None
    levels: Mapping[Any, Any] | None = None
    cuts: Sequence[float] | None = None
    classes: Sequence[Any] | None = None
    right: bool | None = None
    factor: float | None = None
    offset: float = 0


Matches = Mapping[str, Match | Mapping[str, Any] | None]  # by covariate; None leaves it out


@dataclass(frozen=True)
class Doubt:
    covariate: str
    need: Need
    text: str


class Unmatched(Refusal):
    """The command line turns each doubt into a flag, and the app into a control."""

    def __init__(self, doubts: Sequence[Doubt]) -> None:
        self.doubts = doubts
        ways = (f"Pass matches={{{x.covariate!r}: ...}} with {_IN_PYTHON[x.need]}." for x in doubts)
        super().__init__("\n".join(f"{x.text} {way}" for x, way in zip(doubts, ways, strict=True)))


def same_column(name: object, columns: Sequence[Any]) -> Any | None:
    found = [column for column in columns if key(column) == key(name)]
    return name if name in columns else found[0] if len(found) == 1 else None


def match_cohorts(
    ours: Cohort, theirs: Cohort, matches: Matches, refits: bool = True
) -> tuple[Cohort, Cohort, list[str]]:
    """Both with the same covariates and on one clock, and notes of what was changed. Unless
    it `refits`, the first stands for a finished model, whose covariates cannot be changed."""
    if strange := [name for name in matches if name not in ours.X]:
        raise Refusal(
            f"{ours.name} has no covariate {quoted(strange[0])} to match. "
            f"Its covariates are {listed(map(quoted, ours.X), 20)}."
        )
    first, second, doubts, notes = {}, {}, list[Doubt](), []
    for name, values in ours.X.items():
        if (match := _as_match(name, matches.get(name, Match()))) is None:
            continue
        try:
            first[name], second[name], note = match_column(values, theirs, match)
            notes += [note] if note else []
            if not refits and first[name].nunique() < values.nunique():
                raise Refusal(
                    f"The formula takes {quoted(name)} as a number, and {theirs.name} has only "
                    "classes of it. Leave it out, and it is averaged over."
                )
        except Unmatched as unmatched:
            doubts += unmatched.doubts
    if doubts:
        raise Unmatched(doubts)
    if not first:
        raise Refusal("The two cohorts are left with no covariate in common. Match at least one.")
    if refits and (dropped := [quoted(name) for name in ours.X if name not in first]):
        notes.append(f"The models are built without {listed(dropped, 20)}.")
    theirs, on_time = on_same_clock(ours, replace(theirs, X=pd.DataFrame(second)))
    return replace(ours, X=pd.DataFrame(first)), theirs, notes + on_time


def match_column(ours: pd.Series, other: Cohort, match: Match) -> tuple[pd.Series, pd.Series, str]:
    """The covariate in each cohort, and a note if anything was done to it."""
    name, column = str(ours.name), same_column(match.column or ours.name, list(other.X))
    if column is None:
        text = f"{other.name} has no covariate {quoted(match.column or name)}."
        raise Unmatched([Doubt(name, "column", text)])
    theirs = other.X[column]
    where = f"{quoted(column)} of {other.name}"
    if match.cuts is not None:
        ours, theirs, done = _in_classes(ours, theirs, match)
    elif need := need_of(ours, theirs, match):
        raise Unmatched([Doubt(name, need, _doubt(need, ours, theirs, where, match))])
    elif is_number(ours) and is_number(theirs) and not match.levels:
        factor = 1 if match.factor is None else match.factor
        theirs, done = theirs.astype(float) * factor + match.offset, ""
        if (factor, match.offset) != (1, 0):
            done = f"multiplied by {factor:g}" + f", plus {match.offset:g}" * bool(match.offset)
    else:
        ours, theirs, done = _in_levels(ours, theirs, match)
    if not done and key(column) == key(name):
        return ours, theirs, ""
    return ours, theirs, f"For {quoted(name)}: {where}{', ' * bool(done)}{done}."


def need_of(ours: pd.Series, theirs: pd.Series, match: Match) -> Need | None:
    """What the user must still say of a pair of columns."""
    if is_number(ours) and is_number(theirs) and not match.levels:
        if match.factor is not None or theirs.isna().all() or ours.isna().all():
            return None
        if ours.nunique() == theirs.nunique() == 2:  # a flag, which may be coded otherwise
            return "levels" if unmatched_levels(ours, theirs, match) else None
        return None if key(ours.name) == key(theirs.name) and look_alike(ours, theirs) else "unit"
    if not unmatched_levels(ours, theirs, match):
        return None
    numbers = [own for own in (ours, theirs) if is_number(own)]
    if len(numbers) == 1 and numbers[0].nunique() > FEW_VALUES and not match.levels:
        return "classes"
    return "levels"


def unmatched_levels(ours: pd.Series, theirs: pd.Series, match: Match) -> list[object]:
    said, levels = list(match.levels or ()), levels_of(ours)
    strange = [x for x in levels_of(theirs) if same_level(x, levels) is None]
    # Among codes, one that is strange casts doubt on all: 1 and 2 may stand for 0 and 1.
    if strange and all(level_text(x).isdecimal() for x in levels_of(theirs)):
        strange = levels_of(theirs)
    return [x for x in strange if same_level(x, said) is None]


def is_number(values: pd.Series) -> bool:
    return values.dtype.kind in "biuf"


def _as_match(name: object, given: object) -> Match | None:
    if given is None or isinstance(given, Match):
        match = given
    elif isinstance(given, Mapping) and set(given) <= {field.name for field in fields(Match)}:
        match = Match(**given)
    else:
        raise Refusal(
            f"The match for {quoted(name)} must be None, or a dict with some of "
            f"{listed(field.name for field in fields(Match))}."
        )
    if match and match.factor is not None and not 0 < match.factor < np.inf:
        raise Refusal(f"The factor for {quoted(name)} must be a number above 0.")
    return match


def _doubt(need: Need, ours: pd.Series, theirs: pd.Series, where: str, match: Match) -> str:
    def shown(values: pd.Series) -> str:
        if is_number(values) and (need != "levels" or values.nunique() > FEW_VALUES):
            return f"numbers ({spread_text(values)})"
        return listed(quoted(level_text(level)) for level in levels_of(values))

    both = f"{quoted(ours.name)} holds {shown(ours)}, and {where} holds {shown(theirs)}."
    if need == "levels":
        strange = listed(quoted(level_text(x)) for x in unmatched_levels(ours, theirs, match))
        return f"{both} Which level is meant by {strange}?"
    question = "Are they in the same unit?" if need == "unit" else "Where does each class end?"
    return f"{both} {question}"


def _in_levels(
    ours: pd.Series, theirs: pd.Series, match: Match
) -> tuple[pd.Series, pd.Series, str]:
    said, levels, meant, changes = dict(match.levels or {}), levels_of(ours), {}, []
    for level in levels_of(theirs):
        spelling = same_level(level, list(said))
        wanted = level if spelling is None else said[spelling]
        meant[level] = None if wanted is None else same_level(wanted, levels)
        if wanted is not None and meant[level] is None:
            raise Refusal(
                f"{quoted(ours.name)} has no level {quoted(wanted)}. "
                f"Use one of {listed((quoted(level_text(x)) for x in levels), 20)}."
            )
        if spelling is not None:
            target = "unknown" if wanted is None else quoted(level_text(meant[level]))
            changes.append(f"{quoted(level_text(level))} as {target}")
    ours = ours.astype(float if is_number(ours) else "category")
    theirs = theirs.astype(object).map(meant).astype(ours.dtype)
    return ours, theirs, f"with {listed(changes)}" if changes else ""


def _in_classes(
    ours: pd.Series, theirs: pd.Series, match: Match
) -> tuple[pd.Series, pd.Series, str]:
    """Whichever cohort has the numbers gets the other's classes."""
    numbers, classed = (
        (theirs, ours) if is_number(theirs) and _is_classed(ours, theirs) else (ours, theirs)
    )
    levels, cuts = levels_of(classed), np.array(match.cuts, float)
    read = read_classes(levels)
    names = read.names if match.classes is None else [same_level(x, levels) for x in match.classes]
    shown = listed((quoted(level_text(x)) for x in read.names), 20)
    if not is_number(numbers):
        raise Refusal(
            f"{quoted(ours.name)} holds no numbers to cut in either cohort: match its levels."
        )
    if match.classes is None and not (read.cuts or is_number(classed) or _is_ordered(classed)):
        raise Refusal(f"Name the classes of {quoted(ours.name)} from lowest to highest: {shown}.")
    if len(names) != len(levels) or set(names) != set(levels):
        raise Refusal(f"Name each class of {quoted(ours.name)} once: {shown}.")
    if len(cuts) != len(names) - 1 or not np.isfinite(cuts).all() or (np.diff(cuts) <= 0).any():
        raise Refusal(
            f"{quoted(ours.name)} has {len(names)} classes ({shown}), so give {len(names) - 1} "
            "cuts between them, in rising order."
        )
    right = read.right if match.right is None else match.right
    codes = pd.cut(numbers.astype(float), [-np.inf, *cuts, np.inf], right=right, labels=False)
    classed = classed.astype(float if is_number(classed) else "category")
    cut = codes.map(dict(enumerate(names))).astype(classed.dtype)
    counts = listed(f"{int((cut == x).sum()):,} in {quoted(level_text(x))}" for x in names)
    whose = "" if numbers is theirs else "with the first cohort's numbers "
    done = f"{whose}cut at {listed(f'{x:g}' for x in cuts)} ({counts})"
    return (classed, cut, done) if numbers is theirs else (cut, classed, done)


def _is_classed(ours: pd.Series, theirs: pd.Series) -> bool:
    return not is_number(ours) or ours.nunique() <= theirs.nunique()


def _is_ordered(values: pd.Series) -> bool:
    return isinstance(values.dtype, pd.CategoricalDtype) and values.cat.ordered
