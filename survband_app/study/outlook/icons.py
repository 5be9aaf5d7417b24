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


def icon_groups(shares: Sequence[Share]) -> list[IconGroup]:
    """In the order drawn. The hundred are all alike only if the limits say so exactly."""
    groups = []
    for place, share in enumerate(shares):
        lower, colour = share.found.lower, share.state.colour
        n_sure = min(round(100 * lower), share.count, 100 if lower == 1 else 99)
        own = [IconGroup(n_sure, colour, True), IconGroup(share.count - n_sure, colour, False)]
        # The uncertain ones of two neighbouring states stand together.
        groups += own[::-1] if place % 2 else own
    return [group for group in groups if group.count]
