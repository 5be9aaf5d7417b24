"""What the page's charts of the check and the report's have in common."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from survband_app.study.checking.tables import risk_group_names
from survband_app.study.palette import COLOURS
from survband_app.study.wording import Clock, Naming, event_words
from survband_core.assessment import AtTime, Curve, Effects, ModelCheck, level_text

MODEL_COLOURS = {
    "guided": COLOURS[0],
    "formula": COLOURS[0],
    "published": COLOURS[2],
    "cox": COLOURS[1],
    "baseline": "#8793A0",
}
_FROM_LOW_RISK = (COLOURS[0], COLOURS[2], COLOURS[4], COLOURS[1])

Line = tuple[np.ndarray, np.ndarray]


class GroupCurves(NamedTuple):
    unit: str | None
    title: str
    groups: list[tuple[str, str, Line, Line]]  # a name, a colour, the observed and the predicted


def group_curves(check: ModelCheck) -> GroupCurves:
    """Survival; but where events compete, the chance of the one predicted."""
    groups, design = check.risk_groups, check.trial.design
    clock = Clock.for_span(max(each.times[-1] for each in groups), design.time_unit)
    rising, words = design.tested.outcomes.has_competing, event_words(design.event_name)

    def drawn(times: np.ndarray, chances: np.ndarray) -> Line:
        return times / clock.length, chances if rising else 1 - chances

    colours = [*_FROM_LOW_RISK[: len(groups) - 1], _FROM_LOW_RISK[-1]]
    return GroupCurves(
        clock.unit,
        f"Chance of {words.name}" if rising else words.survival,
        [
            (name, colour, drawn(x.times, x.observed), drawn(x.predicted_times, x.predicted))
            for name, colour, x in zip(risk_group_names(groups), colours, groups, strict=True)
        ],
    )


def calibration_top(at: AtTime, model: str) -> float:
    """Where both axes end, so that a rare event does not sit in one corner."""
    own = at.models[model]
    seen = [group.observed.upper for group in own.groups if group.observed]
    return _round_up(max([float(np.quantile(own.chance, 0.99)), *seen]))


def effects_top(effects: Effects) -> float:
    return _round_up(max((curve.upper.max() for curve in effects.curves.values()), default=1))


def by_level(curve: Curve, is_labelled: bool = False) -> bool:
    """Whether to draw a point for each value, and no line between them."""
    return is_labelled or curve.at.dtype == object or len(curve.at) <= 4


def shortened(name: str, most: int = 28) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def covariate_ticks(names: Iterable[Hashable], naming: Naming) -> list[str]:
    return _short_and_distinct([naming.title(str(name)) for name in names], 28)


def level_ticks(
    name: Hashable, levels: Iterable[object], naming: Naming, most: int = 16
) -> list[str]:
    return _short_and_distinct([naming.text(str(name), level_text(x)) for x in levels], most)


def _short_and_distinct(names: list[str], most: int) -> list[str]:
    """Those that begin alike keep their ends too, or failing that, all of themselves."""
    short = [shortened(name, most) for name in names]
    for way in (lambda x: f"{x[: most // 2]}…{x[-most // 2 :]}" if x[most:] else x, str):
        short = [
            way(x) if short.count(cut) > 1 else cut for x, cut in zip(names, short, strict=True)
        ]
    return short


def _round_up(share: float) -> float:
    return float(np.clip(np.ceil(20 * share) / 20, 0.05, 1))
