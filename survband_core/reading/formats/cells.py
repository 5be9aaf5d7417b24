"""The text in a cell: tidying it, comparing it, and telling whether it stands for a gap."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

UNCALCULATED = "#UNCALCULATED!"  # our name for a formula that was saved without its result
# What a spreadsheet shows for a formula that failed. #N/A is apart: people write it for a gap.
ERRORS = frozenset(
    {
        *("#null!", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#error!", "#spill!"),
        *("#calc!", "#field!", "#blocked!", "#connect!", "#busy!", "#unknown!", "#getting_data"),
        *("#wert!", "#bezug!", "#zahl!", "#valeur!", "#nombre!", "#nom?", "#nul!", "#¡valor!"),
        *("#¡div/0!", "#¡ref!", "#¡num!", "#¿nombre?", "#¡nulo!", "#valor!", "#núm!", "#nome?"),
        *("#nulo!", "#valore!", "#rif!", "#waarde!", "#verw!", "#deel/0!", "#getal!", "#naam?"),
        *("#arg!", "#adr!", "#знач!", "#ссылка!", "#дел/0!", "#число!", "#имя?", "#värdefel!"),
        *(f"err:{code}" for code in range(501, 541)),  # LibreOffice's
        *("#" * width for width in range(3, 256)),  # a column too narrow, or a negative date
        UNCALCULATED.lower(),
    }
)
NOT_AVAILABLE = frozenset({"#n/a", "#na", "#nv", "#n/d", "#n/b", "#н/д", "#saknas!"})
# These are gaps in any column. "None" is not among them: it is a level of many a covariate.
MISSING = frozenset(
    {
        *("", ".", "..", "?", "??", "-", "--", "---", "'--", "–", "—"),
        *("na", "n/a", "n.a.", "n.a", "<na>", "nan", "nat", "null", "(null)", "\\n", "(blank)"),
        *("missing", "(missing)", "not available", "not reported", "not recorded", "no data"),
        *(NOT_AVAILABLE | ERRORS),
        *("[not available]", "[not applicable]", "[not evaluated]", "[not reported]"),
        *("[unknown]", "[discrepancy]", "[pending]", "[completed]"),
        *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),  # Stata's and SAS's
    }
)
# These may be a real answer among categories, but are no number, date or status.
UNKNOWN = frozenset(
    {
        *("unknown", "unk", "not known", "nk", "n/k", "nd", "n.d.", "not done", "not applicable"),
        *("unbekannt", "inconnu", "inconnue", "desconocido", "desconocida", "desconhecido"),
        *("ignorado", "sconosciuto", "ignoto", "onbekend", "okänd", "ukendt", "ukjent", "nieznany"),
        *("bilinmiyor", "неизвестно", "不详", "未知", "不明", "미상"),
    }
)

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
_PLAIN_FORMS = {0x2212: "-", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}


def tidy(text: str) -> str:
    """Remove what cannot be seen: stray spaces, control codes, and other spellings of a letter."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    visible = _INVISIBLE.sub("", text).translate(_PLAIN_FORMS)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def tidy_all(cells: pa.Array) -> pa.Array:
    """``tidy`` each cell, calling Python only for the distinct cells that need it."""
    cells = pc.ascii_trim_whitespace(cells)
    odd = pc.match_substring_regex(cells, r"[^ -~]|  ")
    if not pc.any(odd).as_py():
        return cells
    distinct = cells.filter(odd).dictionary_encode()
    tidied = pa.array([tidy(text) for text in distinct.dictionary.to_pylist()], pa.string())
    return pc.replace_with_mask(cells, odd, tidied.take(distinct.indices))


def key(text: object) -> str:
    """What two spellings of one name or level have in common."""
    folded = tidy(str(text)).casefold()
    return folded[:-1] if re.search(r"[^\W\d]\.$", folded) else folded


@lru_cache(maxsize=8)
def _as_array(spellings: frozenset[str]) -> pa.Array:
    return pa.array(list(spellings), pa.string())


def among(cells: pa.Array, spellings: Iterable[str]) -> np.ndarray:
    """Which cells are one of these lower-case spellings, in any case."""
    return pc.is_in(pc.utf8_lower(cells), _as_array(frozenset(spellings))).to_numpy(False)


def matching(cells: pa.Array, pattern: str) -> np.ndarray:
    """Which cells match a pattern from end to end."""
    return pc.match_substring_regex(cells, f"^(?:{pattern})$").fill_null(False).to_numpy(False)


def blanked(cells: pa.Array, where: np.ndarray) -> pa.Array:
    """Make these cells null."""
    return pc.if_else(where, None, cells) if where.any() else cells


def number_text(number: float) -> str:
    """Spell a number as a level or a label: 2 and not 2.0."""
    return repr(float(number) + 0.0).removesuffix(".0")
