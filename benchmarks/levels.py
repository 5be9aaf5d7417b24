"""The Patient page's answer for a level alone, or for two, beside that group's Kaplan–Meier figure.

    python -m benchmarks.levels FOLDER

The folder holds SEER's breast cancer file, and R's rotterdam and colon as CSV.
"""

import sys
import warnings
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np

from survband_app.study import BandSettings, ForestPlan
from survband_app.study.outlook import Consultation, Groundwork, make_sheet, outlooks_for
from survband_app.study.wording import GUIDED, Naming
from survband_core import Cohort, read_cohort
from survband_core.explanation import Ties
from survband_core.readouts import kaplan_meier

FEWEST = 80
FILES: dict[str, tuple[dict[str, Any], float]] = {
    "seer_Breast_Cancer.csv": ({}, 60),
    "rotterdam.csv": ({"time": "dtime", "event": "death"}, 1825),
    "colon.csv": ({"time": "time", "event": "status", "keep": {"etype": 2}}, 1825),
}


def compare(cohort: Cohort, time: float, size: int) -> np.ndarray:
    """For each group: the answer less its own figure, and that in standard errors."""
    empty, ties = Consultation.empty(cohort), Ties.of(cohort.X)
    empty = Consultation(empty.patient, time=time)
    plan, settings = ForestPlan.for_method(GUIDED, cohort, frozenset()), BandSettings(method=GUIDED)
    shared = Groundwork.of(cohort, ties), Naming.of(cohort), plan.fit()
    outlooks, found = outlooks_for(plan, settings, empty, *shared), []
    levelled = {place: own for place, own in ties.classes.items() if own.levels}
    for places in combinations(levelled, size):
        for levels in product(*(levelled[place].levels or () for place in places)):
            form, rows = empty, np.ones(len(cohort.y), bool)
            for place, level in zip(places, levels, strict=True):
                form = form.with_value(place, level, ties)
                rows &= levelled[place].rows_with(level, 0)
            if rows.sum() >= FEWEST:
                (own,) = kaplan_meier(cohort.y[rows], times=[time])[1]
                answer = make_sheet(outlooks, form).shares[0].found.estimate
                found.append(
                    [answer - own, (answer - own) / np.sqrt(answer * (1 - answer) / rows.sum())]
                )
    return np.array(found).T


def main(folder: str) -> None:
    for (name, (options, time)), size in product(FILES.items(), (1, 2)):
        with warnings.catch_warnings(action="ignore"):
            gaps, errors = abs(compare(read_cohort(Path(folder) / name, **options), time, size))
        print(
            f"{name}, {size} at a time: {len(gaps)} groups, {100 * gaps.mean():.1f} points apart "
            f"on average and {100 * gaps.max():.1f} at most; {np.sum(errors > 2)} beyond two "
            "binomial standard errors"
        )


if __name__ == "__main__":
    main(sys.argv[1])
