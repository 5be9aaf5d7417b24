"""What is measured of one method's bands for one subject, over the repeats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survband_core.cohort import thin
from survband_core.simulation.repeat import FIELDS

CHART_TIMES = 50


@dataclass(frozen=True, eq=False)
class Cell:
    """Each sequence has one entry a repeat. On the default grid their times differ."""

    times: Sequence[np.ndarray]
    values: Sequence[np.ndarray]  # (FIELDS, times)
    supported_until: np.ndarray
    truth: Callable[[np.ndarray], np.ndarray]

    @cached_property
    def all_times(self) -> np.ndarray:
        return np.unique(np.concatenate(self.times))

    @cached_property
    def chart_times(self) -> np.ndarray:
        return thin(self.all_times, CHART_TIMES)

    def field(self, name: str) -> list[np.ndarray]:
        return [values[FIELDS.index(name)].astype(float) for values in self.values]

    def at(self, name: str, times: np.ndarray) -> np.ndarray:
        """A field of every repeat as a step function that starts from zero: (repeats, times)."""
        return np.array(
            [
                np.append(0, values)[np.searchsorted(own, times, side="right")]
                for own, values in zip(self.times, self.field(name), strict=True)
            ]
        )

    @cached_property
    def references(self) -> dict[str, np.ndarray]:
        """The two curves that a band may cover, at `all_times`."""
        expected = self.at("estimate", self.all_times).mean(axis=0)
        return {"expected": expected, "true": self.truth(self.all_times)}

    def inside(self, curve: np.ndarray) -> list[np.ndarray]:
        """For each repeat, at which of its times the band holds a curve given at `all_times`."""
        own = [curve[np.searchsorted(self.all_times, times)] for times in self.times]
        limits = zip(self.field("lower"), own, self.field("upper"), strict=True)
        return [(lower <= values) & (values <= upper) for lower, values, upper in limits]

    def spans(self, values: Sequence[np.ndarray]) -> dict[str, Sequence[np.ndarray]]:
        """Values on the whole grid, and up to supported_until (or at the first time, if none)."""
        rows = zip(values, self.times, self.supported_until, strict=True)
        return {
            "whole": values,
            "supported": [own[times <= max(until, times[0])] for own, times, until in rows],
        }

    def coverage(self) -> dict[str, np.ndarray]:
        measures = {}
        for name, curve in self.references.items():
            for span, inside in self.spans(self.inside(curve)).items():
                measures[f"covers_{name}_{span}"] = np.array([own.all() for own in inside])
                measures[f"pointwise_{name}_{span}"] = np.array([own.mean() for own in inside])
        return measures

    def curve_measures(self) -> dict[str, np.ndarray]:
        """One number a repeat for each measure, whose mean is the figure reported."""
        limits = zip(self.field("lower"), self.field("upper"), strict=True)
        widths = self.spans([np.exp(-lower) - np.exp(-upper) for lower, upper in limits])
        return self.coverage() | {
            "width": np.array([own.mean() for own in widths["supported"]]),
            "negative": np.array([np.mean(raw < 0) for raw in self.field("raw_variances")]),
            "raw_variance_ratio": self._variance_ratio("raw_variances"),
            "variance_ratio": self._variance_ratio("variances"),
            "supported_until": self.supported_until,
        }

    def difference_measures(self) -> dict[str, np.ndarray]:
        zero = self.spans(self.inside(np.zeros(len(self.all_times))))
        return self.coverage() | {
            f"excludes_zero_{span}": np.array([not own.all() for own in inside])
            for span, inside in zero.items()
        }

    def _variance_ratio(self, name: str) -> np.ndarray:
        """Estimated over actual variance, each summed over the usually supported times. The
        ratio is linearised, so that its error is that of a mean."""
        times = self.chart_times
        times = times[times <= max(np.median(self.supported_until), times[min(1, len(times) - 1)])]
        estimates = self.at("estimate", times)
        count = len(estimates)
        actual = ((estimates - estimates.mean(axis=0)) ** 2).sum(axis=1) * count / (count - 1)
        estimated = self.at(name, times).sum(axis=1)
        ratio = estimated.mean() / actual.mean()
        return ratio + (estimated - ratio * actual) / actual.mean()
