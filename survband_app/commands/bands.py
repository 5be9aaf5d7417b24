"""``survband bands``: the app's main job on a file, with no browser."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from survband_app.commands.file_options import add_file_options, cohort_from_options
from survband_app.commands.output import check_output, progress_bar
from survband_app.commands.subject_options import add_subject_options, subjects_from_options
from survband_app.commands.target_options import (
    UNTYPED_SCALE,
    add_target_options,
    target_from_options,
)
from survband_app.files import csv_bytes
from survband_app.study import (
    EVERYONE,
    SCALES,
    BandSettings,
    ForestPlan,
    SubjectBand,
    band_cautions,
    bands_table,
    never_at_risk,
    pairs_for_stability,
    predict_bands,
    usual_settings,
)
from survband_app.study.wording import (
    GUIDED,
    PUBLISHED,
    Terms,
    as_age,
    cohort_size,
    in_own_unit,
    standing_cautions,
)
from survband_core.bands import check_band_options
from survband_core.estimators import FORESTS
from survband_core.messages import counted, listed


class _Unset(int):
    """The published forest's default, told apart from the same number typed."""


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "bands",
        help="write subjects' curves and bands as CSV",
        description="Grow a forest, and write curves with simultaneous confidence bands as CSV, "
        "for subjects who are left out of training or for new ones.",
    )
    add_subject_options(parser)
    add_target_options(parser, "Both need --method guided.", takes_any=True)
    parser.add_argument("--output", type=Path, metavar="CSV", help="default: standard output")

    forest = parser.add_argument_group("the forest")
    usual = {name: _Unset(value) for name, value in usual_settings(PUBLISHED).items()}
    guided_pairs = usual_settings(GUIDED)["n_pairs"]
    for flag, symbol, default, meaning in [
        (
            "--pairs",
            "B",
            usual["n_pairs"],
            f"pairs of trees (default: %(default)s; guided: {guided_pairs})",
        ),
        (
            "--subsample-size",
            "K",
            None,
            "subjects per tree (default and most: half; guided: fewer in a large cohort)",
        ),
        (
            "--node-size",
            "N",
            usual["node_size"],
            "fewest in a leaf (default: %(default)s; guided: automatic)",
        ),
        ("--mtry", "N", None, "covariates tried at each split (default: half)"),
        ("--seed", "N", ForestPlan.seed, "random seed (default: %(default)s)"),
    ]:
        forest.add_argument(flag, type=int, default=default, metavar=symbol, help=meaning)

    band = parser.add_argument_group("the band")
    band.add_argument(
        "--alpha",
        type=float,
        default=BandSettings.alpha,
        help="chance that the band misses (default: %(default)s, a 95%% band)",
    )
    band.add_argument(
        "--method",
        choices=list(FORESTS),
        default=BandSettings.method,
        help="guided is the best estimate of the true curve, and is needed for competing events or "
        "delayed entry; smoothed is the published band, for the forest's average prediction "
        "(default: %(default)s)",
    )
    band.add_argument(
        "--draws",
        type=int,
        default=BandSettings.n_draws,
        metavar="M",
        help="curves simulated to find the width (default: %(default)s)",
    )
    band.add_argument(
        "--scale",
        choices=SCALES,
        default=UNTYPED_SCALE,
        help=f"of any event's curve (default: {SCALES[0]})",
    )
    add_file_options(parser)
    parser.set_defaults(run=run, usage_error=parser.error)


def run(args: argparse.Namespace) -> int:
    check_band_options(args.alpha, args.method, args.draws, list(FORESTS))
    cohort = cohort_from_options(args)
    if cohort.X.shape[1] and not (args.subjects or args.new):
        args.usage_error("say whose bands you want, with --subjects or --new")
    cause, start = target_from_options(args, cohort)
    subjects = subjects_from_options(args, cohort) or [EVERYONE]
    rows = frozenset(subject.row for subject in subjects if subject.row is not None)
    check_output(args, "output", "CSV", *(args.new or ()))
    plan = ForestPlan.for_method(
        args.method,
        cohort,
        rows,
        n_pairs=_typed(args.pairs),
        subsample_size=args.subsample_size,
        node_size=_typed(args.node_size),
        mtry=args.mtry,
        seed=args.seed,
    )
    settings = BandSettings(args.alpha, args.method, args.draws)

    _say(f"{cohort.name}: {cohort_size(cohort, 'subject')}.")
    left_out = f", leaving out the {len(rows):,} asked for" if rows else ""
    _say(f"Training on {plan.n_training:,}{left_out}.")
    for line in _about_the_curves(plan, cause, start):
        _say(line)
    with progress_bar("Growing trees") as progress:
        forest = plan.fit(progress)
    with progress_bar("Working out the bands") as progress:
        bands = predict_bands(
            forest, cohort, subjects, settings, progress, cause=cause, start=start
        )
    for band, cautions in zip(bands, band_cautions(plan, subjects, bands), strict=True):
        _say(_verdict(band, Terms.of(cohort), plan.n_pairs))
        for caution in cautions:
            _say(f"  Warning: {caution}")
    for caution in standing_cautions(cohort, by_flags=True):
        _say(f"Warning: {caution}")
    if not plan.is_guided and any(each.band.flags for each in bands):
        _say("The guided forest is --method guided.")

    table = bands_table([band.on_scale(str(args.scale)) for band in bands], cohort)
    if args.output:
        args.output.write_bytes(csv_bytes(table))
        _say(f"Wrote {counted(len(table), 'row')} to {args.output}.")
    else:
        sys.stdout.buffer.write(csv_bytes(table))
    return 0


def _about_the_curves(plan: ForestPlan, cause: int | None, start: float | None) -> Iterator[str]:
    cohort, terms = plan.cohort, Terms.of(plan.cohort)
    if unused := [cohort.labels[row] for row in sorted(never_at_risk(cohort) - plan.held_out)]:
        yield f"Left out for having no time at risk: {listed(unused)}."
    if cause is not None:
        yield f"The curves are the cumulative incidence of {terms.name(cause)}; see --cause."
    elif terms.causes:
        yield f"The curves are for the first event of any kind: {terms.name()}."
    if start:
        yield f"The curves are {terms.for_those(start)}."
    elif cohort.landmark:
        yield f"The curves are {terms.for_those(plan.usual_start)}, by their values then."
    elif start is None and plan.usual_start:
        whom = terms.for_those(plan.usual_start)
        yield f"The curves are {whom}: before then, too few had entered. See --from."


def _typed(value: int) -> int | None:
    return None if isinstance(value, _Unset) else value


def _verdict(subject: SubjectBand, terms: Terms, n_pairs: int) -> str:
    band = subject.band
    until = as_age(in_own_unit(band.supported_until, terms.unit), terms.by_age)
    reach = f"supported up to {until}" if band.supported_until >= band.start else "not supported"
    verdict = f"Subject {subject.label}: {reach}"
    if band.stable:
        return f"{verdict}; stable."
    target = pairs_for_stability(n_pairs, band.seed_shift)
    remedy = f"--pairs {target}" if target > n_pairs else "a larger --node-size"
    return f"{verdict}; not yet stable, so try {remedy}."


def _say(message: str) -> None:
    print(message, file=sys.stderr)
