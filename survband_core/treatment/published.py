"""A published hazard ratio, applied to one patient's curve. docs/method.md gives the recipe.

Every curve is handled as G = −log(survival), or −log(1 − incidence), which treatment multiplies by
a factor. Limits are the extremes over a fixed set of trials, so nothing is random.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real

import numpy as np
from scipy.special import ndtri

from survband_core.bands import Band
from survband_core.messages import listed

# The spread of a curve's largest error over time, as a share of that of its error at one time.
_SPREAD = 0.6
_SLIVER = 1e-10  # of hazard, given to each cause at the start so that no factor is 0 / 0
_LEAST_LEFT = 1e-12
_ANGLES = np.radians(np.arange(0, 91, 15))
_WIDEST = 1e3
_EXACT, _BETWEEN_EDGES = 1e-6, 0.02  # how nearly the chances must add up


@dataclass(frozen=True)
class HazardRatio:
    """A treatment's hazard ratio against no treatment, with its confidence interval.

    Parameters
    ----------
    estimate, lower, upper : float
        As published, such as 0.69, 0.55 and 0.87.
    level : float
        The interval's confidence level.
    """

    estimate: float
    lower: float
    upper: float
    level: float = 0.95

    def __post_init__(self) -> None:
        figures = self.estimate, self.lower, self.upper
        for name, value in zip(["", "'s lower limit", "'s upper limit"], figures, strict=True):
            if not _is_between(value, 1 / _WIDEST, _WIDEST):
                raise ValueError(
                    f"The hazard ratio{name} must be a positive number, between {1 / _WIDEST:g} "
                    f"and {_WIDEST:,g}, not {value!r}. Give the ratio itself and not its "
                    "logarithm: 30% less hazard is 0.7."
                )
        if not _is_between(self.level, 0.5, 1):
            raise ValueError(f"level must be between 0.5 and 1, such as 0.95, not {self.level!r}.")
        interval = f"The interval {self.lower:g} to {self.upper:g}"
        if self.lower > self.upper:
            raise ValueError(f"{interval} is reversed. Give the lower limit first.")
        if self.lower == self.upper:
            raise ValueError(f"{interval} has no width. Give its limits with more decimals.")
        if not self.lower <= self.estimate <= self.upper:
            raise ValueError(
                f"{interval} does not hold the hazard ratio {self.estimate:g}. "
                "Check the three figures against the publication."
            )
        if _is_lopsided(*map(float, figures)):
            raise ValueError(
                f"{interval} belongs to a hazard ratio of about "
                f"{math.sqrt(self.lower * self.upper):.2g}, not {self.estimate:g}: a ratio is "
                "about as many times its lower limit as its upper limit is times it. "
                "Check the three figures against the publication."
            )

    def apply(
        self, band: Band, *, cause: int | None = None, incidences: Sequence[Band] = ()
    ) -> tuple[Band, Band]:
        """An untreated patient's curve with treatment, and that curve less the untreated one.

        Parameters
        ----------
        band : Band
            A cumulative hazard, survival, or one cause's incidence. The ratio holds from its start.
        cause : int or None
            The code of the event whose hazard the ratio is for. None means every event's.
        incidences : sequence of Band
            With competing events, every cause's band for this patient, at the same times. Use
            many times, as the default is: within a step the causes are taken to keep their shares.

        Returns
        -------
        treated, benefit : Band
            The first is on the scale of ``band``. The second is a difference in survival, or in
            the incidence. Both allow for the doubt in the curve and in the ratio.
        """
        _check(band, cause, incidences)
        _, first, back = np.unique(band.times, return_index=True, return_inverse=True)
        curve = _hazards(band)[:, first]
        logs = np.log([self.estimate, self.lower, self.upper])
        logs = logs[0] + (logs - logs[0]) * ndtri(band.alpha / 2) / ndtri((1 - self.level) / 2)
        effect = _Effect.of(np.exp(logs), band.cause, cause, incidences, first)

        def chance(hazard: np.ndarray) -> np.ndarray:
            return -np.expm1(-hazard) if band.scale == "incidence" else np.exp(-hazard)

        treated = [curve[0] * effect.factors[0]]
        benefit = [chance(treated[0]) - chance(curve[0])]
        for at_once in (True, False):
            before, after = _trials(curve, effect, at_once)
            treated += [
                np.maximum.accumulate(after.min(axis=0)),
                np.minimum.accumulate(after.max(axis=0)[::-1])[::-1],
            ]
            gains = chance(after) - chance(before)
            benefit += [gains.min(axis=0), gains.max(axis=0)]

        def as_band(rows: np.ndarray) -> Band:
            estimate, limits, pointwise = rows[0, back], rows[1:3, back], rows[3:, back]
            lower = np.minimum(limits.min(axis=0), estimate)
            upper = np.maximum(limits.max(axis=0), estimate)
            pointwise = np.clip(np.sort(pointwise, axis=0), [lower, estimate], [estimate, upper])
            figures = {"estimate": estimate, "lower": lower, "upper": upper}
            return replace(band, **figures, pointwise=pointwise, method="hazard_ratio")

        hazards = np.array(treated)
        return as_band(hazards if band.scale == "cumulative_hazard" else chance(hazards)), replace(
            as_band(np.array(benefit)),
            scale="incidence_difference" if band.scale == "incidence" else "survival_difference",
        )


@dataclass(frozen=True, eq=False)
class _Effect:
    """What treatment does to one curve's G. Arrays have a column for each time."""

    factors: np.ndarray  # at the ratio, at its lower limit and at its upper
    # Where the curve is not the treated cause's alone, a factor's distance from 1 is in proportion
    # to that cause's curve. These are its five rows, as multiples of its estimate.
    multiples: np.ndarray
    apart: np.ndarray  # the share of their error, from 0 to 1, that the curve's own does not hold
    ratios: np.ndarray | None = None  # for any event, the factor cannot pass these

    @classmethod
    def of(
        cls,
        ratios: np.ndarray,
        shown: int | None,
        cause: int | None,
        incidences: Sequence[Band],
        first: np.ndarray,
    ) -> "_Effect":
        ones = np.ones((5, len(first)))
        if len(incidences) < 2:
            return cls(ratios[:, None] * ones[0], ones, 0 * ones[0])
        codes = [each.cause for each in incidences]
        steps = _steps(np.array([each.estimate[first] for each in incidences]))
        acted_on = np.array([[cause in (None, code)] for code in codes])
        place = None if shown is None else codes.index(shown)
        untreated = _curve(steps, place)
        factors = [_curve(steps * np.where(acted_on, h, 1), place) / untreated for h in ratios]
        if cause in (None, shown):
            return cls(np.array(factors), ones, 0 * ones[0])
        own = _hazards(incidences[codes.index(cause)])[:, first] + _SLIVER
        if shown is not None:
            return cls(np.array(factors), own / own[0], ones[0])
        others = np.cumsum((steps * ~acted_on).sum(axis=0)) / untreated
        return cls(np.array(factors), own / own[0], np.sqrt(others), ratios)


def _steps(incidences: np.ndarray) -> np.ndarray:
    """Each cause's hazard in each step: that of any event, shared out as the incidences rise."""
    rises = np.maximum(np.diff(incidences, prepend=0), 0)
    hazard = -np.log1p(-np.minimum(np.cumsum(rises.sum(axis=0)), 1 - _LEAST_LEFT))
    steps = np.diff(hazard, prepend=0) * _shares(rises)
    steps[:, 0] += _SLIVER
    return steps


def _curve(steps: np.ndarray, place: int | None) -> np.ndarray:
    """G for one cause, by Aalen and Johansen's sum, or for any event."""
    total = steps.sum(axis=0)
    if place is None:
        return np.cumsum(total)
    falls = np.exp(total - np.cumsum(total)) * -np.expm1(-total)
    return -np.log1p(-np.minimum(np.cumsum(falls * _shares(steps)[place]), 1 - _LEAST_LEFT))


def _shares(parts: np.ndarray) -> np.ndarray:
    return parts / np.maximum(parts.sum(axis=0), np.finfo(float).tiny)


def _hazards(band: Band) -> np.ndarray:
    """G in five rows: the estimate, the band's limits, and the limits for one time."""
    limits = [band.lower, band.upper]
    rows = np.array(
        [band.estimate, *limits, *(limits if band.pointwise is None else band.pointwise)]
    )
    if band.scale == "survival":
        return abs(np.log(np.clip(rows[[0, 2, 1, 4, 3]], np.finfo(float).tiny, 1)))
    if band.scale == "incidence":
        return -np.log1p(-np.clip(rows, 0, 1 - _LEAST_LEFT))
    return np.clip(rows, 0, 700)


def _trials(curve: np.ndarray, effect: _Effect, at_once: bool) -> tuple[np.ndarray, np.ndarray]:
    """G without and with treatment, shaped (trials, times). Three independent errors go to shares
    a, b and c of their limits, where a² + b² + c² = 1: the curve's, the ratio's and the cause's."""

    def moved(rows: np.ndarray, share: float) -> np.ndarray:
        """√G down, halfway down, unmoved, halfway up and up; a benefit can peak on the way."""
        roots = np.sqrt(rows)
        reach, narrow = roots[1:3] - roots[0], roots[3:] - roots[0]
        down, up = reach - _SPREAD * (1 - share) * narrow if at_once else share * narrow
        return roots[0] + np.array([down, down / 2, 0 * up, up / 2, up])

    befores, afters = [], []
    for angle in _ANGLES:
        before = moved(curve, math.cos(angle)) ** 2
        for turn in _ANGLES if effect.apart.any() else [0]:
            b, c = math.sin(angle) * math.cos(turn), math.sin(angle) * math.sin(turn)
            factors = effect.factors[0] * (effect.factors[1:] / effect.factors[0]) ** b
            multiples = (1 + effect.apart * (moved(effect.multiples, c)[[0, -1], None] - 1)) ** 2
            factors = np.maximum(1 + (factors - 1) * multiples, 0)
            if effect.ratios is not None:
                ratios = effect.ratios[0] * (effect.ratios[1:, None] / effect.ratios[0]) ** b
                factors = np.clip(factors, np.minimum(ratios, 1), np.maximum(ratios, 1))
            for factor in factors.reshape(4, -1):
                befores.append(before)
                afters.append(before * factor)
    return np.vstack(befores), np.vstack(afters)


def _check(band: Band, cause: int | None, incidences: Sequence[Band]) -> None:
    if not isinstance(band, Band) or band.scale.endswith("difference"):
        raise ValueError(
            "A hazard ratio applies to one patient's curve. Give one Band from predict_band or "
            "predict_incidence."
        )
    if not incidences:
        if cause is None and band.scale != "incidence":
            return
        raise ValueError(
            "With competing events, a change in one hazard moves every cause's incidence. "
            "Pass incidences, with this patient's band for each cause."
        )
    if not all(isinstance(each, Band) and each.scale == "incidence" for each in incidences):
        raise ValueError("incidences must be bands from predict_incidence, one for each cause.")
    if any(x.start != band.start or not np.array_equal(x.times, band.times) for x in incidences):
        raise ValueError("All the bands must have the same times and start. Ask for them alike.")
    codes = [each.cause for each in incidences]
    if len(set(codes)) < len(codes) or not {cause, band.cause} <= {None, *codes}:
        raise ValueError(
            f"incidences has bands for the causes {listed(codes, 20)}. It must have one for each "
            "cause, with the one that is treated and the one that is shown."
        )
    most = np.full(len(band.times), _EXACT)
    if band.scale == "incidence":
        gap = band.estimate - incidences[codes.index(band.cause)].estimate
    else:
        gap = 1 - band.survival().estimate - sum(each.estimate for each in incidences)
        if band.method == "formula":
            # Each G is straight between its edges, where the incidences fall short and never go
            # over. They fall furthest where a step holds much hazard, as it can past the support.
            most = np.where(band.times <= band.supported_until, _BETWEEN_EDGES, 1)
    if gap.min() < -_EXACT or (gap > most).any():
        raise ValueError(
            "The band and the incidences do not add up. Give the same patient's, for every cause."
        )


def _is_between(value: object, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high


def _is_lopsided(estimate: float, lower: float, upper: float) -> bool:
    """Whether one side is over twice the other on the log scale, however they were rounded."""
    places = max(-int(Decimal(repr(x)).as_tuple().exponent) for x in (estimate, lower, upper))

    def sides(shift: float) -> tuple[float, float]:
        middle = estimate + shift
        return math.log(middle / (lower - shift)), math.log((upper - shift) / middle)

    (most_below, least_above), (least_below, most_above) = (
        sides(sign * 0.5 * 10.0**-places) for sign in (1, -1)
    )
    return least_above > 2 * most_below or least_below > 2 * most_above
