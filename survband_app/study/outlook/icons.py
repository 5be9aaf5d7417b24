"""A hundred patients, by what becomes of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from survband_app.study.outlook.states import Share


@dataclass(frozen=True)
class IconGroup:
    """Those who are not ``sure`` lie within the limits, and have the colour of the estimate."""

    count: int
    colour: str
    sure: bool
    meaning: str


def icon_groups(shares: Sequence[Share]) -> list[IconGroup]:
    """In the order drawn. The hundred are all alike only if the limits say so exactly."""
    uncertain = "could be either" if len(shares) == 2 else "could be any of these"
    groups = []
    for place, share in enumerate(shares):
        lower, colour = share.found.lower, share.state.colour
        n_sure = min(round(100 * lower), share.count, 100 if lower == 1 else 99)
        own = [
            IconGroup(n_sure, colour, True, share.state.phrase),
            IconGroup(share.count - n_sure, colour, False, uncertain),
        ]
        # The uncertain ones of two neighbouring states stand together.
        groups += own[::-1] if place % 2 else own
    return [group for group in groups if group.count]


def icon_legend(groups: Sequence[IconGroup]) -> dict[str, list[IconGroup]]:
    """By meaning, with the uncertain ones last."""
    meanings = [group.meaning for group in sorted(groups, key=lambda group: not group.sure)]
    return {meaning: [own for own in groups if own.meaning == meaning] for meaning in meanings}
