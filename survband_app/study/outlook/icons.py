"""A hundred patients, by what becomes of them."""

from dataclasses import dataclass

from survband_app.study.event_words import EventWords
from survband_app.study.palette import COLOURS
from survband_core.readouts import Readout

WELL, UNWELL = COLOURS[:2]
UNCERTAIN = "could be either"


@dataclass(frozen=True)
class IconGroup:
    """Those who are not ``sure`` lie within the limits, and have the colour of the estimate."""

    count: int
    colour: str
    sure: bool
    meaning: str


def icon_groups(survival: Readout, event: EventWords) -> list[IconGroup]:
    """In the order drawn. The hundred are all alike only if the limits say so exactly."""
    lower, estimate, upper = (
        round(100 * share) for share in (survival.lower, survival.estimate, survival.upper)
    )
    lower, upper = min(lower, 100 - (survival.lower < 1)), max(upper, int(survival.upper > 0))
    groups = [
        IconGroup(lower, WELL, True, event.are_without),
        IconGroup(estimate - lower, WELL, False, UNCERTAIN),
        IconGroup(upper - estimate, UNWELL, False, UNCERTAIN),
        IconGroup(100 - upper, UNWELL, True, event.have_had),
    ]
    return [group for group in groups if group.count]


def icon_legend(groups: list[IconGroup]) -> dict[str, list[IconGroup]]:
    return {x.meaning: [own for own in groups if own.meaning == x.meaning] for x in groups}
