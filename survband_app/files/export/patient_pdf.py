"""One patient's handout as a PDF. What does not fit on a page goes on to the next."""

import io
from collections.abc import Sequence
from copy import copy
from itertools import groupby

from reportlab import platypus
from reportlab.graphics.shapes import Drawing
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import inch, mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from survband_app.files.export.paper_text import BOLD, FONT, TYPESETTING, can_set, paragraph
from survband_app.files.export.patient_blocks import (
    GREY,
    MARGIN_MM,
    RULE,
    STYLES,
    Beside,
    Block,
    Chart,
    Items,
    Table,
    Text,
    texts_in,
    worked_out,
)
from survband_app.files.export.patient_content import handout
from survband_app.study.outlook import Sheet
from survband_core.messages import Refusal

NO_PDF = (
    "Some of the names or values here have letters that survband cannot put in a PDF, but your "
    "browser can. Download this page, open it, and print it or choose Save as PDF."
)
_MARGIN = MARGIN_MM * mm
_WIDTH, _HEIGHT = (side - 2 * _MARGIN for side in A4)
# In points: between two columns of the page, and of a table.
_GUTTER, _PADDING = 12, 6
_MOST_LINES = 3


def fits_pdf(sheet: Sheet) -> bool:
    """Quick enough to ask at every change."""
    content = handout(sheet)
    return all(map(can_set, [*content.names, *texts_in(content.blocks)]))


def patient_pdf(sheet: Sheet) -> bytes:
    # This takes the time, and need not hold up other visitors' files.
    content = handout(sheet)
    blocks = worked_out(content.blocks)
    if not all(map(can_set, texts_in(blocks))):
        raise Refusal(NO_PDF)
    file = io.BytesIO()
    with TYPESETTING:
        frame = platypus.Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
        platypus.BaseDocTemplate(
            file,
            pagesize=A4,
            pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=_number_page)],
            initialFontName=FONT,
            title=content.title,
            author="",
            creator="survband",
        ).build(_story(blocks, _WIDTH))
    return file.getvalue()


def _number_page(canvas: Canvas, document: platypus.BaseDocTemplate) -> None:
    if document.page > 1:
        canvas.setFont(FONT, STYLES["note"].size)
        canvas.setFillColor(GREY)
        canvas.drawRightString(_MARGIN + _WIDTH, _MARGIN - 12, f"Page {document.page}")


def _story(blocks: Sequence[Block], width: float) -> list[Flowable]:
    return [flowable for block in blocks for flowable in _set(block, width)]


def _set(block: Block, width: float) -> list[Flowable]:
    match block:
        case Text():
            return [paragraph(block)]
        case Table(rows):
            return [_table(rows, width)]
        case Items():
            return _items(block, width)
        case Chart(png, inches):
            return [platypus.Image(io.BytesIO(png), *(x * inch for x in inches), hAlign="LEFT")]
        case Beside():
            return _beside(block, width)
    drawing: Drawing = copy(block)
    # Its own default would put a font in the file that is not embedded.
    drawing.initialFontName = FONT
    return [drawing]


def _beside(block: Beside, width: float) -> list[Flowable]:
    """Columns cannot go on to another page, so long ones are set one after the other."""
    widths = [block.share * width, (1 - block.share) * width]
    sides = [_story(block.left, widths[0] - _GUTTER), _story(block.right, widths[1])]
    # A column's first gap is left out, as ReportLab does with a paragraph's.
    sides = [side[1:] if side and isinstance(side[0], platypus.Spacer) else side for side in sides]
    both = _grid(
        [[side or "" for side in sides]], widths, 0, ("RIGHTPADDING", (0, 0), (0, 0), _GUTTER)
    )
    if both.wrap(width, _HEIGHT)[1] > _HEIGHT / 2:
        return _story([*block.left, *block.right], width)
    first = block.left[0]
    return [platypus.Spacer(0, STYLES[first.style].before if isinstance(first, Text) else 0), both]


def _items(block: Items, width: float) -> list[Flowable]:
    """In their order. One that is long has the whole width."""
    indent = max((mark.width + 4 for mark in block.marks), default=0)
    marks = [_set(mark, indent) for mark in block.marks] or [[] for _ in block.texts]

    def columns_for(item: tuple[list[Flowable], Text]) -> int:
        room = _MOST_LINES * (width / block.columns - indent - _PADDING)
        return block.columns if _length("".join(item[1].pieces)) < room else 1

    found = []
    for n, items in groupby(zip(marks, block.texts, strict=True), columns_for):
        cells = [cell for mark, text in items for cell in (mark or "", paragraph(text))]
        cells += [""] * (-len(cells) % (2 * n))
        rows = [cells[start : start + 2 * n] for start in range(0, len(cells), 2 * n)]
        gaps = [("RIGHTPADDING", (x, 0), (x, -1), _PADDING) for x in range(1, 2 * n, 2)]
        found.append(_grid(rows, [indent, width / n - indent] * n, 1, *gaps, split=n == 1))
    return found


def _table(rows: Sequence[Sequence[str]], width: float) -> Flowable:
    heads, *body = rows
    # A head may wrap between its words. The widest columns give way, so that numbers stay whole.
    wanted = [
        _PADDING + 1 + max([*map(_length, cells), *(_length(x, BOLD) for x in head.split(" "))])
        for head, *cells in zip(*rows, strict=True)
    ]
    spare = max(0, width - sum(wanted)) / len(wanted)
    most = max((width - sum(sorted(wanted)[:n])) / (len(wanted) - n) for n in range(len(wanted)))
    return _grid(
        [
            [paragraph(Text(["", head])) for head in heads],
            *([paragraph(Text([cell])) for cell in row] for row in body),
        ],
        [x + spare if spare else min(x, most) for x in wanted],
        1.5,
        ("RIGHTPADDING", (0, 0), (-1, -1), _PADDING),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
        n_heads=1,
        split=True,
    )


def _grid(
    rows: list,
    widths: list[float],
    gap: float,
    *rules: tuple,
    n_heads: int = 0,
    split: bool = False,
) -> platypus.Table:
    """``split`` lets a row that is taller than a page go on to the next."""
    paddings = {"LEFT": 0, "RIGHT": 0, "TOP": gap, "BOTTOM": gap}
    common: dict[str, object] = {f"{side}PADDING": size for side, size in paddings.items()}
    common |= {"VALIGN": "TOP", "FONTNAME": FONT, "LEADING": 0}
    style = [*((name, (0, 0), (-1, -1), value) for name, value in common.items()), *rules]
    return platypus.Table(
        rows, widths, style=style, repeatRows=n_heads, splitInRow=split, hAlign="LEFT", spaceAfter=2
    )


def _length(text: str, font: str = FONT) -> float:
    return stringWidth(text, font, STYLES["small"].size)
