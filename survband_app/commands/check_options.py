"""The options of ``survband check`` that say which other patients to test on."""

import argparse
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from survband_app.commands.file_options import (
    add_file_options,
    cautions,
    interpretation_from_options,
    table_from_options,
)
from survband_app.study.checking import Testing
from survband_core import Cohort
from survband_core.assessment import Doubt, Match, Unmatched, same_column
from survband_core.messages import Refusal, listed, quoted
from survband_core.reading import Interpretation, interpret

# What is true of one file's making, and says nothing of another's.
_NOT_INHERITED = (
    *("file", "sheet", "header_row", "encoding", "decimal", "date_order", "time_unit"),
    *("closing_date", "covariates", "type", "label"),
    *("join", "join_sheet", "join_by", "ignore_zeros", "visit_time", "landmark", "change"),
)
_MATCHING = {
    "match": ("OURS=THEIRS", "the tested file's name for a covariate"),
    "without": ("COLUMN", "leave a covariate out of the models; a formula averages over it"),
    "level": ("COLUMN:THEIRS=OURS", "what one of its levels means; nothing after = is unknown"),
    "cut": ("COLUMN=A,B,...", "where the classes end, in the unit of the numbers"),
    "classes": ("COLUMN=A,B,...", "the classes from the lowest, if their names do not say"),
    "factor": ("COLUMN=NUMBER", "multiply its numbers by this; 1 if the unit is the same"),
    "offset": ("COLUMN=NUMBER", "and then add this"),
}


def add_testing_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "other patients",
        "Covariates are matched by name. Repeat a flag for each that differs. OURS is the model's "
        "name or level, and THEIRS that of the file being tested on.",
    )
    either = group.add_mutually_exclusive_group()
    either.add_argument("--external", metavar="FILE", help="a second cohort to test on")
    either.add_argument(
        "--split", metavar="RULE", help='who is kept back to test on: centre=B,C or "year>=1990"'
    )
    either.add_argument(
        "--formula",
        metavar="FILE",
        help="test someone's calculator (HTML) or formula (JSON) on your patients",
    )
    group.add_argument(
        "--external-options",
        default="",
        metavar='"FLAGS"',
        help='how to read the second file, as in "--time days --event status"',
    )
    for name, (metavar, meaning) in _MATCHING.items():
        group.add_argument(f"--{name}", action="append", default=[], metavar=metavar, help=meaning)


def cohort_and_testing(args: argparse.Namespace) -> tuple[Cohort, Testing | None]:
    """How each file was read goes to standard error."""
    given = [name for name in (*_MATCHING, "external_options") if getattr(args, name)]
    if given and not args.external:
        also = " or --formula" * (given[0] in _MATCHING)
        args.usage_error(f"--{given[0].replace('_', '-')} goes with --external{also}")
    first = interpretation_from_options(args)
    testing = None
    if args.split:
        column, tested = _split(args.split, list(first.table.columns))
        first, testing = _with_columns(first, [column]), Testing(split={column: tested})
    _tell(first)
    if args.external:
        matches = _matches(args, list(first.cohort.X))
        second = _with_columns(_read_second(args, first), _columns_for(first.cohort.X, matches))
        _tell(second)
        testing = Testing(second.cohort, matches)
    return first.cohort, testing


def cohort_and_matches(
    args: argparse.Namespace, covariates: list[str]
) -> tuple[Cohort, dict[str, Match | None]]:
    """For a formula with these covariates."""
    matches = _matches(args, covariates)
    reading = _with_columns(interpretation_from_options(args), _columns_for(covariates, matches))
    _tell(reading)
    return reading.cohort, matches


def _columns_for(covariates: Iterable[str], matches: dict[str, Match | None]) -> list[str]:
    return [(matches.get(name) or Match()).column or name for name in covariates]


def as_flags(unmatched: Unmatched) -> str:
    def way(doubt: Doubt) -> str:
        def flag(name: str, rest: str = "") -> str:
            return f"--{name} {shlex.quote(doubt.covariate + rest)}"

        return {
            "column": f"{flag('match', '=COLUMN')} to name it, or {flag('without')}",
            "levels": f"{flag('level', ':THEIRS=OURS')} for each",
            "classes": f"{flag('cut', '=A,B')} with the limits in the unit of the numbers",
            "unit": f"{flag('factor', '=1')} if they are, or else what to multiply the second by",
        }[doubt.need]

    return "\n".join(f"{doubt.text} Use {way(doubt)}." for doubt in unmatched.doubts)


def _tell(reading: Interpretation) -> None:
    patients = reading.patients
    for line in (
        f"{reading.cohort.name}: {patients.in_words}. {patients.rule}",
        *cautions(reading),
    ):
        print(line, file=sys.stderr)


def _read_second(args: argparse.Namespace, first: Interpretation) -> Interpretation:
    """With the first file's outcome columns, and the flags given for them, if it has those too."""
    parser = argparse.ArgumentParser("--external-options", usage=argparse.SUPPRESS, add_help=False)
    add_file_options(parser)
    own = parser.parse_args([*shlex.split(args.external_options), "--", args.external])
    own.missing = own.missing or args.missing
    try:
        table, roles = table_from_options(own), first.patients.roles
        if not (own.time or own.event) and set(roles.outcome_columns) <= set(table.columns):
            for name, value in vars(own).items():
                if name not in _NOT_INHERITED and value == parser.get_default(name):
                    setattr(own, name, getattr(args, name))
            own.time, own.event = roles.time, roles.event
        return interpretation_from_options(own, table)
    except Refusal as refusal:
        where = 'Flags for this file go inside --external-options "...".'
        raise Refusal(f"In {quoted(args.external)}: {refusal} {where}") from None


def _with_columns(reading: Interpretation, wanted: Iterable[str]) -> Interpretation:
    """Also these, though the reader would leave them out: a column may be constant in one file."""
    found = (same_column(name, list(reading.left_out)) for name in wanted)
    if not (more := [name for name in found if name and reading.table[name].distinct]):
        return reading
    whole = reading.cohort.whole
    used = [*whole.X, *(whole.visits.values if whole.visits else ())]
    roles = replace(reading.patients.roles, covariates=tuple(dict.fromkeys([*used, *more])))
    return interpret(reading.table, roles, reading.cohort.name)


def _split(text: str, columns: list[str]) -> tuple[str, object]:
    column, rest = _named("--split", text, columns, "=<>")
    return column, rest[1:].split(",") if rest[0] == "=" else rest


def _named(flag: str, text: str, columns: list[str], marks: str) -> tuple[str, str]:
    """A column's name, and the rest from the mark on. The name may hold such marks itself."""
    for mark in reversed(list(re.finditer(f"[{marks}]", text))):
        if (name := same_column(text[: mark.start()].strip(), columns)) is not None:
            return name, text[mark.start() :]
    raise Refusal(
        f"{flag} {quoted(text)} must begin with a column's name and {quoted(marks[0])}. "
        f"The columns are {listed(map(quoted, columns), 20)}."
    )


def _matches(args: argparse.Namespace, covariates: list[str]) -> dict[str, Match | None]:
    said: dict[str, dict[str, Any]] = defaultdict(dict)
    for flag, key in [
        ("match", "column"),
        ("cut", "cuts"),
        ("classes", ""),
        ("factor", ""),
        ("offset", ""),
    ]:
        for text in getattr(args, flag):
            name, rest = _named(f"--{flag}", text, covariates, "=")
            said[name][key or flag] = _value(flag, rest[1:])
    for text in args.level:
        name, rest = _named("--level", text, covariates, ":")
        # The = of a level such as <=20 is not the one that parts the two.
        if len(pair := re.split(r"(?<![<>])=", rest[1:], maxsplit=1)) != 2:
            raise Refusal(f"Write --level {quoted(text)} as COLUMN:THEIRS=OURS.")
        said[name].setdefault("levels", {})[pair[0]] = pair[1] or None
    matches: dict[str, Match | None] = {name: Match(**own) for name, own in said.items()}
    return matches | dict.fromkeys(same_column(name, covariates) or name for name in args.without)


def _value(flag: str, text: str) -> object:
    if flag in ("match", "classes"):
        return text if flag == "match" else text.split(",")
    try:
        return [float(part) for part in text.split(",")] if flag == "cut" else float(text)
    except ValueError:
        kind = "numbers with commas between" if flag == "cut" else "a number"
        raise Refusal(f"--{flag} takes {kind} after the =, not {quoted(text)}.") from None
