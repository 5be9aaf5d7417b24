"""What a handout is made of. The PDF and the page to print can each set every block.

Pictures hold no words, so that all text goes through whatever sets the type.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from reportlab.graphics.shapes import Drawing

INK, GREY, BLUE, RULE = "#1F2933", "#52606D", "#005A8F", "#D5DBE1"
MARGIN_MM, LEADING = 13, 1.25


class Style(NamedTuple):
    """The size and the gaps are in points."""

    size: float
    colour: str = INK
    bold: bool = False
    before: float = 0
    after: float = 2
    centred: bool = False


STYLES = {
    "title": Style(15, BLUE, bold=True),
    "heading": Style(10, BLUE, bold=True, before=6),
    "headline": Style(13, before=4, after=3),
    "body": Style(9, after=3),
    "warning": Style(9, "#8A4B00", bold=True, after=3),
    "small": Style(8),
    "note": Style(8, GREY),
    "caption": Style(8, bold=True, before=4),
    "axis": Style(8, centred=True),
}


@dataclass(frozen=True)
class Text:
    """Plain text, in pieces of which every second one is bold."""

    pieces: Sequence[str]
    style: str = "small"


@dataclass(frozen=True)
class Table:
    """The first row is the head."""

    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Items:
    """Short texts, side by side. Each may have a mark, as in a legend."""

    texts: Sequence[Text]
    columns: int = 1
    marks: Sequence[Drawing] = ()


@dataclass(frozen=True)
class Chart:
    png: bytes
    inches: tuple[float, float]


@dataclass(frozen=True)
class Beside:
    """Two columns. ``share`` is the left one's, of the width."""

    left: Sequence["Block"]
    right: Sequence["Block"]
    share: float = 0.5


@dataclass(frozen=True)
class Later:
    """Blocks that are slow to work out. Of the user's text, they quote only a handout's names."""

    make: Callable[[], Sequence["Block"]]


Block: TypeAlias = Text | Table | Items | Chart | Drawing | Beside | Later


@dataclass(frozen=True)
class Handout:
    """``names`` are the user's own words, which stay whole within a sentence in any direction."""

    title: str
    blocks: Sequence[Block]
    names: frozenset[str]


def lines(style: str, *texts: str) -> list[Block]:
    """A paragraph for each that is not empty."""
    return [Text([text], style) for text in texts if text]


def texts_in(blocks: Sequence[Block]) -> Iterator[str]:
    """Without working out those that are for later."""
    for block in blocks:
        match block:
            case Text(pieces):
                yield from pieces
            case Table(rows):
                yield from (cell for row in rows for cell in row)
            case Items(texts):
                yield from texts_in(texts)
            case Beside(left, right):
                yield from texts_in([*left, *right])


def worked_out(blocks: Sequence[Block]) -> list[Block]:
    """With nothing left for later."""
    found: list[Block] = []
    for block in blocks:
        match block:
            case Later(make):
                found += worked_out(make())
            case Beside(left, right, share):
                found.append(Beside(worked_out(left), worked_out(right), share))
            case _:
                found.append(block)
    return found
