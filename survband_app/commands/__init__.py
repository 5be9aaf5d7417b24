"""One module a subcommand, each with ``add_parser(subparsers)`` and ``run(args) -> int``."""
