"""The options that say how to read a file, shared by the commands that take one."""

import argparse
import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from survband_app.commands.target_options import time_from
from survband_app.files import is_study_file
from survband_core.cohort import Cohort
from survband_core.messages import Question, Refusal
from survband_core.reading import (
    DAYS_IN,
    NONE,
    ORDERS,
    Interpretation,
    Roles,
    Table,
    interpret,
    load,
    read_tables,
)

# The flags for read_cohort's lists and dicts take one item at a time.
_SINGULAR = {"event_values": "event_value", "competing_values": "competing_value", "types": "type"}


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write {text!r} as COLUMN=VALUE")
    return name, value


def add_file_options(parser: argparse.ArgumentParser, or_study: bool = False) -> None:
    """Add the file itself, and the options. They are many, so a command's own come first."""
    parser.usage = parser.usage or "%(prog)s FILE [options]"
    kinds = "a table: CSV or other text, Excel, SPSS, Stata, SAS, R or Parquet"
    parser.add_argument("file", metavar="FILE", help=kinds + "; or a saved study" * or_study)

    add = parser.add_argument_group(
        "columns", "From here on, what you leave out is inferred from the file, or asked for."
    ).add_argument
    add("--time", metavar="COLUMN", help="follow-up time or, with --start, the end date")
    add("--event", metavar="COLUMN", help="the status, or the date of the event")
    add(
        "--event-value",
        action="append",
        metavar="VALUE",
        help="a status that means the event; repeat for several",
    )
    add("--start", metavar="COLUMN", help="the date on which follow-up starts")
    add("--censored-time", metavar="COLUMN", help="stands in for --time where there is no event")
    add("--closing-date", metavar="YYYY-MM-DD", help="censor all follow-up on this date")
    add("--time-unit", choices=list(DAYS_IN), help="the unit of follow-up")
    add("--label", metavar="COLUMN", help="what identifies a subject")
    add("--no-label", dest="label", action="store_const", const=NONE, help="use row numbers")
    add(
        "--keep",
        action="append",
        type=_pair,
        metavar="COLUMN=VALUE",
        help="use only these rows; repeat for several values or columns",
    )
    add("--skip-invalid", action="store_true", help="leave out negative or unreadable times")
    add(
        "--covariates",
        action="append",
        metavar="A,B,...",
        help="use just these columns as covariates",
    )
    add(
        "--type",
        action="append",
        type=_pair,
        metavar="COLUMN=TYPE",
        help="numeric or categorical; repeat for several",
    )

    add = parser.add_argument_group("competing events and delayed entry").add_argument
    add(
        "--competing-value",
        action="append",
        metavar="VALUE",
        help="a status that is a competing event; repeat for several",
    )
    add("--competing-event", metavar="COLUMN", help="a competing event's own status, or date")
    add("--competing-time", metavar="COLUMN", help="its own time")
    add("--composite", action="store_true", help="count it as the event too, if it comes first")
    add(
        "--event-name",
        action="append",
        metavar="NAME",
        help="what to call the event; repeat for each that competes",
    )
    add("--entry", metavar="COLUMN", help="when observation began: a duration, an age or a date")
    add("--no-entry", dest="entry", action="store_const", const=NONE, help="nobody entered late")

    add = parser.add_argument_group("visits, and a second table").add_argument
    add("--visit-time", metavar="COLUMN", help="when each of a subject's rows was measured")
    add(
        "--no-visit-time",
        dest="visit_time",
        action="store_const",
        const=NONE,
        help="no column dates the rows",
    )
    add(
        "--landmark",
        metavar="TIME",
        help='those who are event-free at this time, such as 730 or "2 years", with their latest '
        "values (default: everyone, as at the start)",
    )
    add(
        "--change",
        action="append",
        metavar="COLUMN",
        help="at the landmark, its change since the start is a covariate too; repeat for several",
    )
    add("--first-row", action="store_true", help="use only each subject's first row")
    add("--join", metavar="FILE", help="a second table, of baseline values or of visits")
    add("--join-sheet", metavar="NAME", help="the second table's sheet, in either file")
    add("--join-by", metavar="COLUMN", help="the second table's identifiers")
    add(
        "--ignore-zeros",
        action=argparse.BooleanOptionalAction,
        help="whether 007 in one table is 7 in the other",
    )

    add = parser.add_argument_group("spelling of the file").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet, or an R file's data frame")
    add("--header-row", type=int, metavar="N", help="the row of column names, from 1")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=list(ORDERS), help="for dates such as 03/04/2020")
    add("--missing", action="append", metavar="VALUE", help="also a gap, as in --missing=-99")


def table_from_options(args: argparse.Namespace, data: bytes | None = None) -> Table:
    data = load(args.file)[0] if data is None else data
    if is_study_file(str(args.file), data):
        raise Refusal(
            "This is a saved study, and this command takes a table of patients. Open it in the "
            "app, or see what it holds with survband inspect."
        )
    try:
        return read_tables(
            data,
            args.join,
            args.join_sheet,
            args.label,
            args.join_by,
            args.ignore_zeros,
            sheet=args.sheet,
            header_row=args.header_row,
            encoding=args.encoding,
            decimal=args.decimal,
            date_order=args.date_order,
            missing=args.missing or (),
        )
    except Question as question:
        raise Refusal(question.worded("Use", _as_flag)) from None


def interpretation_from_options(
    args: argparse.Namespace, table: Table | None = None
) -> Interpretation:
    table = table_from_options(args) if table is None else table
    try:
        roles = Roles(
            time=args.time,
            start=args.start,
            censored_time=args.censored_time,
            closing_date=args.closing_date,
            time_unit=args.time_unit,
            event=args.event,
            event_values=tuple(args.event_value) if args.event_value else None,
            label=args.label,
            keep=_kept(args.keep, table),
            skip_invalid=args.skip_invalid,
            covariates=_names(args.covariates and ",".join(args.covariates), list(table.columns)),
            types=_types(args.type, table),
            entry=args.entry,
            competing_values=tuple(args.competing_value) if args.competing_value else None,
            competing_event=args.competing_event,
            competing_time=args.competing_time,
            composite=args.composite,
            event_names=tuple(args.event_name or ()),
            visit_time=args.visit_time,
            first_row=args.first_row,
            changes=tuple(args.change or ()),
        )
        if args.landmark is not None:
            whole = interpret(table, replace(roles, changes=()), "").cohort
            roles = replace(roles, landmark=time_from("--landmark", args.landmark, whole))
        return interpret(table, roles, Path(args.file).name)
    except Question as question:
        raise Refusal(question.worded("Use", _as_flag)) from None


def cohort_from_options(args: argparse.Namespace) -> Cohort:
    """The cohort. How it was read goes to standard error."""
    interpretation = interpretation_from_options(args)
    patients = interpretation.patients
    for line in (f"{patients.in_words}. {patients.rule}", *cautions(interpretation)):
        print(line, file=sys.stderr)
    return interpretation.cohort


def cautions(interpretation: Interpretation) -> list[str]:
    return interpretation.cautions("use", _as_flag, " ")


def notes(interpretation: Interpretation) -> list[str]:
    """The cautions, but for the list of columns left out."""
    others = [each.worded("use", _as_flag, " ") for each in interpretation.patients.suggestions]
    return [*interpretation.warnings, *others]


def _by_column(pairs: list[tuple[str, str]] | None, table: Table) -> dict[str, list[str]]:
    """Each column's distinct values, however its name was spelt."""
    values: dict[str, list[str]] = {}
    for name, value in pairs or ():
        own = values.setdefault(table[name].name, [])
        own += [] if value in own else [value]
    return values


def _kept(pairs: list[tuple[str, str]] | None, table: Table) -> dict[str, object]:
    return {name: own if own[1:] else own[0] for name, own in _by_column(pairs, table).items()}


def _types(pairs: list[tuple[str, str]] | None, table: Table) -> dict[str, str]:
    for name, types in _by_column(pairs, table).items():
        if len(types) > 1:
            raise Refusal(f'--type makes "{name}" both {types[0]} and {types[1]}. Give one.')
    return dict(pairs or ())


def _names(text: str | None, columns: list[str]) -> tuple[str, ...] | None:
    """Split a list at its commas, but not at those within a name such as "Weight, kg"."""
    if text is None:
        return None
    parts, names = text.split(","), []
    while parts:
        size = next((n for n in range(len(parts), 1, -1) if ",".join(parts[:n]) in columns), 1)
        names.append(",".join(parts[:size]))
        del parts[:size]
    return tuple(dict.fromkeys(name for name in names if name.strip()))


def _flag(option: str) -> str:
    return "--" + _SINGULAR.get(option, option).replace("_", "-")


def _as_flag(option: str, value: object) -> str:
    if value is None:
        return f"{_flag(option)} {'YYYY-MM-DD' if option == 'closing_date' else 'COLUMN'}"
    if isinstance(value, bool):
        return _flag(option if value else f"no_{option}")
    if isinstance(value, Mapping):
        value = "=".join(*value.items())
    elif isinstance(value, list):
        return " ".join(_as_flag(option, each) for each in value)
    return f"{_flag(option)} {shlex.quote(str(value))}"
