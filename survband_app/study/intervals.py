"""A chart of figures with their intervals, one above the other, for the page and for print."""

from dataclasses import dataclass

import numpy as np

from survband_core.assessment import Estimate

_LONGEST_LINE = 24
_WIDEST = 50  # a ratio's axis ends here, so that one wide interval does not flatten the rest


@dataclass(frozen=True)
class Interval:
    title: str
    detail: str
    figure: Estimate | None
    text: str  # the figure as the table has it
    hollow: bool = False

    def lines(self, most: int = _LONGEST_LINE) -> list[str]:
        """A title keeps its end, where a mark or a number may stand."""
        title, detail = self.title, self.detail
        title = title if len(title) <= most else f"{title[: most - 9]}…{title[-8:]}"
        detail = detail if len(detail) <= most else f"{detail[: most - 1]}…"
        return [line for line in (title, detail) if line]


@dataclass(frozen=True)
class Intervals:
    """Ratios are drawn on a log axis with a rule at 1, and differences with a rule at 0."""

    axis: str
    rows: tuple[Interval, ...]
    are_ratios: bool = False

    @property
    def span(self) -> tuple[float, float]:
        figures = [row.figure for row in self.rows if row.figure]
        ends = np.array([end for x in figures for end in (x.lower, x.upper)])
        if not self.are_ratios:
            low, high = ends.min(initial=-1), ends.max(initial=1)
            return low - 0.05 * (high - low), high + 0.05 * (high - low)
        ends = np.append(ends.clip(1 / _WIDEST, _WIDEST), [x.estimate for x in figures])
        return ends.min(initial=0.8) / 1.1, ends.max(initial=1.25) * 1.1

    @property
    def ticks(self) -> list[float]:
        """For ratios: the finest round ones of which a phone has room for all."""
        low, high = self.span
        for steps in ([1, 1.25, 1.5, 2, 3, 5, 8], [1, 2, 5], [1, 3], [1]):
            ticks = [x * 10.0**k for k in range(-6, 7) for x in steps if low <= x * 10.0**k <= high]
            if len(ticks) <= 6:
                break
        return ticks
