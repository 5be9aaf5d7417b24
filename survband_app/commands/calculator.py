"""``survband calculator``: one page to hand out, with the model in it and no patient."""

import argparse
import sys
from dataclasses import asdict, replace
from pathlib import Path

from survband_app.commands.file_options import add_file_options, cohort_from_options
from survband_app.commands.inspect import saved_study
from survband_app.commands.output import check_output, progress_bar, table_text, wrapped
from survband_app.commands.target_options import cause_from
from survband_app.commands.treatment_options import add_treatment_options, treatment_from_options
from survband_app.files import is_study_file
from survband_app.study import LONGEST_PREFACE, BandSettings, ForestPlan, Preface, Study
from survband_app.study.calculator import Calculator, CalculatorPlan
from survband_app.study.outlook import Consultation
from survband_app.study.wording import GUIDED, standing_cautions
from survband_core.reading import load

_OF_A_TREATMENT = ("treatment", "randomised", "reference", "modifier", "hazard_ratio", "untreated")


def _line(text: str) -> str:
    if len(text) > LONGEST_PREFACE:
        raise argparse.ArgumentTypeError(f"it must be at most {LONGEST_PREFACE} letters long")
    return " ".join(text.split())


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "calculator",
        usage="%(prog)s FILE --output HTML [options]",
        help="make a calculator to hand out, with no patient in it",
        description="Write one HTML page that answers as the Patient page does, from a table or a "
        "saved study. It prints how good the page's formula is, and what the file holds.",
    )
    add = parser.add_argument_group("the calculator").add_argument
    add("--output", type=Path, required=True, metavar="HTML", help="where to write the page")
    add("--formula", type=Path, metavar="JSON", help="also write its formula")
    add("--title", type=_line, metavar="TEXT", help="its heading")
    add("--audience", type=_line, metavar="TEXT", help="the patients whom it is for")
    add("--contact", type=_line, metavar="TEXT", help="whom to ask about it")
    add("--cause", metavar="NAME", help="of competing events, the one it opens on (default: first)")
    add("--seed", type=int, metavar="N", help="random seed (default: 0, or the saved study's)")
    add_treatment_options(parser)
    add_file_options(parser, or_study=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from survband_app.files.export import calculator_html  # slow to load

    study = _study(args)
    check_output(args, "output", "HTML")
    check_output(args, "formula", "JSON")
    if args.formula and args.formula.resolve() == args.output.resolve():
        raise ValueError("--output and --formula are the same file. Give each its own name.")
    plan = CalculatorPlan.of(study)
    with progress_bar("Making the calculator") as progress:
        calculator = plan.make(progress).with_preface(study.preface)
    for line in plan.unclear(
        "A table takes --time-unit.", "Name them in the app, and save the study."
    ):
        print(f"Note: {line}", file=sys.stderr)
    args.output.write_bytes(calculator_html(calculator))
    if args.formula:
        calculator.formula.save(args.formula)

    cautions = (f"Warning: {line}" for line in standing_cautions(study.cohort, by_flags=True))
    print(*cautions, _as_text(calculator), sep="\n\n")
    written = " and ".join(str(path) for path in (args.output, args.formula) if path)
    print(f"Wrote {written}.", file=sys.stderr)
    return 0


def _study(args: argparse.Namespace) -> Study:
    """What the options say takes the place of what a saved study does."""
    data = load(args.file)[0]
    if is_study_file(str(args.file), data):
        study = saved_study(args, data, "the options for reading a table").study
    else:
        plan = ForestPlan.for_method(GUIDED, cohort_from_options(args), frozenset())
        study = Study(plan, BandSettings(method=GUIDED), (), ())
    form = study.consultation or Consultation.empty(study.cohort)
    if args.cause or not study.consultation:
        form = replace(form, cause=cause_from(args.cause, study.terms))
    if any(getattr(args, name) for name in _OF_A_TREATMENT):
        cause = form.cause or (1 if study.cohort.causes and not args.cause else None)
        form = replace(form, treatment=treatment_from_options(args, study.cohort, cause))
    given = {name: getattr(args, name) for name in asdict(Preface())}
    preface = replace(study.preface, **{k: text for k, text in given.items() if text is not None})
    plan = study.plan if args.seed is None else replace(study.plan, seed=args.seed)
    return replace(study, plan=plan, consultation=form, preface=preface)


def _as_text(calculator: Calculator) -> str:
    comparison, scores = calculator.comparison, calculator.scores
    parts = [wrapped("Warning: " * comparison.forest_is_better + comparison.verdict)]
    if len(scores):
        parts.append(table_text("Measures, with 95% intervals", scores))
    lines = (wrapped(f"- {line}", "  ") for line in calculator.contents)
    return "\n\n".join([*parts, "\n".join(["What is in the file", *lines])])
