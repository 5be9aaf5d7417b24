"""The options that say what the curves are for: which event, and from what time."""

import argparse

from survband_app.study import SCALES, read_time, typed_unit
from survband_app.study.wording import ANY_EVENT, GUIDED, Terms, why_not_published
from survband_core.cohort import Cohort
from survband_core.messages import listed, quoted


class _Untyped(str):
    """A default, told apart from the same word typed."""


UNTYPED_SCALE = _Untyped(SCALES[0])


def add_target_options(
    parser: argparse.ArgumentParser, note: str | None = None, takes_any: bool = False
) -> None:
    add = parser.add_argument_group("which curves", note).add_argument
    wanted = "of competing events, the one whose incidence is wanted" + ', or "any"' * takes_any
    add("--cause", metavar="NAME", help=f"{wanted} (default: first)")
    add(
        "--from",
        dest="from_time",
        metavar="TIME",
        help='curves for those who are event-free at this time, such as 730 or "2 years" '
        "(default: 0, or once enough have entered)",
    )


def target_from_options(
    args: argparse.Namespace, cohort: Cohort
) -> tuple[int | None, float | None]:
    """The cause's code, or None for any event; and the start, or None for the forest's own."""
    cause, start = (
        cause_from(args.cause, Terms.of(cohort)),
        time_from("--from", args.from_time, cohort),
    )
    if args.method != GUIDED:
        if reason := why_not_published(cohort):
            raise ValueError(f"{reason} Use --method guided.")
        if start:
            raise ValueError("The published forest's curves start at 0. Use --method guided.")
    if cause is not None and args.scale is not UNTYPED_SCALE:
        raise ValueError(
            "These data have competing events, and one event's curve is its cumulative incidence. "
            f"Leave --scale out, or add --cause any for the {args.scale.replace('_', ' ')} with "
            "all events together."
        )
    return cause, start


def cause_from(text: str | None, terms: Terms) -> int | None:
    if text is None:
        return 1 if terms.causes else None
    if text in terms.causes:
        return terms.causes.index(text) + 1
    typed = text.strip().casefold()
    alike = [code for code, name in enumerate(terms.causes, 1) if name.casefold() == typed]
    if len(alike) == 1:
        return alike[0]
    if typed in ("any", ANY_EVENT):
        return None
    if not terms.causes:
        raise ValueError(
            "--cause chooses among competing events, and these data were read with one kind of "
            "event. Leave it out, or see how the file is read with survband inspect."
        )
    raise ValueError(
        f"The data have no event called {quoted(text)}. Give --cause one of "
        f'{listed(map(quoted, terms.causes), 20)}, or "any".'
    )


def time_from(flag: str, text: str | None, cohort: Cohort) -> float | None:
    if text is None:
        return None
    try:
        time = read_time(text, cohort, zero=True)
    except ValueError:
        unit = typed_unit(cohort)
        raise ValueError(
            f"{flag} {quoted(text)} is not a time. Give one number, 0 or more, in "
            f"{unit or 'the unit of the follow-up times'}."
        ) from None
    if cohort.landmark and time < cohort.landmark.time:
        raise ValueError(f"{flag} {quoted(text)} is before the landmark. Give a later time.")
    return time
