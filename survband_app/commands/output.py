"""Where a command writes its results, and its progress meanwhile."""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from survband_core.threads import Progress

_WORKBOOKS = {".xls", ".xlsx", ".xlsm", ".ods"}
_EXAMPLES = {"CSV": "bands.csv", "HTML": "check.html"}


def check_output(flag: str, output: Path, sources: Sequence[str], kind: str) -> None:
    """Refuse now what would fail, or do harm, after a long fit."""
    paths = [Path(each).expanduser() for each in sources]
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
    raise ValueError(f'{flag} "{output}" {problem}.')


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
