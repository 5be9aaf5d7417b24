"""How well pbcseq's patients are ranked by their first values, and by their latest.

python -m benchmarks.landmarks pbcseq.csv
"""

import sys
import warnings
from dataclasses import replace

from survband_core import read_cohort
from survband_core.assessment import ModelCheck, both_forests, plan_check, run_trial

YEAR_FIVE = 1826


def main(path: str) -> None:
    warnings.simplefilter("ignore")
    whole = read_cohort(path, event_values=[2])
    cohorts = {
        "First visit": whole,
        "Year five, first values": replace(whole, visits=None).at_landmark(YEAR_FIVE),
        "Year five, latest values": whole.at_landmark(YEAR_FIVE),
    }
    for title, cohort in cohorts.items():
        trial = run_trial(plan_check(cohort), both_forests(None, 0))
        print(
            f"{title}: {cohort!r}",
            ModelCheck(trial, "guided", None).measures["guided"]["concordance"],
        )


if __name__ == "__main__":
    main(sys.argv[1])
