"""One patient's handout as a page for the browser to print, which can set any script."""

import base64
import re
import unicodedata
from collections.abc import Iterable
from functools import partial

from reportlab.graphics import renderSVG
from reportlab.graphics.shapes import Drawing

from survband_app.files.export import patient_blocks
from survband_app.files.export.paper_text import RIGHT_TO_LEFT
from survband_app.files.export.patient_content import handout
from survband_app.files.export.templates import embedded, render
from survband_app.study.outlook import Sheet

_REORDERING = {*RIGHT_TO_LEFT, "RLE", "RLO", "RLI", "LRE", "LRO", "LRI", "FSI"}


def patient_html(sheet: Sheet) -> bytes:
    """It needs no other file, and makes no request."""
    content = handout(sheet)
    return render(
        "patient_print.html",
        title=content.title,
        blocks=patient_blocks.worked_out(content.blocks),
        paper=patient_blocks,
        kind=lambda block: type(block).__name__,
        split=_splitter(content.names),
        svg=_svg,
        base64=base64.b64encode,
    ).encode()


def _splitter(names: Iterable[str]) -> partial[list[str]]:
    """Splits a sentence so that every second piece is a name that would reorder its neighbours.

    Left among them, a name that runs from the right would take the next number to its other side.
    """
    turning = [x for x in names if not _REORDERING.isdisjoint(map(unicodedata.bidirectional, x))]
    either = "|".join(map(re.escape, sorted(turning, key=len, reverse=True))) or "(?!)"
    return partial(re.split, re.compile(rf"(?<!\w)({either})(?!\w)", re.IGNORECASE))


def _svg(drawing: Drawing) -> str:
    return embedded(renderSVG.drawToString(drawing).encode())
