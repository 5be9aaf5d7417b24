"""What a form needs to know of a covariate."""

import re
from dataclasses import dataclass
from typing import Self

from survband_app.study.subjects import Value, levels_of, shown_value
from survband_app.study.wording import rounded
from survband_core.assessment import read_classes
from survband_core.cohort import Cohort, describe_covariate

_MOST_BUTTONS, _MOST_LETTERS = 5, 90
_UNIT = re.compile(r"[(\[]([^()\[\]=,]{1,15})[)\]]\s*$")


@dataclass(frozen=True)
class Field:
    """``levels`` are a category's, or the few values of a number that is a code."""

    place: int
    name: str
    levels: tuple[Value, ...] = ()
    is_date: bool = False
    step: float = 1.0
    usual: str = ""  # the range of the middle four fifths, with any unit that the name lacks
    about: str = ""

    @classmethod
    def of(cls, cohort: Cohort, place: int) -> Self:
        column = cohort.X.iloc[:, place]
        name, known = str(column.name), column.dropna()
        description = cohort.descriptions.get(name, "")
        if name in cohort.dates:
            first, last = (shown_value(x, True) for x in (known.min(), known.max()))
            return cls(place, name, (), True, usual=f"{first} to {last}", about=description)
        about = f"{description and description + '. '}In the data: {describe_covariate(column)}."
        if (levels := levels_of(column)) is not None:
            # "<=20", "20-50" and ">50" are in that order, whatever the alphabet says.
            classes = read_classes(levels)
            in_order = map(str, classes.names) if classes.cuts else levels
            return cls(place, name, tuple(in_order), about=about)
        is_whole = not (known % 1).any()
        if is_whole and known.nunique() <= _MOST_BUTTONS:
            return cls(place, name, tuple(sorted(map(float, known.unique()))), about=about)
        low, high = known.quantile(0.1, "lower"), known.quantile(0.9, "higher")
        if low == high:
            low, high = known.min(), known.max()
        unit = None if _UNIT.search(name) else _UNIT.search(description)
        usual = f"usually {rounded(low)} to {rounded(high)}{f' {unit[1]}' if unit else ''}"
        step = next((x for x in (1.0, 0.1, 0.01) if is_whole or high - low >= 10 * x), 0.001)
        return cls(place, name, step=step, usual=usual, about=about)

    @property
    def has_buttons(self) -> bool:
        letters = sum(len(self.text(level)) for level in self.levels)
        return 0 < len(self.levels) <= _MOST_BUTTONS and letters <= _MOST_LETTERS

    def text(self, value: Value) -> str:
        return shown_value(value, self.is_date)
