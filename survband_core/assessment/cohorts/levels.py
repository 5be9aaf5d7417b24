"""When two spellings are one level, and what the names of classes say of their limits."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import pandas as pd

from survband_core.reading import key, number_text

_NUMBER = re.compile(r"(?<![\d.])\d+(?:\.\d+)?")
_BELOW = re.compile(r"<(?!=)|\b(under|below|less)\b", re.I)
_UP_TO = re.compile(r"[<≤]|\b(under|below|less|up to)\b", re.I)
_FROM = re.compile(r">=|≥|\+|\b(or|and) (more|over|above|older)\b|^\[", re.I)


class Classes(NamedTuple):
    names: list[object]  # from the lowest
    cuts: list[float]  # empty if the names do not say
    right: bool = True  # whether a value equal to a cut is in the class below it


def level_text(level: object) -> str:
    return number_text(float(level)) if isinstance(level, Real) else str(level)


def same_level(value: object, levels: Sequence[object]) -> object | None:
    """The one level that differs from the value at most by case, spaces or a ".0"."""
    for spell in (level_text, lambda each: key(level_text(each)).replace(" ", "")):
        if len(found := [level for level in levels if spell(level) == spell(value)]) == 1:
            return found[0]
    return None


def levels_of(values: pd.Series) -> list[object]:
    """Those that occur, in their own order."""
    return list(values.astype("category").cat.remove_unused_categories().cat.categories)


def read_classes(levels: Sequence[object]) -> Classes:
    """From names such as "<=20", "20-50" and ">50". The cuts are a suggestion, in no known unit."""
    numbers = {level: [float(x) for x in _NUMBER.findall(level_text(level))] for level in levels}
    if not levels or not all(1 <= len(own) <= 2 for own in numbers.values()):
        return Classes(list(levels), [])

    def place(level: object) -> tuple[float, bool]:
        own = numbers[level]
        return own[0], len(own) == 2 or not _UP_TO.search(level_text(level))

    names = sorted(levels, key=place)
    closed = names[1:-1] if _UP_TO.search(level_text(names[0])) else names[:-1]
    if any(len(numbers[name]) == 1 for name in closed):
        return Classes(names, [])
    right = not (_BELOW.search(level_text(names[0])) or _FROM.search(level_text(names[-1])))
    cuts = (
        [numbers[name][-1] for name in names[:-1]] if right else [numbers[x][0] for x in names[1:]]
    )
    return Classes(names, cuts if cuts == sorted(set(cuts)) else [], right)
