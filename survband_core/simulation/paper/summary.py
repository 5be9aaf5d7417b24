"""The summary of one of the paper's designs, whose bands also aim at the expected curve."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from survband_core.cohort import thin
from survband_core.simulation.designs import Design
from survband_core.simulation.populations.scenarios import COMPARISONS
from survband_core.simulation.record import Bands, Repeat
from survband_core.simulation.scoring import figure, inside, rounded, score, supported

CHART_TIMES = 50
EXAMPLE_BANDS = 25


@dataclass(frozen=True, eq=False)
class Cell:
    """One subject's band, or one pair's, over the repeats. On the default grid their times differ.

    A measure has one number a repeat, whose mean is the figure reported.
    """

    repeats: Sequence[Bands]
    position: int

    @cached_property
    def all_times(self) -> np.ndarray:
        return np.unique(np.concatenate([bands.times for bands in self.repeats]))

    def at(self, field: str, row: int, times: np.ndarray) -> np.ndarray:
        """A row of every repeat as a step function that starts from zero: (repeats, times)."""
        return np.array(
            [
                np.append(0, getattr(bands, field)[row, self.position].astype(float))[
                    np.searchsorted(bands.times, times, side="right")
                ]
                for bands in self.repeats
            ]
        )

    @cached_property
    def references(self) -> dict[str, list[np.ndarray]]:
        """The two curves that a band may cover, at each repeat's own times."""
        expected = self.at("values", 0, self.all_times).mean(axis=0)
        return {
            "expected": [expected[self.all_times.searchsorted(own.times)] for own in self.repeats],
            "true": [bands.truth[self.position] for bands in self.repeats],
        }

    def held(self, curves: Sequence[Any]) -> dict[str, list[np.ndarray]]:
        """Whether each repeat's band holds its curve, at all of its times and at the supported."""
        both = zip(self.repeats, curves, strict=True)
        whole = [inside(bands.values[:, self.position], curve) for bands, curve in both]
        spans = (supported(bands)[self.position] for bands in self.repeats)
        return {"whole": whole, "supported": [x[s] for x, s in zip(whole, spans, strict=True)]}

    def coverage(self) -> dict[str, Any]:
        measures = {}
        for name, curves in self.references.items():
            for span, held in self.held(curves).items():
                measures[f"covers_{name}_{span}"] = [own.all() for own in held]
                measures[f"pointwise_{name}_{span}"] = [own.mean() for own in held]
        return measures

    def curve_measures(self) -> dict[str, Any]:
        until = [bands.supported_until[self.position] for bands in self.repeats]
        return self.coverage() | {
            "width": [score(bands)["width"][self.position] for bands in self.repeats],
            "negative": [np.mean(bands.variances[0, self.position] < 0) for bands in self.repeats],
            "raw_variance_ratio": self._variance_ratio(0, np.median(until)),
            "variance_ratio": self._variance_ratio(1, np.median(until)),
            "supported_until": until,
        }

    def difference_measures(self) -> dict[str, Any]:
        return self.coverage() | {
            f"excludes_zero_{span}": [not own.all() for own in held]
            for span, held in self.held([0] * len(self.repeats)).items()
        }

    def chart(self, n_examples: int) -> dict[str, Any]:
        """Curves over time, for a grid that all repeats share."""
        times = thin(self.all_times, CHART_TIMES)
        shown = np.searchsorted(self.all_times, times)
        raw, corrected = self.at("variances", 0, times), self.at("variances", 1, times)
        curves = {
            "times": times,
            "actual_variance": self.at("values", 0, times).var(axis=0, ddof=1),
            "mean_raw_variance": raw.mean(axis=0),
            "mean_variance": corrected.mean(axis=0),
            "variance_of_raw_variance": raw.var(axis=0, ddof=1),
            "negative": (raw < 0).mean(axis=0),
            "first_raw_variance": raw[0],
            "first_variance": corrected[0],
            "example_lower": self.at("values", 1, times)[:n_examples],
            "example_upper": self.at("values", 2, times)[:n_examples],
        }
        for name, own in self.references.items():
            curves[name] = own[0][shown]
            curves[f"pointwise_{name}"] = np.mean(self.held(own)["whole"], axis=0)[shown]
        return {name: rounded(values, 3) for name, values in curves.items()}

    def _variance_ratio(self, row: int, until: float) -> np.ndarray:
        """Estimated over actual variance, each summed over the usually supported times. The
        ratio is linearised, so that its error is that of a mean."""
        times = thin(self.all_times, CHART_TIMES)
        times = times[times <= max(until, times[min(1, len(times) - 1)])]
        estimates = self.at("values", 0, times)
        count = len(estimates)
        actual = ((estimates - estimates.mean(axis=0)) ** 2).sum(axis=1) * count / (count - 1)
        estimated = self.at("variances", row, times).sum(axis=1)
        ratio = estimated.mean() / actual.mean()
        return ratio + (estimated - ratio * actual) / actual.mean()


def summarise_paper(design: Design, repeats: Sequence[Repeat]) -> dict[str, Any]:
    paper = design.paper
    assert paper
    settings = {"n_rows": design.n_rows, "pairs": list(paper.pairs), "seed": design.seed}
    summary: dict[str, Any] = {"design": asdict(paper) | settings, "repeats": len(repeats)}
    summary |= {"cells": [], "differences": [], "charts": []}
    for part, first in repeats[0].items():
        method, kind, n_pairs = part.split()
        found = [repeat[part] for repeat in repeats if part in repeat]
        cells = [Cell(found, position) for position in range(len(first.truth))]
        if kind != "curve":
            for name, cell in zip(COMPARISONS, cells, strict=True) if len(found) > 1 else ():
                about = {"method": method, "comparison": name, "repeats": len(found)}
                summary["differences"].append(about | _figures(cell.difference_measures()))
            continue
        key = {"pairs": int(n_pairs), "method": method}
        measures = [cell.curve_measures() for cell in cells]
        # The targets share each repeat's forest, so their mean is taken within a repeat.
        mean = {name: np.mean([own[name] for own in measures], 0) for name in measures[0]}
        for target, own in [*enumerate(measures), ("mean", mean)]:
            summary["cells"].append(key | {"target": target} | _figures(own))
        examples = EXAMPLE_BANDS if len(paper.pairs) == 1 and method != "projected" else 0
        for target, cell in enumerate(cells if paper.n_times else ()):
            summary["charts"].append(key | {"target": target} | cell.chart(examples))
    return summary


def _figures(measures: dict[str, Any]) -> dict[str, Any]:
    return {name: figure(np.arange(len(own)), own) for name, own in measures.items()}
