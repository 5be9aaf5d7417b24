"""Does the server's memory level off as files and visitors come and go? Run by ``classroom``."""

import numpy as np
import pandas as pd

from benchmarks.common import process_gigabytes
from benchmarks.visitor import Visitor

# A small budget, so that the visits reach it.
OPTIONS = ["--memory", "0.5"]
UPLOADS, VISITS = 50, 200
LARGE_ROWS, SMALL_ROWS = 50_000, 5_000


def table(n_rows: int, seed: int) -> bytes:
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n_rows, 12)).round(5)).add_prefix("marker ")
    months = (0.1 + rng.exponential(30 * np.exp(-X["marker 0"] / 2))).round(1)
    status = rng.choice(["dead", "alive"], n_rows)
    return X.assign(months=months, status=status).to_csv(index=False).encode()


async def use_file(visitor: Visitor, n_rows: int, number: int) -> bool:
    """Upload a table and get a patient's answer from it. Says whether there was room."""
    await visitor.open("data")
    if visitor.sees("alert", "is full"):
        return False
    await visitor.upload(f"ward-{number}.csv", table(n_rows, number))
    if visitor.sees("alert", "fill the memory"):
        visitor.errors.pop()
        return False
    await visitor.press("Use these data")
    visitor.expect("html", "Of 100 patients")
    return True


async def turn_over(port: int, pid: int) -> list[str]:
    def row(title: str, turned_away: int = 0) -> None:
        print(f"| {title} | {turned_away} | {process_gigabytes(pid):.2f} |", flush=True)

    print("\n| After | Turned away so far | Memory (GB) |\n|---|---|---|")
    resident = await Visitor.arrive(port)
    for number in range(1, UPLOADS + 1):
        assert await use_file(resident, LARGE_ROWS, number)
        if number == 1 or number % 10 == 0:
            row(f"Upload {number}")

    errors, turned_away = [], 0
    for number in range(1, VISITS + 1):
        visitor = await Visitor.arrive(port)
        turned_away += not await use_file(visitor, SMALL_ROWS, number)
        await visitor.leave()
        errors += visitor.errors
        if number % 40 == 0:
            row(f"Visit {number}", turned_away)

    await resident.open("patient")
    resident.expect("markdown", f"{LARGE_ROWS:,} patients")
    await resident.leave()
    return errors + resident.errors
