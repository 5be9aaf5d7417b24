"""Where a command writes its results, and its progress meanwhile."""

import argparse
import contextlib
import os
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from survband_core.threads import Progress

_WORKBOOKS = {".xls", ".xlsx", ".xlsm", ".ods"}
_EXAMPLES = {"CSV": "bands.csv", "HTML": "page.html", "JSON": "model.json"}


def check_output(args: argparse.Namespace, name: str, kind: str, *also_read: str | None) -> None:
    """Refuse now what would fail, or do harm, after a long fit. ``name`` is the option's."""
    if not (output := getattr(args, name)):
        return
    paths = [Path(each).expanduser() for each in (args.file, args.join, *also_read) if each]
    if output.exists() and any(path.exists() and output.samefile(path) for path in paths):
        problem = "is the data file. Choose another name"
    elif output.is_dir():
        problem = f'is a folder. Add a file name, as in "{output / _EXAMPLES[kind]}"'
    elif output.suffix.lower() in _WORKBOOKS:
        problem = f"would hold {kind}, not a workbook. End its name in .{kind.lower()}"
        problem += "; Excel opens that" if kind == "CSV" else ""
    elif not output.parent.is_dir():
        problem = "is in a folder that does not exist. Make the folder first"
    elif not os.access(output if output.exists() else output.parent, os.W_OK):
        problem = "cannot be written to. Choose another place"
    else:
        return
    raise ValueError(f'--{name} "{output}" {problem}.')


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    # A log file gets an update every half minute rather than ten a second.
    interval = 0.1 if sys.stderr.isatty() else 30
    with tqdm(desc=label, total=1, bar_format=layout, mininterval=interval, miniters=0) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        try:
            yield report
        except ValueError:
            bar.leave = False
            raise


def wrapped(text: object, indent: str = "") -> str:
    return textwrap.fill(str(text), 100, subsequent_indent=indent, break_on_hyphens=False)


def table_text(title: str, table: pd.DataFrame) -> str:
    """Of a table whose cells are text."""
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([wrapped(title), *(f"  {line}" for line in lines)])
