"""Value labels that say why there is no value, in the main languages."""

import re
import tomllib
import unicodedata
from importlib.resources import files

_WORDS = tomllib.loads((files(__package__) / "vocabulary" / "non_answers.toml").read_text("utf-8"))
_BETWEEN = re.compile(r"[/,;:()\[\]|]| - |\b(?:or|oder|ou|o|of|或)\b")


def _plain(text: str) -> str:
    bare = re.sub("[\u0300-\u036f'’`´]", "", unicodedata.normalize("NFD", text.casefold()))
    return " ".join(re.findall(r"[^\W\d_]+", bare))


_PHRASES = {_plain(phrase) for text in _WORDS["not_known"].values() for phrase in text.split(",")}


def _within(phrases: set[str]) -> re.Pattern[str]:
    # Chinese and Japanese put no spaces between words; and "ns" may be a part of anything.
    words = (
        p if p >= "\u3000" else rf"\b{p}\b" for p in sorted(phrases) if len(p) > 3 or p >= "\u3000"
    )
    return re.compile("|".join(words))


_ANY_NOT_KNOWN = _within(_PHRASES)
_ANY_NO_VALUE = _within({_plain(phrase) for phrase in _WORDS["no_value"].split(",")})


def says_not_known(label: str) -> bool:
    """True of "Refused / don't know", but not of "Dead, cause unknown"."""
    parts = [part for text in _BETWEEN.split(label.casefold()) if (part := _plain(text))]
    return _plain(label) in _PHRASES or (bool(parts) and _PHRASES.issuperset(parts))


def mentions_not_known(label: str) -> bool:
    """True of "Size not measured" too."""
    return says_not_known(label) or bool(_ANY_NOT_KNOWN.search(_plain(label)))


def mentions_no_value(label: str) -> bool:
    return bool(_ANY_NO_VALUE.search(_plain(label)))
