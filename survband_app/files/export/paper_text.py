"""Paragraphs for a PDF, in which any text stays text and any script can be read."""

import html
import threading
import unicodedata
from functools import cache
from itertools import groupby
from pathlib import Path

import matplotlib
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from survband_app.files.export.drawing import printable

# ReportLab's fonts are shared by all threads, and so by all visitors.
TYPESETTING = threading.Lock()
INK, GREY, BLUE = "#1F2933", "#52606D", "#005A8F"

_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
# Every PDF reader can supply these, so they need no file. Each is tried by the letters it encodes.
_EAST_ASIAN = {"STSong-Light": "gb2312", "HeiseiKakuGo-W5": "cp932", "HYGothic-Medium": "cp949"}
_LONGEST = 2000


def paragraph(*pieces: str, size: float = 9, colour: str = INK, after: float = 0) -> Paragraph:
    """Every second piece is bold."""
    _letters()
    style = ParagraphStyle(
        "", fontName=_FONT, fontSize=size, leading=1.3 * size, textColor=colour, spaceAfter=after
    )
    runs = (_runs(piece, _BOLD if n % 2 else _FONT) for n, piece in enumerate(pieces))
    return Paragraph("".join(runs), style)


def _runs(text: str, usual: str) -> str:
    tidy = unicodedata.normalize("NFC", printable(" ".join(text.split("\n")), _LONGEST))
    runs = []
    for font, letters in groupby(tidy, lambda letter: _font_for(letter, usual)):
        own = "".join(letters)
        # A letter that no font has is named by its code, so that two labels never look alike.
        shown = own if font else "".join(f"[U+{ord(letter):04X}]" for letter in own)
        runs.append(f'<font name="{font or usual}">{html.escape(shown)}</font>')
    return "".join(runs)


def _font_for(letter: str, usual: str) -> str | None:
    if ord(letter) in _letters():
        return usual
    codes = _EAST_ASIAN.items()
    found = next((font for font, code in codes if letter.encode(code, "ignore")), None)
    return found or ("STSong-Light" if letter.encode("gbk", "ignore") else None)


@cache
def _letters() -> frozenset[int]:
    """Registers the fonts, and returns the codes that the usual one has."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (_FONT, _BOLD)]
    for font in [*fonts, *map(UnicodeCIDFont, _EAST_ASIAN)]:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)
