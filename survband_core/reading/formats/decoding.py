"""From bytes to text."""

import codecs
import re

import charset_normalizer

from survband_core.messages import Refusal, quoted
from survband_core.reading.formats.detect import damaged, not_a_table

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Western European, old Macintosh",
    "cp850": "Western European, DOS",
}
_SAMPLE = 2**20
_ESCAPED_BYTE = "[\udc80-\udcff]"
# Undecodable bytes, as "surrogateescape" holds them, to their Western European letters.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or "\ufffd" for byte in range(128, 256)
}


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text, and a note if its encoding had to be guessed.

    A guess is allowed here because digits and separators are the same in all the code pages:
    a wrong one misspells a name, where it can be seen, and changes no number.
    """
    if encoding is not None:
        try:
            return data.decode(encoding).removeprefix("\ufeff"), []
        except (LookupError, ValueError):
            raise Refusal(
                f"The file cannot be read as {quoted(encoding)}. Choose another text encoding, "
                "such as utf-8 or cp1252."
            ) from None
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), []
        except UnicodeDecodeError:
            raise damaged("text") from None
    head = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head)) > len(head) / 50 or (
        head.count(0) > len(head) / 2
    ):
        raise not_a_table("encrypted or in an unknown binary format")
    try:
        return data.decode("utf-8-sig"), []
    except UnicodeDecodeError:
        return _guess(data)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each digit and separator.
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 20:
            return encoding
    return None


def _guess(data: bytes) -> tuple[str, list[str]]:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 100) if first else 0
    # Only the cells with foreign letters say anything about the code page.
    cells = re.split(rb"[,;\t\r\n\"]", data[start : start + _SAMPLE])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    broken = len(re.findall(_ESCAPED_BYTE, as_utf8))
    encoding = "utf-8"
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) < 3 * broken:
        encoding = _code_page(sample)
    text = data.decode(encoding, "surrogateescape").translate(_WESTERN).removeprefix("\ufeff")
    language = CODE_PAGES.get(encoding, "with a few Western European bytes")
    return text, [
        f"The file does not say how its letters are encoded; it was read as {encoding} "
        f"({language}). If names look wrong, choose another text encoding."
    ]


def _code_page(sample: bytes) -> str:
    # Western accents stand alone or in pairs among plain letters; other scripts fill whole words.
    in_words = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    if in_words < foreign / 3 and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    pages = list(CODE_PAGES)
    # Small Cyrillic, Greek and Hebrew letters fill the top of the range; East Asian pairs do not.
    if len(re.findall(rb"[\xe0-\xff]", sample)) > 0.75 * foreign:
        pages = ["cp1251", "cp1253", "cp1255", "cp1256"]
    best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
