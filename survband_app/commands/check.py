"""``survband check``: how well the models predict patients whom they have not seen."""

import argparse
import json
import sys
from contextlib import suppress
from pathlib import Path

from survband_app.commands.check_options import (
    add_testing_options,
    as_flags,
    cohort_and_matches,
    cohort_and_testing,
)
from survband_app.commands.file_options import add_file_options
from survband_app.commands.output import check_output, progress_bar, table_text, wrapped
from survband_app.study import ForestPlan, checking, read_horizon
from survband_app.study.checking import ratios
from survband_app.study.wording import GUIDED, PUBLISHED, Naming
from survband_core import Cohort, Formula
from survband_core.assessment import (
    ModelCheck,
    UnknownTimeUnit,
    Unmatched,
    check_subgroup_name,
    formulas_cohort,
    how_cohorts_differ,
    method,
)
from survband_core.messages import Refusal, quoted


def _time(text: str) -> float | str:
    """One that names its unit stays text until the data's unit is known."""
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    with suppress(ValueError):
        read_horizon(text, "days")
        return text
    raise argparse.ArgumentTypeError(f'{text!r} is not a number above 0, such as 730 or "2 years"')


def _in_unit(time: float | str | None, unit: str | None) -> float | None:
    try:
        return read_horizon(time, unit) if isinstance(time, str) else time
    except ValueError:
        raise Refusal(
            f"--at {quoted(time)} needs the unit of follow-up. Give --time-unit, or a bare number."
        ) from None


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "check",
        help="test how well the models predict",
        description="Judge both forests, a Cox model and no covariates at all on the same held-out "
        "patients: by cross-validation, on a second cohort, or on a part kept back. Or test "
        "someone's formula, as it stands, on your patients.",
    )
    add = parser.add_argument_group("the check").add_argument
    add(
        "--at",
        type=_time,
        metavar="TIME",
        help='for AUC, calibration and the decision curve, such as 730 or "2 years"',
    )
    add("--cause", metavar="NAME", help="of competing events, the one predicted (default: first)")
    add("--subgroup", metavar="COLUMN", help="also give calibration within its levels")
    add(
        "--model",
        choices=["guided", "published"],
        default="guided",
        help="the forest that the verdict is about (default: %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help="random seed (default: %(default)s)")
    add("--json", action="store_true", help="print JSON instead of text")
    add("--report", type=Path, metavar="HTML", help="also write a report with the charts")
    add_testing_options(parser)
    add_file_options(parser)
    parser.set_defaults(run=run, usage_error=parser.error)


def run(args: argparse.Namespace) -> int:
    plan, naming = _plan(args)
    check_output(args, "report", "HTML", args.external, args.formula)
    try:
        design = plan.design()
    except Unmatched as unmatched:
        raise Refusal(as_flags(unmatched)) from None
    except UnknownTimeUnit as doubt:
        flags = '--time-unit UNIT and --external-options "--time-unit UNIT"'
        raise Refusal(f"{doubt} Use {'--time-unit UNIT' if args.formula else flags}.") from None
    time = _in_unit(args.at, design.time_unit)
    if args.subgroup:
        check_subgroup_name(design, args.subgroup)
    with progress_bar("Checking the models") as progress:
        check = plan.whole(time, args.subgroup, progress)
    if args.report:
        from survband_app.files.export import check_report_html  # slow to load

        args.report.write_bytes(check_report_html(check, naming))
        print(f"Wrote {args.report}.", file=sys.stderr)
    text = as_text(check, naming)
    if args.json:
        text = json.dumps(checking.as_record(check, by_flags=True), indent=2)
    print(text)
    return 0


def _plan(args: argparse.Namespace) -> tuple[checking.CheckPlan | checking.FormulaPlan, Naming]:
    def cause_in(cohort: Cohort) -> int | str | None:
        by_code = args.cause and args.cause.isdecimal() and args.cause not in cohort.causes
        return int(args.cause) if by_code else args.cause

    if args.formula:
        if args.model != "guided" or args.external_options:
            args.usage_error("--formula takes no --model and no --external-options")
        formula = Formula.load(args.formula)
        like = formulas_cohort(formula)
        cohort, matches = cohort_and_matches(args, list(map(str, like.X)))
        plan = checking.FormulaPlan(formula, cohort, matches, cause_in(cohort), args.seed)
        return plan, Naming.of(like)
    cohort, testing = cohort_and_testing(args)
    band = GUIDED if args.model == "guided" else PUBLISHED
    forest = ForestPlan.for_method(band, cohort, frozenset(), seed=args.seed)
    return checking.CheckPlan(forest, testing, cause_in(cohort)), Naming.of(cohort)


def as_text(check: ModelCheck, naming: Naming) -> str:
    design = check.trial.design
    cautions = checking.cautions_of(check, naming, by_flags=True)
    remarks = [*(f"Warning: {each}" for each in cautions), *design.notes]
    parts = [
        wrapped(each)
        for each in (checking.verdict_of(check, naming), method(check.trial), *remarks)
    ]
    if not design.cross_validated:
        parts.append(
            table_text(
                how_cohorts_differ(check.trial, naming.title),
                checking.cohorts_table(check.cohorts, naming),
            )
        )
    parts.append(table_text("Measures, with 95% intervals", checking.measures_table(check)))
    less = f"The {checking.model_word(check)}'s figures less another's"
    parts.append(table_text(less, checking.differences_table(check)))
    if check.at:
        title = f"The {checking.chance_title(check)}"
        parts.append(table_text(f"{title}, by predicted risk", checking.groups_table(check)))
        if check.subgroup:
            by = f"{title}, by {naming.heading(check.subgroup)}"
            parts.append(table_text(by, checking.subgroups_table(check, naming)))
        parts.append(wrapped(checking.decision_finding(check)))
    if ranked := check.importance:
        parts.append(
            table_text(
                checking.importance_finding(ranked, naming),
                checking.importance_table(ranked, naming),
            )
        )
    found = check.hazard_ratios
    lead = ratios.lead(found, design)
    parts.append(table_text(lead, ratios.table(found, naming)) if found.rows else wrapped(lead))
    parts += map(wrapped, ratios.notes(found, design, naming))
    return "\n\n".join(parts)
