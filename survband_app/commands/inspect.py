"""``survband inspect``: show how a file is read."""

import argparse
import json
import sys
from typing import Any

from survband_app.commands.file_options import add_file_options, interpretation_from_options, notes
from survband_core.cohort import describe_covariate
from survband_core.messages import counted, listed
from survband_core.reading import Interpretation


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="show how a file is read",
        description="Show how a file is read: its follow-up, its events and its covariates.",
    )
    add_file_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    interpretation = interpretation_from_options(args)
    text = json.dumps(as_json(interpretation), indent=2) if args.json else as_text(interpretation)
    # A terminal may lack some of the file's letters.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0


def as_json(interpretation: Interpretation) -> dict[str, object]:
    cohort, roles = interpretation.cohort, interpretation.patients.roles
    return {
        "time": roles.time,
        "start": roles.start or None,
        "censored_time": roles.censored_time or None,
        "time_unit": cohort.time_unit,
        "event": roles.event,
        "event_values": list(roles.event_values or ()),
        "event_name": cohort.event_name,
        "competing_event": roles.competing_event or None,
        "competing_time": roles.competing_time or None,
        "competing_values": list(roles.competing_values or ()),
        "causes": {
            name: int((cohort.y["event"] == code).sum())
            for code, name in enumerate(cohort.causes, 1)
        },
        "entry": roles.entry or None,
        "label": roles.label or None,
        "subjects": len(cohort.y),
        "events": cohort.n_events,
        "covariates": list(cohort.X),
        "categorical": list(cohort.X.select_dtypes("category")),
        "columns_left_out": interpretation.left_out,
        "rows_left_out": list(interpretation.patients.unusable),
        "notes": notes(interpretation),
    }


def as_text(interpretation: Interpretation) -> str:
    cohort, patients, table = interpretation.cohort, interpretation.patients, interpretation.table
    label = f'"{patients.roles.label}"' if patients.roles.label else "row number"
    lines = [
        f"{cohort.name}: {table.format}, {counted(len(table), 'row')}, "
        f"{counted(len(table.columns), 'column')}",
        f"{counted(len(cohort.y), 'subject')}, labelled by {label}: {patients.in_words}.",
        patients.rule,
        "",
        "Covariates",
    ]
    width = min(40, max(map(len, cohort.X)))
    for name, values in cohort.X.items():
        gaps = f"; {counted(n, 'gap')}" if (n := int(values.isna().sum())) else ""
        lines.append(f"  {name:<{width}}  {describe_covariate(values)}{gaps}")

    by_reason: dict[str, list[str]] = {}
    for name, reason in interpretation.left_out.items():
        by_reason.setdefault(reason, []).append(name)
    sections = {
        "Columns left out": [f"{listed(names)} ({reason})" for reason, names in by_reason.items()],
        "Notes": notes(interpretation),
    }
    for title, entries in sections.items():
        if entries:
            lines += ["", title, *(f"  {entry}" for entry in entries)]
    return "\n".join(lines)
