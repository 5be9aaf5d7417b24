"""What a column's name says about it. These are hints: the user has the last word.

The words are data, in ``vocabulary/``. Those of other languages are turned into English ones.
"""

import re
import tomllib
import unicodedata
from collections.abc import Set
from functools import lru_cache
from importlib.resources import files
from typing import Any

_LONGEST = 200
# Each name is asked about many times over, and a table may have 20,000.
_remembered = lru_cache(maxsize=2**15)


def plain(text: str) -> str:
    """Without accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text[:_LONGEST]))
    return unicodedata.normalize("NFC", bare)


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "vocabulary" / name).read_text("utf-8"))


def _sets(section: str) -> dict[str, frozenset[str]]:
    return {name: frozenset(text.split()) for name, text in _ENGLISH[section].items()}


def _translations(sections: list[dict[str, Any]]) -> dict[str, str]:
    return {
        word: english
        for section in sections
        for english, foreign in section.items()
        if english != "cells"
        for word in map(plain, foreign.split())
    }


_ENGLISH, _LANGUAGES = _load("english.toml"), list(_load("languages.toml").values())
_GROUPS, WHOLE, UNITS = _sets("groups"), _sets("whole"), _sets("units")
UNIT = frozenset().union(*UNITS.values())
TIME, FOLLOW, SURVIVAL = _GROUPS["time"], _GROUPS["follow"], _GROUPS["survival"]
DEATH, ALIVE, OTHER_ENDPOINT = _GROUPS["death"], _GROUPS["alive"], _GROUPS["other_endpoint"]
STATUS, CENSOR, DATE = _GROUPS["status"], _GROUPS["censor"], _GROUPS["date"]
ORIGIN, ENTRY, END = _GROUPS["origin"], _GROUPS["entry"], _GROUPS["end"]
BIRTH, BEFORE, FILLER = _GROUPS["birth"], _GROUPS["before"], _GROUPS["filler"]
AGE, UNIT_WORD = _GROUPS["age"], _GROUPS["unit_word"]

_SHORT: dict[str, str] = _ENGLISH["short"]
_IN_NAMES = _translations(_LANGUAGES)
_IN_CELLS = _IN_NAMES | _translations([language.get("cells", {}) for language in _LANGUAGES])
# Short foreign words would turn up inside English ones.
_PIECES = UNIT.union(*_GROUPS.values(), (word for word in _IN_NAMES if len(word) > 3), {"tid"})
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TOKEN = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|\d+")
_UNSPACED_WORD = re.compile(
    "({})".format(
        "|".join(sorted(filter(re.compile(f"[{_UNSPACED}]").match, _IN_CELLS), key=len)[::-1])
    )
)
# "1 = dead", as in "Status (1 = dead, 0 = alive)".
LEGEND = re.compile(r"(\d+) ?[=:] ?([^\W\d][^\d,;/()\[\]=]*)")

_NUMBERED = "(?:{})".format("|".join(sorted(WHOLE["numbered"])))
_PERSON = "(?:{})".format("|".join(sorted(WHOLE["person"])))
# From the surest to the least sure.
_SUBJECT_NAMES = [
    re.compile(pattern)
    for pattern in (
        "usubjid|uniquesubjectid",
        rf"(?:bcr)?{_PERSON}(?:submitter)?{_NUMBERED}|[ps]?id|mrn|seqn|idno|idnum"
        rf"|{_NUMBERED}{_PERSON}",
        rf"{_PERSON}|(?:study|hospital|nhs)(?:id|no|number)|identifier",
    )
]
_IDENTIFIER = re.compile(
    rf"(?:{_PERSON}|site|study|sample|centre|center|hosp|fam|family|u?subj)id|uuid|guid|mrn|ssn"
    r"|(?:first|last|full|sur|patient)?name|initials|email|phone|address"
)
_ROW_NUMBER = re.compile(r"row(?:names?|number|no|id)?|unnamed|index(?:level)?|column")


def _cut(token: str) -> list[str] | None:
    """Cut "obsmonths" into known words, if it is made of nothing else."""
    if re.match(f"[{_UNSPACED}]", token):
        return [part for part in _UNSPACED_WORD.split(token) if part]
    cuts: dict[int, list[str]] = {0: []}
    for end in range(1, len(token) + 1):
        start = next((i for i in cuts if token[i:end] in _PIECES), None)
        if start is not None:
            cuts[end] = [*cuts[start], token[start:end]]
    return cuts.get(len(token))


def tokens(name: str) -> list[str]:
    """The parts of a name as they are written, in order and in lower case."""
    # The table numbers a second column of one name, which is no less likely than the first.
    name = re.sub(r" \([2-9]\)$", "", name)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", LEGEND.sub(" ", plain(name)))
    return _TOKEN.findall(text.lower())


def _in_english(text: str, translations: dict[str, str]) -> list[str]:
    found = tokens(text)
    if "".join(found) in _SHORT:
        return _SHORT["".join(found)].split()
    english: list[str] = []
    for token in found:
        if token in _SHORT:
            # Beside other words, a lone t is a tumour's stage.
            english += ["tumour"] if token == "t" else _SHORT[token].split()
        else:
            for part in [token] if token in translations else _cut(token) or [token]:
                english += translations.get(part, part).split()
    return english


@_remembered
def words(name: str) -> frozenset[str]:
    """The words of a name in English, however they are joined: OS_MONTHS, osMonths, osmonths."""
    return frozenset(_in_english(name, _IN_NAMES))


def cell_words(text: str) -> frozenset[str]:
    """The words of a value, such as "Dead" or "Ja", in English."""
    return frozenset(_in_english(text, _IN_CELLS))


def made_of(name: str, *vocabularies: Set[str]) -> bool:
    """Whether a name has no words but these and the likes of "to" and "of"."""
    found = words(name) - FILLER
    return bool(found) and not found.difference(*vocabularies)


def endpoint(name: str) -> frozenset[str]:
    """What a time and its status have in common: {"pfs"}, {"death"}, or nothing."""
    found = words(name)
    if other := found & OTHER_ENDPOINT:
        return frozenset(word[:4] for word in other - {"free"} or other)
    return frozenset({"death"} if found & (SURVIVAL | DEATH | ALIVE | {"vital"}) else ())


def mentions_time(name: str) -> bool:
    return bool(words(name) & (TIME | UNIT)) or name.lower().endswith("time")


def unit_in(text: str) -> str | None:
    found = words(text)
    units = [unit for unit, spellings in UNITS.items() if found & spellings]
    return units[0] if len(units) == 1 else None


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", plain(name).lower().replace("#", "no"))


def _spellings(name: str) -> set[str]:
    """A name's letters as they stand, and turned into English."""
    english = _in_english(re.sub("[#№]|[Nn][°º]", " no ", name), _IN_NAMES)
    return {_letters(name), re.sub(r"\d", "", "".join(w for w in english if w != "the"))}


@_remembered
def subject_rank(name: str) -> int | None:
    """How surely the column names subjects, with 0 for surest; None if it does not."""
    spellings = _spellings(name)
    ranks = (i for i, form in enumerate(_SUBJECT_NAMES) if any(map(form.fullmatch, spellings)))
    return next(ranks, None)


def is_identifier(name: str) -> bool:
    return bool(words(name) & {"id", "uuid", "identifier"} or _IDENTIFIER.fullmatch(_letters(name)))


def is_row_number(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(_letters(name)))
