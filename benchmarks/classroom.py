"""A class on one server: how long visitors wait, how much memory it takes, and who gets an error.

    python -m benchmarks.classroom [--part class|turnover]

It starts its own server on loopback, and stops it. In the class, everyone in a row of the table
clicks at the same instant. The turnover is of uploads and of visits, one after another. Each part
takes a few minutes, and gives up after twenty. Linux only.
"""

import argparse
import asyncio
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

import numpy as np

from benchmarks.common import describe_machine, process_gigabytes
from benchmarks.turnover import OPTIONS, turn_over
from benchmarks.visitor import Visitor
from survband_app.web import LOOPBACK

MOST_SECONDS = 1200
LARGE_PAIRS = 100_000
LAB_REPEATS = 10
# One click each: every step, and the far end of every control.
CLICKS = (
    "pair=2",
    "step=2",
    "step=2&pairs=10000",
    "step=3&pairs=5000",
    "step=4&pairs=5000&matrix=smoothed",
    "step=5",
    "step=5&alpha=0.2",
    "step=6&band=both",
    "step=6&node-size=10",
)

Action = Callable[[Visitor], Awaitable[float]]


def lesson(query: str) -> Action:
    async def act(visitor: Visitor) -> float:
        seconds = await visitor.open("lesson", query)
        visitor.expect("plotly_chart")
        return seconds

    return act


def fit(n_pairs: int | None) -> Action:
    async def act(visitor: Visitor) -> float:
        seconds = await (
            visitor.enter("Pairs of trees (B)", n_pairs) if n_pairs else visitor.open("")
        )
        visitor.expect("plotly_chart")
        return seconds

    return act


def lab(query: str) -> Action:
    async def act(visitor: Visitor) -> float:
        await visitor.open("lab", query)
        seconds = await visitor.press("Start")
        visitor.expect("markdown", "repeats are done")
        return seconds

    return act


async def together(visitors: Sequence[Visitor], *actions: Action) -> list[float]:
    """Everyone does the first action, and when all are done, the next."""
    return [wait for act in actions for wait in await asyncio.gather(*map(act, visitors))]


async def teach(port: int, pid: int, n_visitors: int) -> list[str]:
    def row(title: str, waits: Sequence[float]) -> None:
        peak = process_gigabytes(pid, "VmHWM")
        first, median, last = np.quantile(waits, [0, 0.5, 1])
        print(f"| {title} | {first:.1f} | {median:.1f} | {last:.1f} | {peak:.2f} |", flush=True)

    print("| Who does what | Shortest wait (s) | Median | Longest | Peak memory so far (GB) |")
    print("|---|---|---|---|---|")
    teacher = await Visitor.arrive(port)
    await together([teacher], fit(None), lesson(""))
    row("1 works the lesson's controls", await together([teacher], *map(lesson, CLICKS)))
    row("1 runs the lab's default", await together([teacher], lab("")))

    n, room = n_visitors, [await Visitor.arrive(port) for _ in range(n_visitors)]
    row(f"{n} open the lesson", await together(room, lesson("")))
    row(f"{n} work its controls", await together(room, *map(lesson, CLICKS[:-1:2])))
    row(f"{n} open Curves and bands", await together(room, fit(None)))
    large = asyncio.ensure_future(together(room, fit(LARGE_PAIRS)))
    meanwhile: list[float] = []
    for patient in range(1, 100):
        if (await asyncio.wait([large], timeout=2))[0]:
            break
        meanwhile += await together([teacher], lesson(f"patient={patient}"))
    row(f"{n} ask for {LARGE_PAIRS:,} pairs", await large)
    row("1 more, meanwhile, changes the lesson's patient", meanwhile or [np.nan])
    row(
        f"{n} run {LAB_REPEATS} repeats in the lab",
        await together(room, lab(f"repeats={LAB_REPEATS}")),
    )

    for visitor in [teacher, *room]:
        await visitor.leave()
    return [error for visitor in [teacher, *room] for error in visitor.errors]


def on_own_server(
    options: Sequence[str], play: Callable[[int, int], Awaitable[list[str]]]
) -> list[str]:
    """``play`` is given the port and the process, and returns the errors that it saw."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "survband_app", *options, "--no-browser", "--port", str(port)]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as server,
    ):
        try:
            assert server.stdout and b"is running" in server.stdout.readline()
            errors = asyncio.run(asyncio.wait_for(play(port, server.pid), MOST_SECONDS))
        finally:
            server.kill()
        log.seek(0)
        return [*errors, output] if "Traceback" in (output := log.read()) else errors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=20, choices=range(1, 61), metavar="1..60")
    parser.add_argument("--part", choices=["class", "turnover"], help="default: both")
    args, errors = parser.parse_args(), []
    print(f"{describe_machine()}; load before starting {os.getloadavg()[0]:.1f}\n")
    if args.part != "turnover":
        errors += on_own_server(["--samples-only"], partial(teach, n_visitors=args.visitors))
    if args.part != "class":
        errors += on_own_server(OPTIONS, turn_over)
    print(f"\n{len(errors)} errors", *errors, sep="\n")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
