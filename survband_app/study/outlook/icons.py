"""A hundred patients, by what becomes of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import survband_app.study.outlook.gains as gains
from survband_app.study.outlook.curves import arm_colour
from survband_app.study.outlook.outlooks import Arm
from survband_app.study.outlook.phrases import between, of_100
from survband_app.study.outlook.sheet import Sheet
from survband_app.study.outlook.states import WELL, Share
from survband_app.study.wording import capital

_HARMED = "#7A1F5C"


@dataclass(frozen=True)
class IconGroup:
    """Those who are not ``sure`` lie within the limits, and have the colour of the estimate."""

    count: int
    colour: str
    sure: bool


@dataclass(frozen=True)
class Hundred:
    """Each line of the ``legend`` has its icons, its count and the rest of its words."""

    title: str
    groups: list[IconGroup]
    legend: list[tuple[list[IconGroup], str, str]]


def hundreds(sheet: Sheet) -> list[Hundred]:
    """One for the patient, or one for each arm that has a number, with the sentence's counts."""
    if sheet.arms:
        return [_in_arm(sheet, x, own) for x in sheet.arms if (own := gains.share(sheet, x))]
    if not sheet.is_supported:
        return []
    groups = icon_groups(sheet.shares)
    legend = [
        (
            [IconGroup(share.count, share.state.colour, True)],
            of_100(share.found.estimate, share.count),
            f"{share.state.phrase} ({between(share.found, brief=True)})",
        )
        for share in sheet.shares
    ]
    if pale := [group for group in groups if not group.sure]:
        doubt = "The pale ones among them lie between the limits: they could go another way."
        legend.append((pale[:2], "", doubt))
    return [Hundred("", groups, legend)]


def _in_arm(sheet: Sheet, arm: Arm, share: Share) -> Hundred:
    """Those who would be spared in the reference arm too, the difference, and the rest."""
    found, sign = gains.gain(sheet, arm), -1 if sheet.cause else 1
    spared = 100 - share.count if sheet.cause else share.count
    extra = sign * found.points if found else 0
    size, colour = abs(extra), arm_colour(sheet, arm) if extra > 0 else _HARMED
    is_one_sided = found and found.lower * found.upper > 0
    n_sure = min(abs(found.lower), abs(found.upper)) if found and is_one_sided else 0
    well = IconGroup(spared - max(extra, 0), WELL, True)
    changed = [IconGroup(n_sure, colour, True), IconGroup(size - n_sure, colour, False)]
    ill = IconGroup(100 - well.count - size, sheet.states[sheet.cause or 1].colour, True)
    text = f"{share.state.phrase} ({between(share.found, brief=True)})"
    counted = [ill if sheet.cause else well, *[IconGroup(size, colour, True)] * (sign * extra > 0)]
    legend = [(counted, of_100(share.found.estimate, share.count), text)]
    if size:
        more = "more" if sign * extra > 0 else "fewer"
        pale = "; the pale ones are in doubt" * (n_sure < size)
        legend.append(
            ([x for x in changed if x.count], str(size), f"{more} than {sheet.arms[0].name}{pale}")
        )
    groups = [well, *changed[:: 1 if extra > 0 else -1], ill]
    return Hundred(capital(arm.name), [group for group in groups if group.count], legend)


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
