"""One module a subcommand, each with ``add_parser(subparsers)`` and ``run(args) -> int``."""

from survband_app.commands import bands, check, inspect, simulate

__all__ = ["bands", "check", "inspect", "simulate"]
