"""``survband benefit``: what a treatment would gain each subject, in words and as CSV."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from survband_app.commands.file_options import add_file_options, cohort_from_options
from survband_app.commands.output import check_output, progress_bar
from survband_app.commands.subject_options import add_subject_options, subjects_from_options
from survband_app.commands.target_options import add_target_options, cause_from, time_from
from survband_app.commands.treatment_options import add_treatment_options, treatment_from_options
from survband_app.files import csv_bytes
from survband_app.study import BandSettings, ForestPlan, Study, target_columns, treatment_sheets
from survband_app.study.outlook import Consultation, Sheet, gains, words
from survband_app.study.wording import GUIDED, Terms, standing_cautions
from survband_core.bands import check_band_options
from survband_core.cohort import Cohort
from survband_core.messages import counted

_COLUMNS = [
    *("subject", "arm", "against", "time", "in_arm", "in_reference", "estimate", "lower", "upper"),
    *("one_time_lower", "one_time_upper", "supported", "scale", "alpha", "flags"),
]


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "benefit",
        usage="%(prog)s FILE --treatment NAME [options]",
        help="say what a treatment would gain each subject",
        description="Compare a treatment's arms for each subject, or with none named for the whole "
        "cohort. The answer is printed in words; its curves and bands can be written as CSV.",
    )
    add_treatment_options(parser)
    add_subject_options(parser)
    add_target_options(parser)
    add = parser.add_argument
    add("--at", metavar="TIME", help='when the words are for, such as 1825 or "5 years"')
    add("--output", type=Path, metavar="CSV", help="where to write the curves and bands")
    add(
        "--alpha",
        type=float,
        default=BandSettings.alpha,
        help="chance that the limits miss (default: %(default)s, for 95%%)",
    )
    add("--pairs", type=int, metavar="B", help="pairs of trees (default: 250)")
    add(
        "--seed",
        type=int,
        default=ForestPlan.seed,
        metavar="N",
        help="random seed (default: %(default)s)",
    )
    add_file_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    settings = BandSettings(args.alpha, GUIDED)
    check_band_options(settings.alpha, GUIDED, settings.n_draws, [GUIDED])
    cohort = cohort_from_options(args)
    form, subjects = _consultation(args, cohort), subjects_from_options(args, cohort)
    check_output(args, "output", "CSV", *(args.new or ()))
    rows = frozenset(subject.row for subject in subjects if subject.row is not None)
    plan = ForestPlan.for_method(GUIDED, cohort, rows, n_pairs=args.pairs, seed=args.seed)
    study = Study(plan, settings, tuple(subjects), (), consultation=form)
    with progress_bar("Growing trees") as progress:
        sheets = treatment_sheets(study, progress)

    for sheet in sheets:
        print(*_in_words(sheet), sep="\n  ")
    answered = next((sheet for sheet in sheets if sheet.arms), sheets[0])
    for line in (*gains.caveats(answered), *gains.evidence(answered)):
        print(line)
    for caution in standing_cautions(cohort, by_flags=True):
        print(f"Warning: {caution}")
    if args.output:
        frames = [frame for sheet in sheets for frame in _rows(sheet)]
        table = pd.concat(frames) if frames else pd.DataFrame(columns=_COLUMNS)
        args.output.write_bytes(csv_bytes(table))
        print(f"Wrote {counted(len(table), 'row')} to {args.output}.", file=sys.stderr)
    return 0


def _consultation(args: argparse.Namespace, cohort: Cohort) -> Consultation:
    terms = Terms.of(cohort)
    cause = cause_from(args.cause, terms)
    if terms.causes and cause is None:
        raise ValueError("Give --cause one event. The answer also counts all events together.")
    form = replace(
        Consultation.empty(cohort),
        treatment=treatment_from_options(args, cohort, cause),
        time=time_from("--at", args.at, cohort),
        start=time_from("--from", args.from_time, cohort),
        cause=cause,
    )
    if form.time is not None and form.time <= (start := form.start_in(cohort)):
        raise ValueError(f"The curves start at {terms.at(start)}. Give --at a later time.")
    return form


def _in_words(sheet: Sheet) -> Iterator[str]:
    label, said_once = sheet.consultation.patient.label, standing_cautions(sheet.cohort)
    yield f"{f'Subject {label}: ' if label else ''}{''.join(words.headline(sheet))}"
    yield from (*words.stops(sheet), *gains.details(sheet))
    yield from (f"Warning: {line}" for line in words.warnings(sheet) if line not in said_once)


def _rows(sheet: Sheet) -> Iterator[pd.DataFrame]:
    """Each arm against the reference, unless such patients did not have both."""
    for arm in sheet.arms:
        first, band = sheet.arms[0], arm.benefit
        if band is None or band.pointwise is None or arm.lack or first.lack:
            continue
        own, reference = (
            x.outlook.incidences[sheet.cause] if sheet.cause else x.outlook.band
            for x in (arm, first)
        )
        frame = band.to_frame().assign(
            subject=sheet.consultation.patient.label,
            arm=arm.name,
            against=first.name,
            in_arm=own.estimate,
            in_reference=reference.estimate,
            one_time_lower=band.pointwise[0],
            one_time_upper=band.pointwise[1],
            scale=band.scale,
            alpha=band.alpha,
            flags=" ".join(band.flags),
        )
        yield frame[_COLUMNS].assign(**target_columns(band, sheet.cohort))
