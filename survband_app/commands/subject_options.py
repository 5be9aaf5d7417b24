"""The options that say whose bands are wanted: subjects of the data, or new ones."""

import argparse
import csv
import sys
from collections.abc import Sequence
from dataclasses import replace

from survband_app.study import MAX_NEW, Subject, free_label, from_row, read_patient_list
from survband_core.cohort import Cohort
from survband_core.messages import Question, Refusal, listed, quoted
from survband_core.reading import load


def add_subject_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("whose bands", "Give either or both.").add_argument
    add(
        "--subjects",
        type=_labels,
        action="extend",
        metavar="A,B",
        help="subjects of FILE, to leave out of training: their identifiers, or row numbers from "
        "1 if it has none",
    )
    add(
        "--new",
        action="append",
        metavar="LIST",
        help=f"a file of up to {MAX_NEW:,} new subjects, with a column for each covariate",
    )


def subjects_from_options(args: argparse.Namespace, cohort: Cohort) -> list[Subject]:
    """Those of the data, then the new ones. How the list was read goes to standard error."""
    rows = _find_rows(cohort, list(dict.fromkeys(args.subjects or ())))
    subjects, taken = [from_row(cohort, row) for row in rows], set(cohort.labels)
    for path in dict.fromkeys(args.new or ()):
        subjects += _new_subjects(path, args, cohort, taken)
    return subjects


def _new_subjects(
    path: str, args: argparse.Namespace, cohort: Cohort, taken: set[str]
) -> list[Subject]:
    """Their labels are added to those that are `taken`."""
    data, name = load(path)
    try:
        found = read_patient_list(data, cohort, decimal=args.decimal, missing=args.missing or ())
    except Question as question:
        remedy = "Use --decimal." if "decimal" in question.answers else "Or save it as CSV UTF-8."
        raise Refusal(f"{name}: {question.text} {remedy}") from None
    except Refusal as refusal:
        raise Refusal(f"{name}: {refusal}") from None
    known, subjects, notes = set(cohort.labels), [], list(found.notes)
    if twice := [quoted(each.label) for each in found.patients if each.label in known]:
        notes.append(
            f"The data also have {listed(twice)}. If they are the same people, use --subjects "
            "instead: only then are their own outcomes left out of training."
        )
    for each in found.patients:
        subjects.append(replace(each, label=free_label(each.label, taken.__contains__)))
        taken.add(subjects[-1].label)
    for note in notes:
        print(f"{name}: {note}", file=sys.stderr)
    return subjects


def _labels(text: str) -> list[str]:
    """Read as a line of CSV, so that a label with a comma in it can be given in quotes."""
    lines = csv.reader(text.splitlines(), skipinitialspace=True)
    labels = [cell.strip() for line in lines for cell in line if cell.strip()]
    if not labels:
        raise argparse.ArgumentTypeError("name at least one subject, as in --subjects 88,97")
    return labels


def _find_rows(cohort: Cohort, labels: Sequence[str]) -> list[int]:
    row_of = {label: row for row, label in enumerate(cohort.labels)}
    if gone := [x for x in labels if x not in row_of and x in cohort.whole.labels]:
        raise ValueError(
            f"Subject {_some(gone)} was not event-free and being followed at the landmark. Choose "
            "others, or an earlier --landmark."
        )
    if unknown := [label for label in labels if label not in row_of]:
        raise ValueError(
            f"The data have no subject {_some(unknown)}. Their subjects are called "
            f"{_some(cohort.labels)}. Use those names, or row numbers with --no-label."
        )
    return [row_of[label] for label in labels]


def _some(labels: Sequence[str]) -> str:
    return listed(map(quoted, labels), most=3)
