"""``survband inspect``: show how a file is read, or what a saved study holds."""

import argparse
import json
from dataclasses import asdict
from typing import Any

from survband_app.commands.file_options import (
    add_file_options,
    interpretation_from_options,
    notes,
    table_from_options,
)
from survband_app.files import is_study_file
from survband_app.study import Results
from survband_app.study.wording import Naming, known_at_start, rows_in_words, standing_cautions
from survband_app.version import VERSION
from survband_core.cohort import Cohort
from survband_core.messages import Refusal, counted, listed, quoted
from survband_core.reading import Interpretation, load

_MOST_LISTED = 200


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="show how a file is read, or what a saved study holds",
        description="Show how a file is read: its follow-up, its events and its covariates. "
        "Of a .survband file, show its data, settings and patients.",
    )
    add_file_options(parser, or_study=True)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    data = load(args.file)[0]
    if is_study_file(str(args.file), data):
        results = saved_study(args, data, "every option but --json")
        facts, text = study_as_json(results), study_as_text(results)
    else:
        interpretation = interpretation_from_options(args, table_from_options(args, data))
        facts, text = as_json(interpretation), as_text(interpretation)
    text = json.dumps(facts, indent=2) if args.json else text
    print(text)
    return 0


def saved_study(args: argparse.Namespace, data: bytes, unwanted: str) -> Results:
    from survband_app.files.saved import read_study_file  # slow to load

    plain = argparse.ArgumentParser()
    add_file_options(plain)
    if any(
        getattr(args, k) != v for k, v in vars(plain.parse_args(["--", str(args.file)])).items()
    ):
        raise Refusal(f"A saved study has been read already. Leave out {unwanted}.")
    return read_study_file(data)


def _cohort_as_json(cohort: Cohort) -> dict[str, object]:
    return {
        "subjects": len(cohort.y),
        "events": cohort.n_events,
        "time_unit": cohort.time_unit,
        "event_name": cohort.event_name,
        "causes": {
            name: int((cohort.y["event"] == code).sum())
            for code, name in enumerate(cohort.causes, 1)
        },
        "covariates": list(cohort.X),
        "dated": [] if cohort.whole.visits is None else list(cohort.whole.visits.values),
        "landmark": cohort.landmark and cohort.landmark.time,
        "categorical": list(cohort.X.select_dtypes("category")),
    }


def _covariate_lines(cohort: Cohort, naming: Naming) -> list[str]:
    """Each begins with the data's own name, which is what flags and lists take."""
    at = ""
    if cohort.landmark:
        at = f" at {cohort.landmark.time:,g}, of the {len(cohort.y):,} who are event-free then"
    lines, width = ["", f"Covariates{at}"], min(40, max(map(len, cohort.X), default=0))
    for name, values in cohort.X.iloc[:, :_MOST_LISTED].items():
        gaps = f"; {counted(n, 'gap')}" if (n := int(values.isna().sum())) else ""
        label = "" if naming.heading(name) == name else f"{naming.heading(name)}: "
        lines.append(f"  {name:<{width}}  {label}{naming.summary(values)}{gaps}")
    if (more := cohort.X.shape[1] - _MOST_LISTED) > 0:
        lines.append(f"  and {more:,} more, which --json lists")
    return lines


def _labels_as_json(naming: Naming) -> dict[str, object]:
    return {
        name: {"label": own.label, "unit": own.unit, "levels": dict(own.levels)}
        for name, own in naming.names
    }


def study_as_json(results: Results) -> dict[str, object]:
    study = results.study
    return _cohort_as_json(study.cohort) | {
        "name": study.cohort.name,
        "labels": _labels_as_json(study.naming),
        "cautions": study.standing_cautions,
        "roles": dict(study.roles),
        "settings": study.plan.parameters | asdict(study.settings),
        "new_patients": [patient.label for patient in study.new_patients],
        "shown": [subject.label for subject in study.subjects],
        "horizons": list(study.horizons),
        "survband_version": results.version if results.bands else None,
        "installed_version": VERSION,
    }


def study_as_text(results: Results) -> str:
    study, cohort = results.study, results.study.cohort
    settings = study.plan.parameters | asdict(study.settings)
    lines = [
        f"A saved study of {cohort.name}",
        f"{counted(len(cohort.y), 'subject')}, {counted(cohort.n_events, 'event')}.",
        *(f"Warning: {caution}" for caution in study.standing_cautions),
        *_covariate_lines(cohort, study.naming),
        "",
        f"Settings: {', '.join(f'{name} {value}' for name, value in settings.items())}",
    ]
    for title, subjects in [("New patients", study.new_patients), ("Shown", study.subjects)]:
        lines.append(f"{title}: {', '.join(each.label for each in subjects) or 'none'}")
    if results.bands:
        lines.append(f"Its bands were worked out by survband {results.version}.")
    if results.version != VERSION:
        lines.append(f"This is survband {VERSION}, which may work them out differently.")
    return "\n".join(lines)


def as_json(interpretation: Interpretation) -> dict[str, object]:
    roles, joined = interpretation.patients.roles, interpretation.table.joined
    return _cohort_as_json(interpretation.cohort) | {
        "time": roles.time,
        "start": roles.start or None,
        "censored_time": roles.censored_time or None,
        "event": roles.event,
        "event_values": list(roles.event_values or ()),
        "competing_event": roles.competing_event or None,
        "competing_time": roles.competing_time or None,
        "competing_values": list(roles.competing_values or ()),
        "entry": roles.entry or None,
        "label": roles.label or None,
        "visit_time": roles.visit_time or None,
        "join": joined and asdict(joined),
        "rows_in_words": rows_in_words(interpretation),
        "strongest": interpretation.strongest,
        "columns_left_out": interpretation.left_out,
        "rows_left_out": list(interpretation.patients.unusable),
        "notes": notes(interpretation),
        "labels": _labels_as_json(Naming.of(interpretation.cohort)),
        "cautions": standing_cautions(interpretation.cohort, by_flags=True),
    }


def as_text(interpretation: Interpretation) -> str:
    cohort, patients, table = interpretation.cohort, interpretation.patients, interpretation.table
    label = f'"{patients.roles.label}"' if patients.roles.label else "row number"
    lines = [
        f"{cohort.name}: {table.format}, {counted(len(table), 'row')}, "
        f"{counted(len(table.columns), 'column')}",
        f"{counted(len(patients.y), 'subject')}, labelled by {label}: {patients.in_words}.",
        patients.rule,
        rows_in_words(interpretation),
        *_covariate_lines(cohort, Naming.of(cohort)),
    ]
    by_reason: dict[str, list[str]] = {}
    for name, reason in interpretation.left_out.items():
        by_reason.setdefault(reason, []).append(name)
    if strongest := interpretation.strongest:
        remedy = "If not, leave out of --covariates"
        lines += ["", f"{known_at_start(strongest)} {remedy}: {listed(map(quoted, strongest))}."]
    sections = {
        "Columns left out": [f"{listed(names)} ({reason})" for reason, names in by_reason.items()],
        "Notes": notes(interpretation),
        "With every answer": standing_cautions(cohort, by_flags=True),
    }
    for title, entries in sections.items():
        if entries:
            lines += ["", title, *(f"  {entry}" for entry in entries)]
    return "\n".join(lines)
