"""Our stored results beside the paper's, and whether chance alone can explain each gap."""

from collections.abc import Mapping
from typing import NamedTuple

from scipy.stats import binomtest, fisher_exact, norm

from survband_core.simulation.paper.published import BY_PAIRS, COVERAGE
from survband_core.simulation.paper.stored import TARGETS, Estimate, Stored

LEVEL = 0.05
# Behind the paper's main table. The error of its table by pairs is not known, and is left out.
PAPER_REPEATS = 1000
_PAPER_MEASURE = "covers_expected_whole"


class Comparison(NamedTuple):
    case: str | int  # the scenario, or the number of pairs
    x: float
    paper: float
    ours: Estimate
    p_value: float

    @property
    def verdict(self) -> int:
        """1 if ours is higher than chance explains, −1 if it is lower, and otherwise 0."""
        return 0 if self.p_value >= LEVEL else 1 if self.ours.mean > self.paper else -1


def compare_coverage(results: Mapping[str, Stored], method: str) -> list[Comparison]:
    """For the scenarios that have results, by Fisher's exact test of the two counts."""
    found = []
    for scenario, stored in results.items():
        for target, paper in enumerate(COVERAGE[method][scenario]):
            ours = stored.measure(_PAPER_MEASURE, method, target)
            table = [_counts(ours.mean, stored.repeats), _counts(paper, PAPER_REPEATS)]
            p_value = fisher_exact(table).pvalue
            found.append(Comparison(scenario, TARGETS[target], paper, ours, p_value))
    return found


def compare_by_pairs(stored: Stored, measure: str) -> list[Comparison]:
    """``measure`` is "negative", or "coverage" for that of the smoothed band."""
    found = []
    for pairs in (pairs for pairs in BY_PAIRS if pairs in stored.design["pairs"]):
        for target, paper in enumerate(BY_PAIRS[pairs][measure]):
            name = _PAPER_MEASURE if measure == "coverage" else measure
            ours = stored.measure(name, "smoothed", target, pairs)
            if measure == "coverage":
                held, _ = _counts(ours.mean, stored.repeats)
                p_value = binomtest(held, stored.repeats, paper).pvalue
            elif ours.error:
                p_value = 2 * norm.sf(abs(ours.mean - paper) / ours.error)
            else:
                # No repeat had a negative variance. At least this share of the paper's did.
                p_value = (1 - paper) ** stored.repeats
            found.append(Comparison(pairs, TARGETS[target], paper, ours, p_value))
    return found


def _counts(share: float, repeats: int) -> tuple[int, int]:
    held = round(share * repeats)
    return held, repeats - held
