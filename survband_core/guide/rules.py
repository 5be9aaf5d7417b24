"""Turns the probes that the residuals follow most into rules, and keeps those that are plain.

Where a threshold lies is never known exactly. So a rule's column is the chance of being past it,
and a subject near it has a band that allows for either side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from survband_core.forest import risk_sets
from survband_core.guide.leftovers import Leftovers
from survband_core.guide.newton import Pause
from survband_core.guide.probes import MOST_FACTORS, Grid, Scan
from survband_core.guide.terms import Factor, Rule, Side, Slope
from survband_core.threads import shared_out

# The χ² that the best of all the rules tried seldom reaches by chance, by their number of factors.
LEAST_EVIDENCE = (0.0, 13.0, 19.0, 27.0)
# Thresholds whose χ² is within this of the best are a 95% confidence set for its place (Hansen).
_PLAUSIBLE = 7.35
_FEWEST_EVENTS, _FEWEST_EXPECTED = 100, 10.0  # in all, and on either side: else χ² is no guide
_SHORTLIST, _MOST_FAILURES = 40, 3


class _Choice(NamedTuple):
    """The best factor in one column, given a rule's others."""

    evidence: float
    factor: Factor
    by_cut: np.ndarray  # the evidence at each place of its threshold


@dataclass(frozen=True, eq=False)
class _Search:
    grid: Grid
    leftovers: Leftovers
    n_strong: int

    def improved(self, rule: Rule) -> Rule | None:
        """Each factor in turn is moved, turned or dropped, and then one is added if that helps.
        None unless the result is beyond chance."""
        factors = self._settled(list(rule.factors))
        while len(factors) < MOST_FACTORS:
            columns = dict.fromkeys([*range(self.n_strong), *(each.column for each in factors)])
            others = Rule(factors)(self.grid.straight)
            choices = shared_out(partial(self._choose, others=others), columns)
            added = max(choices, key=lambda choice: choice.evidence)
            if added.evidence - LEAST_EVIDENCE[len(factors) + 1] <= self._margin(factors):
                break
            longer = self._settled([*factors, added.factor])
            if len(longer) <= len(factors):
                break
            factors = longer
        if self._margin(factors) <= 0:
            return None
        return Rule([self._softened(factors, place) for place in range(len(factors))])

    def _settled(self, factors: list[Factor]) -> list[Factor]:
        for place in [*range(len(factors))] * min(len(factors), 2):
            factors[place] = self._rechoose(factors, place).factor
        if len(factors) == 1:
            return factors
        shorter = max((_but(factors, place) for place in range(len(factors))), key=self._margin)
        return self._settled(shorter) if self._margin(shorter) > self._margin(factors) else factors

    def _margin(self, factors: Sequence[Factor]) -> float:
        """By how much the evidence is beyond chance."""
        column, left = Rule(factors)(self.grid.straight), self.leftovers
        overlap = column.astype(np.float32) @ left.weighted
        sums = np.append(overlap, [left.residuals @ column, left.expected @ column**2])
        return float(self._evidence(sums[None])[0]) - LEAST_EVIDENCE[len(factors)]

    def _softened(self, factors: Sequence[Factor], place: int) -> Factor:
        evidence, factor, by_cut = self._rechoose(factors, place)
        if isinstance(factor, Slope):
            return factor
        # The likelihood is about exp(χ² / 2). Its root allows for that being an approximation.
        near = by_cut >= evidence - _PLAUSIBLE
        cuts = self.grid.cuts[factor.column][near]
        return Side(factor.column, cuts, softmax(by_cut[near] / 4), factor.above)

    def _rechoose(self, factors: Sequence[Factor], place: int) -> _Choice:
        return self._choose(factors[place].column, Rule(_but(factors, place))(self.grid.straight))

    def _choose(self, column: int, others: np.ndarray) -> _Choice:
        left, count = self.leftovers, len(self.grid.cuts[column]) + 1
        bins = self.grid.bins[column]
        by_bin = risk_sets.sums_by_bin(
            bins, count, others, left.weighted, left.residuals, left.expected
        )
        below = np.cumsum(by_bin, axis=0)
        by_side = self._evidence(np.vstack([below[:-1], below[-1] - below[:-1]])).reshape(2, -1)
        above, cut = np.unravel_index(by_side.argmax(), by_side.shape)
        side = self.grid.side(column, int(cut), bool(above))
        best = _Choice(by_side[above, cut], side, by_side[above])
        if count <= 2:
            return best
        # Bins are narrow, so the slope is about constant within each.
        slope = self.grid.slope_by_bin[column]
        sums = np.append(slope @ by_bin[:, :-1], slope**2 @ by_bin[:, -1])
        sloping = _Choice(self._evidence(sums[None])[0], Slope(column), by_side[above])
        return sloping if sloping.evidence > best.evidence else best

    def _evidence(self, sums: np.ndarray) -> np.ndarray:
        """χ², from each candidate f's Σ weighted × f, Σ residual × f and Σ expected × f²."""
        pull, squares, left = sums[:, -2], sums[:, -1], self.leftovers
        usable = np.minimum(squares, left.total - squares) >= _FEWEST_EXPECTED
        variance = np.maximum(left.variance(squares, sums[:, :-2]), 1)
        # A count of few events is skewed, and Bernstein's inequality allows for that.
        skew = left.largest * abs(pull) / (3 * np.maximum(squares, 1))
        return usable * pull**2 / (variance * (1 + skew))


def find_rules(
    scans: Sequence[Scan], grid: Grid, n_strong: int, most: int, pause: Pause
) -> list[Rule]:
    """The plainest first. Each is looked for in what the earlier ones leave of the residuals."""
    if not scans or most == 0 or scans[0].leftovers.total < _FEWEST_EVENTS:
        return []
    shape = np.repeat(np.arange(len(scans)), [own.probes.size for own in scans])
    number = np.concatenate([np.arange(own.probes.size) for own in scans])
    variance = np.maximum(np.concatenate([own.variance for own in scans]), 1)
    evidence = np.concatenate([own.pull for own in scans]) ** 2 / variance
    best = np.argsort(-evidence, kind="stable")[:_SHORTLIST]
    best = best[evidence[best] > LEAST_EVIDENCE[1] / 2]
    probes = {j: scans[shape[j]].probes.rule(number[j], grid) for j in best}
    columns = {j: probe(grid.straight) for j, probe in probes.items()}

    leftovers, failures = [own.leftovers for own in scans], 0
    rules: list[Rule] = []
    while probes and len(rules) < most and failures < _MOST_FAILURES:
        pause()
        j = max(
            probes, key=lambda j: (leftovers[shape[j]].residuals @ columns[j]) ** 2 / variance[j]
        )
        if rule := _Search(grid, leftovers[shape[j]], n_strong).improved(probes.pop(j)):
            rules.append(rule)
            column = rule(grid.straight)
            leftovers = [own.without(column) for own in leftovers]
        failures += rule is None
    return rules


def _but(factors: Sequence[Factor], place: int) -> list[Factor]:
    return [*factors[:place], *factors[place + 1 :]]
