"""A class on one server: how long visitors wait, how much memory it takes, and who gets an error.

    python -m benchmarks.classroom

It starts its own server on loopback, and stops it. Within a row of the table everyone clicks at
the same instant. It takes a few minutes, and gives up after ten. Linux only.
"""

import argparse
import asyncio
import os
import re
import socket
import subprocess
import sys
import tempfile
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import describe_machine
from benchmarks.visitor import Visitor
from survband_app.web import LOOPBACK

MOST_SECONDS = 600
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
        status = Path(f"/proc/{pid}/status").read_text()
        peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e9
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=20, choices=range(1, 61), metavar="1..60")
    n_visitors = parser.parse_args().visitors
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    print(f"{describe_machine()}; load before starting {os.getloadavg()[0]:.1f}\n")
    options = ["--samples-only", "--no-browser", "--port", str(port)]
    command = [sys.executable, "-m", "survband_app", *options]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as server,
    ):
        try:
            assert server.stdout and b"is running" in server.stdout.readline()
            work = asyncio.wait_for(teach(port, server.pid, n_visitors), MOST_SECONDS)
            errors = asyncio.run(work)
        finally:
            server.kill()
        log.seek(0)
        if "Traceback" in (output := log.read()):
            errors.append(output)
    print(f"\n{len(errors)} errors", *errors, sep="\n")
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
