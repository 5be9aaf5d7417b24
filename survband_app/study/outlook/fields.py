"""What a form needs to know of a covariate."""

from dataclasses import dataclass
from typing import Self

from survband_app.study.subjects import Subject, Value, levels_of
from survband_app.study.wording import Naming, rounded
from survband_core.assessment import read_classes
from survband_core.cohort import Cohort, describe_covariate
from survband_core.explanation import MOST_CODES, Hint

NOT_ENTERED, NOT_RECORDED = "not entered", "not recorded"
_MOST_LETTERS = 90


@dataclass(frozen=True)
class Field:
    """``key`` is its name in the data. ``levels`` are a category's, or the few values of a number
    that is a code. If its gaps ``tell`` of the outcome, "not recorded" is a value of its own."""

    place: int
    key: str
    naming: Naming
    tells: bool = False
    levels: tuple[Value, ...] = ()
    step: float = 1.0
    usual: str = ""  # the range of the middle four fifths
    about: str = ""

    @classmethod
    def of(cls, cohort: Cohort, place: int, naming: Naming, tells: bool = False) -> Self:
        column = cohort.X.iloc[:, place]
        key, known = str(column.name), column.dropna()
        own, description = (place, key, naming, tells), cohort.descriptions.get(key, "")
        if key in cohort.dates:
            first, last = (naming.text(key, x) for x in (known.min(), known.max()))
            return cls(*own, usual=f"{first} to {last}", about=description)
        about = description and f"{description}. In the data: {describe_covariate(column)}."
        if (levels := levels_of(column)) is not None:
            # "<=20", "20-50" and ">50" are in that order, whatever the alphabet says.
            classes = read_classes(levels)
            return cls(
                *own, tuple(map(str, classes.names) if classes.cuts else levels), about=about
            )
        is_whole = not (known % 1).any()
        if is_whole and known.nunique() <= MOST_CODES:
            return cls(*own, tuple(sorted(map(float, known.unique()))), about=about)
        low, high = known.quantile(0.1, "lower"), known.quantile(0.9, "higher")
        if low == high:
            low, high = known.min(), known.max()
        step = next((x for x in (1.0, 0.1, 0.01) if is_whole or high - low >= 10 * x), 0.001)
        return cls(*own, step=step, usual=f"usually {rounded(low)} to {rounded(high)}", about=about)

    @property
    def name(self) -> str:
        return self.naming.title(self.key)

    @property
    def heading(self) -> str:
        """With its unit, to stand beside a bare value."""
        return self.naming.heading(self.key)

    @property
    def is_date(self) -> bool:
        return self.key in self.naming.dates

    @property
    def has_buttons(self) -> bool:
        letters = sum(len(self.text(level)) for level in self.levels)
        return 0 < len(self.levels) <= MOST_CODES and letters <= _MOST_LETTERS

    def text(self, value: Value) -> str:
        return self.naming.text(self.key, value)

    def is_unrecorded(self, subject: Subject) -> bool:
        is_gap = subject.values[self.place] is None and self.place not in subject.unasked
        return self.tells and is_gap

    def is_known(self, subject: Subject) -> bool:
        return subject.values[self.place] is not None or self.is_unrecorded(subject)

    def value_of(self, subject: Subject) -> str:
        """With its unit."""
        if (value := subject.values[self.place]) is None:
            return NOT_ENTERED if self.place in subject.unasked else NOT_RECORDED
        return self.naming.with_unit(self.key, value).replace("-", "−", _is_negative(value))

    def named(self, subject: Subject) -> str:
        """Such as "Tumour size 25 mm"."""
        return f"{self.name} {self.value_of(subject)}"

    def probably(self, hint: Hint) -> str:
        if self.levels:
            word = "probably" if hint.share >= 0.5 else "most often"
            return f"{word} {self.text(hint.level)} ({min(hint.share, 0.99):.0%})"
        ends = (self.text(x) if self.is_date else rounded(x) for x in (hint.low, hint.high))
        return f"probably {' to '.join(dict.fromkeys(ends))}"


def _is_negative(value: Value) -> bool:
    return isinstance(value, float) and value < 0
