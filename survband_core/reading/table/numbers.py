"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 12% and 1.2e3.

Each cell is read twice, once with a point as the decimal mark and once with a comma. Most cells
make sense in only one way, or mean the same in both. The rest, such as 1,234, follow the cells
that leave no doubt.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.reading.formats import blanked, matching

# A value beyond the limit of a measurement: <0.1, ≥ 90, 90+.
BOUND = r"(?:[<>]=?|[≤≥]) ?-?[\d.,]*\d|\d[\d.,]*\+"

_UNITS = {
    "days": "days?",
    "weeks": "weeks?|wks?",
    "months": "months?|mos?|mths?",
    "years": "years?|yrs?",
    **{unit: unit for unit in ("kg", "mg", "cm", "mm", "ml", "mmHg")},
}
_AMOUNT, _ANY_UNIT = r"[-<>=≤≥]* ?[\d.,]*\d\+?", r"[\pL°][\pL\pN/^*.%]{0,15}"
_TOP = 200  # cells, a look at which rules out nearly every column


def _pattern(decimal: str, group: str) -> str:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+" for mark in (group, " ", "['’]"))
    lakhs = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:{decimal}\d*)?|{decimal}\d+"
    return rf"[-+]?(?:[$€£] ?)?(?:{digits})(?:[eE][-+]?\d{{1,3}})?(?: ?[%€])?"


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}


@dataclass(frozen=True, eq=False)
class Parses:
    """A column's cells under each decimal mark; NaN where a cell is no number under it."""

    point: np.ndarray
    comma: np.ndarray

    @property
    def is_number(self) -> np.ndarray:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def two_way(self) -> np.ndarray:
        """The cells that are one number with a decimal point and another with a comma."""
        return np.abs(self.point - self.comma) > 0

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some cell cannot be read without."""
        point, comma = np.isnan(self.point), np.isnan(self.comma)
        return {mark for mark, only in ((".", comma & ~point), (",", point & ~comma)) if only.any()}

    def values(self, mark: str) -> np.ndarray:
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def read_numbers(cells: pa.Array) -> Parses:
    if plain := read_plain(cells):
        return plain
    # Each spelling is read once, since most columns that are not plain numbers have few.
    distinct = cells.dictionary_encode()
    spellings = _with_leading_minus(distinct.dictionary)
    positions = distinct.indices.fill_null(len(spellings)).to_numpy()
    point, comma = (np.append(_read(spellings, mark), np.nan)[positions] for mark in ".,")
    return Parses(point, comma)


def without_unit(cells: pa.Array) -> tuple[pa.Array, str]:
    """Take off a unit, as in "14 months" or "70 kg", if every cell that has one has the same."""
    for unit, spellings in _UNITS.items():
        if (bare := _without(cells, rf"(?i) ?(?:{spellings})\.?")) is not None:
            return bare, unit
    return cells, ""


def without_other_unit(cells: pa.Array) -> tuple[pa.Array, str]:
    """Likewise for a word that is not known to be a unit, as in "5.2 mmol/L"."""
    unit = usual_unit(cells)
    bare = _without(cells, rf" \Q{unit}\E") if unit else None
    return (cells, "") if bare is None else (bare, unit)


def usual_unit(cells: pa.Array) -> str:
    """The word that follows a plain number in most cells, unless it is always the same number."""
    top = cells.drop_null()[:_TOP]
    found = pc.extract_regex(top, rf"^(?P<number>-?[\d.,]*\d) (?P<unit>{_ANY_UNIT})$").drop_null()
    if len(found) <= len(top) / 2:
        return ""
    ((unit, count),) = Counter(found.field("unit").to_pylist()).most_common(1)
    numbers = found.field("number").filter(pc.equal(found.field("unit"), unit))
    return unit if count > len(top) / 2 and len(numbers.unique()) > 1 else ""


def _without(cells: pa.Array, suffix: str) -> pa.Array | None:
    pattern = rf"^({_AMOUNT}){suffix}$"
    if not pc.any(pc.match_substring_regex(cells[:_TOP], pattern)).as_py():
        return None
    bare = pc.replace_substring_regex(cells, pattern, r"\1")
    # Bare numbers may be in another unit, but for 0.
    done = pc.or_(pc.not_equal(bare, cells), pc.equal(cells, "0"))
    return bare if pc.all(done).as_py() else None


def _with_leading_minus(cells: pa.Array) -> pa.Array:
    """Respell the negative numbers of accountants and of some exports: (12.5) and 12.5-."""
    # Among a few codes, "(1)" and "2-" are more likely a footnote and a grade.
    if len(cells) <= 10:
        return cells
    return pc.replace_substring_regex(cells, r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2")


def _finite(cells: pa.Array) -> np.ndarray:
    values = cells.cast(pa.float64()).to_numpy(False)
    return np.where(np.isfinite(values), values, np.nan)


def read_plain(cells: pa.Array) -> Parses | None:
    """The quick way, for a column of nothing but digits, signs and decimal points."""
    try:
        # Arrow is slow to fail, so a column of words is found out on its first cells.
        _finite(cells[:100])
        point = _finite(cells)
    except pa.ArrowInvalid:
        return None
    dotted = pc.match_substring(cells, ".").fill_null(False).to_numpy(False)
    comma = np.where(dotted, np.nan, point)
    grouped = dotted & (np.abs(point) >= 1) & (np.abs(point) < 1000)
    if grouped.any():
        grouped &= matching(cells, r"[-+]?[1-9]\d{0,2}\.\d{3}")
    comma[grouped] = np.round(point[grouped] * 1000)
    return Parses(point, comma)


def _read(cells: pa.Array, decimal: str) -> np.ndarray:
    valid = matching(cells, _PATTERNS[decimal])
    values = np.full(len(cells), np.nan)
    digits = pc.replace_substring_regex(cells.filter(valid), rf"[^-\deE{decimal}]", "")
    values[valid] = _finite(pc.replace_substring(digits, ",", "."))
    return values


def read_bounds(cells: pa.Array) -> Parses:
    """The number in each cell such as <0.1, and NaN for all other cells."""
    bounds = blanked(cells, ~matching(cells, BOUND))
    return read_numbers(pc.replace_substring_regex(bounds, r"[<>=≤≥ +]", ""))


def decimal_mark(parses: Parses, elsewhere: set[str], usual: str | None) -> str | None:
    """The mark by which to read a column's two-way cells, or None if only the user can say.

    ``elsewhere`` holds the marks proved by the file's other columns, and ``usual`` is the one
    that goes with its format.
    """
    two_way = parses.two_way
    if not two_way.any():
        return "."
    point, comma = np.abs(parses.point[two_way]), np.abs(parses.comma[two_way])
    proved = parses.marks or elsewhere
    if not proved:
        # A format's habit can vouch for 1.234 being a fraction, but not for 1,234 being a thousand.
        return "." if usual == "." and (point < comma).all() else None
    if len(proved) > 1:
        return "." if not parses.marks and usual == "." and (point < comma).all() else None
    (mark,) = proved
    grouping = (point > comma if mark == "." else comma > point).any()
    # Whoever writes 1500 in full does not mean a thousand by 1,234.
    in_full = (np.abs(parses.point) >= 1000) & (parses.point == parses.comma)
    others = np.abs(parses.values(mark)[~two_way])
    # Nor is 1,234 likely to be a thousand among values that never reach a hundred.
    out_of_scale = 0 < np.nanmax(others, initial=0) < 100 and two_way.mean() < 0.5
    return None if grouping and (in_full.any() or out_of_scale) else mark
