"""The designs of ``survband simulate`` for competing events, delayed entry and a later start."""

from pathlib import Path
from typing import Any

import pandas as pd

from survband_app.commands.simulate_output import progress_bar, write_summary
from survband_core.simulation import OUTCOME_POPULATIONS, OUTCOME_REPEATS, run_population

NAMES = list(OUTCOME_POPULATIONS)
GROUPS = {"outcomes": NAMES}


def run(name: str, seed: int, repeats: int | None, output: Path, n_jobs: int) -> str:
    repeats = repeats or OUTCOME_REPEATS
    with progress_bar(name) as progress:
        summary = run_population(name, seed, repeats, output / name, n_jobs, progress)
    write_summary(output / f"{name}.json", summary, "start")
    title = f"{name}: {repeats:,} repeats; the true curve, where supported; ± Monte Carlo error"
    return f"{title}\n{pd.DataFrame(map(_row, summary['cells'])).to_string(index=False)}"


def _row(cell: dict[str, Any]) -> dict[str, object]:
    return {key: cell[key] for key in ("start", "band", "cause", "bands")} | {
        "coverage": "{:.3f} ± {:.3f}".format(*cell["coverage"]),
        **{key: f"{cell[key][0]:.3f}" for key in ("width", "supported", "flagged")},
    }
