"""Paragraphs for a PDF, in which any text stays text, and which scripts they can hold."""

import html
import threading
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from reportlab.lib.enums import TA_CENTER, TA_LEFT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from survband_app.files.characters import without_forbidden
from survband_app.files.export.patient_blocks import LEADING, STYLES, Text

# ReportLab's fonts are shared by all threads, and so by all visitors.
TYPESETTING = threading.Lock()
FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
RIGHT_TO_LEFT = ("R", "AL", "AN")


def can_set(text: str) -> bool:
    """Whether it is right when set letter by letter, from the left, in the font that we embed."""
    return _letters().issuperset(_tidy(text).replace(" ", ""))


def paragraph(text: Text) -> Paragraph:
    """Call :func:`can_set` first."""
    own = STYLES[text.style]
    style = ParagraphStyle(
        "",
        fontName=FONT,
        bulletFontName=FONT,
        fontSize=own.size,
        leading=LEADING * own.size,
        textColor=own.colour,
        spaceBefore=own.before,
        spaceAfter=own.after,
        alignment=TA_CENTER if own.centred else TA_LEFT,
        keepWithNext=text.style in ("heading", "caption"),
    )
    runs = (
        f'<font name="{BOLD if own.bold or n % 2 else FONT}">{html.escape(_tidy(piece))}</font>'
        for n, piece in enumerate(text.pieces)
    )
    return Paragraph("".join(runs), style)


def _tidy(text: str) -> str:
    spaced = "".join(" " if x.isspace() and x != "\u00a0" else x for x in text)
    return unicodedata.normalize("NFC", without_forbidden(spaced))


@cache
def _letters() -> frozenset[str]:
    """Registers the fonts, too."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (FONT, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    codes = fonts[0].face.charToGlyph.keys() & fonts[1].face.charToGlyph.keys()
    # ReportLab neither places marks nor obeys controls, and names a letter by 16 bits.
    return frozenset(
        letter
        for letter in map(chr, codes)
        if unicodedata.bidirectional(letter) not in RIGHT_TO_LEFT
        and unicodedata.category(letter)[0] not in "MC"
        and letter <= "\uffff"
    )
