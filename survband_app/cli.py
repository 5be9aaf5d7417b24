"""The ``survband`` command."""

import argparse
import codecs
import io
import os
import sys
from collections.abc import Sequence

from survband_app.web import launcher, mode

INTERRUPTED = 130
_IN_ASCII = {"−": "-", "±": "+/-", "≤": "<=", "≥": ">=", "α": "alpha", "√": "sqrt "}


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 65535")
    return int(text)


def _visitors(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def _gigabytes(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) < 1e6:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of gigabytes, such as 2.5")
    return float(text)


def _serve(args: argparse.Namespace) -> int:
    return launcher.serve(
        args.host, args.port, not args.no_browser, args.samples_only, args.memory, args.visitors
    )


def build_parser() -> argparse.ArgumentParser:
    # These take seconds to load, and a Ctrl-C meanwhile must reach main().
    from survband_app.commands import bands, benefit, calculator, check, inspect, simulate

    # Abbreviations are off because each one that worked would have to be kept for ever.
    parser = argparse.ArgumentParser(
        prog="survband",
        description="Survival curves with simultaneous confidence bands. "
        "With no command, opens the app in a browser.",
        allow_abbrev=False,
    )
    parser.add_argument("--port", type=_port, help="default: the first free one from 8501")
    parser.add_argument(
        "--host",
        default=launcher.LOOPBACK,
        metavar="ADDRESS",
        help="where to listen: 0.0.0.0 lets other machines in (default: this machine only)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--samples-only", action="store_true", help="turn uploads off, as for a class"
    )
    parser.add_argument(
        "--memory",
        type=_gigabytes,
        metavar="GB",
        help=f"for all visitors' data, work and forests (default: {mode.USUAL_GIGABYTES:g})",
    )
    parser.add_argument(
        "--visitors",
        type=_visitors,
        metavar="N",
        help=f"how many tabs may be open at once (default: {mode.USUAL_VISITORS})",
    )
    parser.set_defaults(run=_serve)

    subparsers = parser.add_subparsers(title="commands", metavar="[COMMAND]")
    for command in (inspect, bands, benefit, check, calculator, simulate):
        command.add_parser(subparsers)
    for subparser in subparsers.choices.values():
        subparser.allow_abbrev = False
    return parser


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """A letter that the output lacks: spelled out if it is one of our signs, or else its code."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _IN_ASCII.get(letter) or ascii(letter)[1:-1], error.start + 1


def _print_any_letter() -> None:
    """On Windows, output to a file or a pipe has only the letters of one code page."""
    codecs.register_error("survband", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="survband")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    _print_any_letter()
    try:
        args = build_parser().parse_args(argv)
        status = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError) as error:
        print(f"survband: {_describe(error)}", file=sys.stderr)
        return 1
    return status


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f'Cannot use "{error.filename}": {error.strerror}.'
    return str(error)
