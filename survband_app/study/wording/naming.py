"""What covariates and their values are called. The data's own names stay the keys."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd

from survband_app.study.wording.phrases import number
from survband_core.cohort import Cohort, as_date, change_name, describe_covariate

Value = float | str | None

LONGEST_LABEL, LONGEST_UNIT = 80, 20
UNKNOWN = "unknown"
_MOST_CODES = 12

_MEASURE = (
    r"[kdcmµμunpf]?(?:g|l|m|mol|eq|i?u|gy|pa)|mm ?hg|°[cf]|bpm|lbs?|%|cells|copies|kcal"
    r"|(?:year|yr|month|week|day|hour|minute|min|second)s?|[x×]? ?10[\^*e]?[\d⁰-⁹³]+"
)
_UNIT = re.compile(rf"(?!m/[fw]$)(?:{_MEASURE})\^?[23²³]?(?: ?/ ?[\w.²³^ ]+)*", re.I)
_BRACKETED = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|(?:^|,? )in (\S+))")
_CODE = re.compile(r"(-?\d+)\s*=\s*(.+?)(?=[\s,;/]+-?\d+\s*=|$)")


@dataclass(frozen=True)
class Name:
    """For one covariate. ``levels`` pairs a value, as :func:`shown_value` has it, with a label."""

    label: str = ""
    unit: str = ""
    levels: tuple[tuple[str, str], ...] = ()

    def with_level(self, value: str, label: str) -> Self:
        levels = dict(self.levels) | {value: label}
        return replace(self, levels=tuple(pair for pair in levels.items() if pair[1]))


@dataclass(frozen=True)
class Naming:
    """No two covariates have one title, and no two values of a covariate one text."""

    names: tuple[tuple[str, Name], ...] = ()
    dates: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cohort: Cohort, given: Mapping[str, Name] | None = None) -> Self:
        """The file's own labels, except for the covariates that the user has named."""
        X, wanted = cohort.X, names_in_file(cohort) | dict(given or {})
        for name in cohort.landmark.changes if cohort.landmark else ():
            own = wanted.get(name, Name())
            label = f"Change in {own.label or name}"[:LONGEST_LABEL]
            wanted.setdefault(change_name(name), Name(label, own.unit))
        titles = _told_apart(X.columns, {name: own.label for name, own in wanted.items()})
        names = []
        for name in (name for name in X.columns if name in wanted):
            own = wanted[name]
            values = values_to_name(cohort, name) if own.levels else []
            texts = _told_apart(values, dict(own.levels), reserved=UNKNOWN)
            levels = tuple(pair for pair in texts.items() if pair[0] != pair[1])
            names.append((name, Name(titles[name], own.unit, levels)))
        return cls(tuple(names), cohort.dates)

    @cached_property
    def _by_name(self) -> dict[str, Name]:
        return dict(self.names)

    @cached_property
    def _texts(self) -> dict[tuple[str, str], str]:
        return {(name, value): text for name, own in self.names for value, text in own.levels}

    def title(self, name: str) -> str:
        return self._by_name[name].label if name in self._by_name else name

    def unit(self, name: str) -> str:
        return self._by_name[name].unit if name in self._by_name else ""

    def heading(self, name: str) -> str:
        """Such as "Tumour size (mm)", to stand over or beside bare values."""
        title, unit = self.title(name), self.unit(name)
        return f"{title} ({unit})" if unit and not title.endswith(f"({unit})") else title

    def labelled(self, name: str) -> dict[str, str]:
        """The values that have a label, each with that label."""
        return dict(self._by_name[name].levels) if name in self._by_name else {}

    def text(self, name: str, value: Value) -> str:
        """A level's or a code's label, or else the value itself. It has no unit."""
        shown = shown_value(value, name in self.dates)
        return shown if value is None else self._texts.get((name, shown), shown)

    def with_unit(self, name: str, value: Value) -> str:
        """Such as "25 mm". A value that has a label of its own takes no unit."""
        text, unit = self.text(name, value), self.unit(name)
        if not unit or value is None or text != shown_value(value, name in self.dates):
            return text
        return f"{text}{unit}" if unit == "%" else f"{text} {unit}"

    def summary(self, column: pd.Series) -> str:
        """A covariate's values in a few words."""
        return describe_covariate(column, partial(self.text, str(column.name)))


NO_NAMING = Naming()


def shown_value(value: Value, is_date: bool = False) -> str:
    if value is None or isinstance(value, str):
        return UNKNOWN if value is None else value
    if is_date:
        return as_date(value).isoformat()
    # What could have been typed keeps every digit. Anything longer came out of a calculation.
    is_typed = float(f"{value:.12g}") == value
    return np.format_float_positional(value, trim="-") if is_typed else number(value)


def values_to_name(cohort: Cohort, name: str) -> list[str]:
    """A category's levels, or a number's values if they are few and whole, as codes are."""
    column = cohort.X[name]
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.categories)
    codes = column.dropna().unique()
    if name in cohort.dates or len(codes) > _MOST_CODES or (codes % 1).any():
        return []
    return list(dict.fromkeys(map(shown_value, sorted(codes))))


def names_in_file(cohort: Cohort) -> dict[str, Name]:
    """From what the file says of its columns. Words that several share are a group's heading."""
    found = {name: _read(text) for name, text in cohort.descriptions.items()}
    uses = Counter(own.label for own in found.values())
    return {
        name: own if uses[own.label] == 1 else replace(own, label="") for name, own in found.items()
    }


def _read(description: str) -> Name:
    """Such as "Age (years)", "mg/dL" or "Sex: 1 = male, 2 = female"."""
    label, unit, levels = " ".join(description.split()), "", []
    if first := _CODE.search(label):
        levels = _CODE.findall(label.rstrip(")]") if "(" in label[: first.start()] else label)
        label = label[: first.start()].rstrip(" ([:,;")
    elif _UNIT.fullmatch(label):
        label, unit = "", label
    elif (parts := _BRACKETED.fullmatch(label)) and _UNIT.fullmatch(parts[2] or parts[3]):
        label, unit = parts[1], parts[2] or parts[3]
    # "yes/no" and "(optional)" say how to fill the column in, and not what it is.
    is_label = label[:1].isalpha() and not re.fullmatch(r"\w+( ?/ ?\w+)+|.*=.*", label)
    return Name(
        label if is_label and len(label) <= LONGEST_LABEL else "",
        unit if len(unit) <= LONGEST_UNIT else "",
        tuple(pair for pair in levels if len(pair[1]) <= LONGEST_LABEL),
    )


def _told_apart(
    keys: Iterable[str], labels: Mapping[str, str], reserved: str = ""
) -> dict[str, str]:
    """Each key's label, followed by the key wherever it could be taken for another's."""
    texts = {key: labels.get(key) or key for key in keys}
    # A key is added at most once; a label that still clashes is given up.
    for give_up in (False, *[True] * len(texts)):
        uses = Counter(text.casefold() for text in (*texts.values(), reserved))
        clashing = [key for key, text in texts.items() if text != key and uses[text.casefold()] > 1]
        if not clashing:
            break
        texts |= {key: key if give_up else f"{texts[key]} ({key})" for key in clashing}
    return texts
