"""How often the Patient page would stop a real patient, or call them unusual.

    python -m benchmarks.stopped [TABLE ...]

Each of SurvSet's clinical cohorts, and each table that is named, is dealt into ten folds. The ties
are learnt without a fold, and its patients are entered with all their values.
"""

import sys
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from survband_core import read_cohort
from survband_core.explanation import Ties
from survband_core.simulation.populations import survset

N_FOLDS, MOST_A_FOLD = 10, 500


def shares(X: pd.DataFrame) -> tuple[int, float, float]:
    """The patients tried, the share stopped, and the share given a line."""
    fold, found = np.random.default_rng(0).permutation(len(X)) % N_FOLDS, []
    for number in range(N_FOLDS):
        ties, unseen = Ties.of(X[fold != number]), X[fold == number][:MOST_A_FOLD].astype(object)
        for values in unseen.where(unseen.notna(), None).itertuples(index=False):
            stops = [clash.stops for clash in ties.clashes(values)]
            found.append((any(stops), bool(stops) and not any(stops)))
    stopped, unusual = np.mean(found, axis=0)
    return len(found), stopped, unusual


def _cohorts() -> Iterator[tuple[str, str, pd.DataFrame]]:
    for path in sys.argv[1:]:
        with warnings.catch_warnings(action="ignore"):
            yield "named", path, read_cohort(path).X
    for side, held_back in [("development", False), ("held back", True)]:
        for name in survset.cohorts(held_back):
            yield side, name, survset.load_cohort(name)[0]


def main() -> None:
    rows = [(side, name, *shares(X)) for side, name, X in _cohorts()]
    table = pd.DataFrame(rows, columns=["side", "cohort", "patients", "stopped", "unusual"])
    print(table.to_string(index=False, float_format="{:.2%}".format))
    for side, own in table.groupby("side"):
        stopped, unusual = np.average(own[["stopped", "unusual"]], 0, own["patients"])
        print(
            f"{side}: of {own['patients'].sum():,} patients, {stopped:.2%} stopped and "
            f"{unusual:.1%} unusual; {sum(own['stopped'] >= 0.01)} of {len(own)} cohorts reach 1%"
        )


if __name__ == "__main__":
    main()
