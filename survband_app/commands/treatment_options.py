"""The options that name a treatment: a column of the data, or a published hazard ratio."""

import argparse

from survband_app.study.outlook import InData, Published, Treatment, arms_of
from survband_core.assessment import level_text, same_level
from survband_core.cohort import Cohort
from survband_core.messages import listed, quoted
from survband_core.treatment import HazardRatio


def add_treatment_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the treatment").add_argument
    add("--treatment", metavar="NAME", help="its column; or with --hazard-ratio, what to call it")
    add("--randomised", choices=["yes", "no"], help="whether it was; needed for a column")
    add(
        "--reference",
        metavar="ARM",
        help="the arm to set the others against (default: a control, by its name, or the first)",
    )
    add(
        "--modifier",
        action="append",
        metavar="COLUMN",
        help="a covariate, chosen beforehand, by which its effect may vary; can be repeated",
    )
    add(
        "--hazard-ratio",
        nargs=3,
        type=float,
        metavar=("RATIO", "LOWER", "UPPER"),
        help="as published, with its 95%% interval; with competing events, it is for --cause",
    )
    add(
        "--untreated",
        action="store_true",
        help="confirms that these patients did not have it; needed with --hazard-ratio",
    )


def treatment_from_options(
    args: argparse.Namespace, cohort: Cohort, cause: int | None
) -> Treatment:
    if not args.treatment:
        raise ValueError("Name the treatment with --treatment.")
    if args.hazard_ratio is None:
        return _in_data(args, cohort)
    if args.randomised or args.reference or args.modifier:
        raise ValueError(
            "--randomised, --reference and --modifier are for a treatment in the data. Leave them "
            "out, or leave out --hazard-ratio."
        )
    if not args.untreated:
        raise ValueError(
            "A published effect can be applied only to patients who did not have the treatment, or "
            "it would count twice. If these did not, add --untreated."
        )
    return Published(args.treatment, HazardRatio(*args.hazard_ratio), True, cause)


def _in_data(args: argparse.Namespace, cohort: Cohort) -> InData:
    column, *modifiers = (_column(x, cohort) for x in [args.treatment, *(args.modifier or ())])
    if not (arms := arms_of(cohort, column)):
        raise ValueError(
            f"A treatment has from two to ten arms, and {quoted(column)} has not. Name a column "
            "that says what each patient was given."
        )
    reference = arms[0] if args.reference is None else same_level(args.reference, arms)
    if not isinstance(reference, str | float):
        known = listed((quoted(level_text(arm)) for arm in arms), len(arms))
        raise ValueError(
            f"{quoted(args.reference)} is not an arm. Give --reference one of {known}."
        )
    if args.randomised is None:
        raise ValueError(
            "Was the treatment randomised? That decides what the answer means. Add --randomised "
            "yes, or --randomised no."
        )
    return InData(column, reference, args.randomised == "yes", tuple(dict.fromkeys(modifiers)))


def _column(name: str, cohort: Cohort) -> str:
    if (found := same_level(name, list(cohort.X))) is None:
        raise ValueError(
            f"{quoted(name)} is not among the covariates: {listed(map(quoted, cohort.X), 20)}. "
            "If it was left out, name it in --covariates."
        )
    return str(found)
